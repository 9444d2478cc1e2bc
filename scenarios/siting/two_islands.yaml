format: 1
description: What should two islands buy, of condensers, fast response and a larger link? The costs are invented.
base: ../two_islands.yaml
starts: [2030-03-01]
hours: 12
candidates:
  clusters.north_condenser.units: {up_to: 6, cost_per_year: 2500000}
  storage.south_battery.response.fast.max_mw: {up_to: 180, step: 30, cost_per_year: 100000}
  corridors.tie.limit_mw: {from: 600, up_to: 1800, step: 200, cost_per_year: 50000}
