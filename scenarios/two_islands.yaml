format: 1
description: >-
  A small, invented system of two islands, with places for condensers in the windy one, fast response in the other, and a
  larger DC link. It borrows GB-2030's weather and plans each hour alone, so a run takes moments.
series: {file: ../gb2030/series.csv, demand_range_mw: [1200, 3000]}

regions:
  south: {demand: demand_england_mw}
  north: {demand: demand_scotland_mw}

corridors:
  tie: {from: north, to: south, limit_mw: 600}

clusters:
  south_gas: &gas
    region: south
    units: 30
    rated_mw: 120
    min_stable_mw: 50
    no_load_cost: 1200
    marginal_cost: 50
    inertia_s: 6
    pfr_max_mw: 15
  north_gas: {<<: *gas, region: north, units: 12, rated_mw: 80, min_stable_mw: 35, no_load_cost: 900}
  north_condenser:
    region: north
    units: 0
    rated_mw: 100
    inertia_s: 6
    no_load_cost: 40
    condenser: true

renewables:
  north_wind: {region: north, capacity_mw: 3500, profile: wind_cf_scotland, response: {pfr: {max_mw: 80}}}
  south_wind: {region: south, capacity_mw: 1000, profile: wind_cf_england}

storage:
  south_battery: {region: south, power_mw: 200, energy_mwh: 400, response: {fast: {max_mw: 0}}}

forecast: {model: perfect, lookahead_h: 0}

security:
  nadir: convex
  services:
    fast: {delivery_s: 1}
  contingencies:
    south_loss: {region: south, loss_mw: 180}
    north_loss: {region: north, loss_mw: 60}

solver: {method: milp, gap: 0}  # on so small a model, the fast method's preparation does not pay
