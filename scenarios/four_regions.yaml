format: 1
extends: gb2030
description: >-
  Four regions, each with England's fleet, wind, demand and 1.8 GW loss (Part II, section III-H). The paper does not
  say how they are joined: a chain of three corridors like the England-Scotland one is assumed.

regions:
  england: null
  scotland: null
  a: &region {demand: demand_england_mw, damping_pct_per_hz: 0.5}
  b: *region
  c: *region
  d: *region

corridors:
  b6: null
  ab: &corridor {from: a, to: b, limit_mw: 7500, voltage_kv: 400, reactance_ohm: 50}
  bc: {<<: *corridor, from: b, to: c}
  cd: {<<: *corridor, from: c, to: d}

clusters:
  england_nuclear: null
  england_ccgt: null
  england_ocgt: null
  scotland_ccgt: null
  scotland_ocgt: null
  a_nuclear: &nuclear {region: a, units: 4, rated_mw: 1800, min_stable_mw: 1800, marginal_cost: 10, inertia_s: 5,
    must_run: true}
  a_ccgt: &ccgt {region: a, units: 80, rated_mw: 500, min_stable_mw: 250, no_load_cost: 4500, marginal_cost: 46,
    start_cost: 10000, start_time_h: 4, min_up_h: 4, min_down_h: 1, inertia_s: 5, pfr_max_mw: 50, pfr_slope: 0.5,
    co2_g_per_kwh: 368}
  a_ocgt: &ocgt {region: a, units: 25, rated_mw: 100, min_stable_mw: 50, no_load_cost: 3000, marginal_cost: 200,
    inertia_s: 5, pfr_max_mw: 20, pfr_slope: 0.5, co2_g_per_kwh: 833}
  b_nuclear: {<<: *nuclear, region: b}
  b_ccgt: {<<: *ccgt, region: b}
  b_ocgt: {<<: *ocgt, region: b}
  c_nuclear: {<<: *nuclear, region: c}
  c_ccgt: {<<: *ccgt, region: c}
  c_ocgt: {<<: *ocgt, region: c}
  d_nuclear: {<<: *nuclear, region: d}
  d_ccgt: {<<: *ccgt, region: d}
  d_ocgt: {<<: *ocgt, region: d}

renewables:
  england_wind: null
  scotland_wind: null
  a_wind: &wind {region: a, capacity_mw: 30000, profile: wind_cf_england}
  b_wind: {<<: *wind, region: b}
  c_wind: {<<: *wind, region: c}
  d_wind: {<<: *wind, region: d}

security:
  contingencies:
    england_loss: null
    scotland_loss: null
    a_loss: &loss {region: a, loss_mw: 1800, inertia_lost_mws: 9000}
    b_loss: {<<: *loss, region: b}
    c_loss: {<<: *loss, region: c}
    d_loss: {<<: *loss, region: d}
