format: 1
description: What does each of an operator's rules cost, and how much does that hang on load damping?
base: ../gb_operator.yaml
baseline: operator
runs:
  operator: {}
  # Each of these takes one more rule away, down to those of the papers.
  governors: &governors
    security.services.dynamic_containment.curve: null
  recovery: &recovery
    <<: *governors
    clusters.england_ccgt.governor: null
    clusters.england_ocgt.governor: null
    clusters.scotland_ccgt.governor: null
    clusters.scotland_ocgt.governor: null
  demand_loss: &demand_loss {<<: *recovery, security.recovery_s: null}
  rocof_window: &rocof_window {<<: *demand_loss, security.contingencies.demand_loss: null}
  corridor: &corridor {<<: *rocof_window, security.rocof_window_s: 0}
  papers: {<<: *corridor, corridors.b6.reactance_ohm: 50}
  # Each of these changes `operator` in one way.
  fault_limit: {corridors.b6.fault_limit_mw: 7500}
  no_damping: {regions.england.damping_pct_per_hz: 0, regions.scotland.damping_pct_per_hz: 0}
  high_damping: {regions.england.damping_pct_per_hz: 2.4, regions.scotland.damping_pct_per_hz: 2.4}
