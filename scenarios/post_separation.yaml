# What does it cost to be ready for a split? Run: suc separate scenarios/post_separation.yaml
#
# The two-zone example of a paper on post-separation frequency constraints for a spot market, whose abstract begins
# "Electric power systems occassionally experience transmission outages". The numbers are those of its Tables I and II,
# with the second row of Table I read as zone 2, and G14 and G15 online, as in its Tables III and V.
#
# Tables III and IV, and zone 1 of Table V, reproduce. tests/studies/test_separation.py shows where the rest differs:
# - The signs of eqs. 22, 23, 30 and 31 are reversed. As printed they give Table VI, where a split overloads G21.
# - Zone 2 of Table V follows only if that zone's droops are multiplied by 2π. G11 and G22 have no peak.
# - The paper takes the first turning point as the only extreme, but a fast governor can swing back past its start.
format: 1
currency: USD
nominal_hz: 50
base_mva: 100

zones:
  zone1: {demand_mw: 550, inertia_s: 250, damping_pu: 25}
  zone2: {demand_mw: 680, inertia_s: 450, damping_pu: 65}

corridors:
  tie: {from: zone1, to: zone2, limit_mw: 200}

contingency: tie

frequency:
  nadir_limit_hz: 0.3
  qss_limit_hz: 0.2
  rocof_limit_hz_per_s: null

generators:
  G11: {zone: zone1, marginal_cost: 10.00, max_mw: 100, governor_time_s: 10.0, droop_pu: 0.05}
  G12: {zone: zone1, marginal_cost: 11.00, max_mw: 80, governor_time_s: 2.0, droop_pu: 0.06}
  G13: {zone: zone1, marginal_cost: 12.00, max_mw: 250, governor_time_s: 5.0, droop_pu: 0.03}
  G14: {zone: zone1, marginal_cost: 13.00, max_mw: 230, governor_time_s: 1.0, droop_pu: 0.02}
  G15: {zone: zone1, marginal_cost: 14.00, max_mw: 240, governor_time_s: 3.0, droop_pu: 0.01}
  G16: {zone: zone1, marginal_cost: 15.00, max_mw: 225, governor_time_s: 2.5, droop_pu: 0.10, online: false}
  G17: {zone: zone1, marginal_cost: 16.00, max_mw: 660, governor_time_s: 3.5, droop_pu: 0.40, online: false}
  G18: {zone: zone1, marginal_cost: 17.00, max_mw: 160, governor_time_s: 11.0, droop_pu: 0.50, online: false}
  G21: {zone: zone2, marginal_cost: 10.50, max_mw: 300, governor_time_s: 7.0, droop_pu: 0.01}
  G22: {zone: zone2, marginal_cost: 14.50, max_mw: 120, governor_time_s: 13.0, droop_pu: 0.02}
  G23: {zone: zone2, marginal_cost: 15.50, max_mw: 250, governor_time_s: 2.0, droop_pu: 0.01}
  G24: {zone: zone2, marginal_cost: 16.50, max_mw: 100, governor_time_s: 5.0, droop_pu: 0.05, online: false}
  G25: {zone: zone2, marginal_cost: 17.50, max_mw: 140, governor_time_s: 1.0, droop_pu: 0.05, online: false}
  G26: {zone: zone2, marginal_cost: 18.50, max_mw: 500, governor_time_s: 8.0, droop_pu: 0.08, online: false}
