format: 1
description: >-
  How many synchronous condensers should GB-2030 build, and where? Their data and their cost are assumed. Ten give 20 GW·s.
base: gb2030
set:
  security.nadir: convex
  solver.whole_units: committed  # it derives no cuts, which each fleet would need anew
  solver.node_limit: 0
  clusters.england_condenser: &condenser
    region: england
    units: 0
    rated_mw: 250
    inertia_s: 8  # with a flywheel
    no_load_cost: 150  # losses of about 1% of the rating
    condenser: true
    must_run: true
  clusters.scotland_condenser: {<<: *condenser, region: scotland}
starts: [2030-03-26, 2030-06-25, 2030-09-24, 2030-12-24]  # 13 weeks apart, with a mean wind near the year's
hours: 168
candidates:
  clusters.england_condenser.units: {up_to: 100, step: 20, cost_per_year: 4000000}
  clusters.scotland_condenser.units: {up_to: 50, step: 10, cost_per_year: 4000000}
