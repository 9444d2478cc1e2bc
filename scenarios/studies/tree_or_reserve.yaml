format: 1
description: What does the stochastic tree save against a plan for the median forecast that holds a reserve?
base: gb2030
baseline: tree
set: {security.nadir: convex}
runs:
  tree: {}
  finer_tree: {forecast.quantiles: [0.005, 0.05, 0.2, 0.5, 0.8, 0.95, 0.995]}
  no_reserve: {forecast.quantiles: [0.5]}
  reserve_2_gw: &reserved
    forecast.quantiles: [0.5]
    reserves.spinning.requirement_mw: 2000
    reserves.spinning.providers: [england_ccgt, scotland_ccgt, england_wind]
    # Above what a CCGT's headroom costs, and below an OCGT's energy: the reserve is planned, and used when it is needed.
    reserves.spinning.shortfall_cost: 100
  reserve_4_gw: {<<: *reserved, reserves.spinning.requirement_mw: 4000}
  reserve_6_gw: {<<: *reserved, reserves.spinning.requirement_mw: 6000}
  perfect_foresight: {forecast.model: perfect}
vary:
  security.model: [regional, none]
