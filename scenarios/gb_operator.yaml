format: 1
extends: batteries.yaml
description: >-
  GB-2030 under an operator's rules: governors, Dynamic Containment on its curve, a loss of demand, recovery within a
  minute, RoCoF over 500 ms, and a corridor that can carry its flow. The batteries, the governors' lag and the
  corridor's reactance are assumed.

corridors:
  b6: {reactance_ohm: 10}  # assumed: carrying 7,500 MW at 400 kV takes less than 21 ohms

clusters:
  england_ccgt: &governed
    governor:
      droop_pct: 4  # the middle of the Grid Code's 3 to 5%
      deadband_hz: 0.015  # the most that the Grid Code allows
      lag_s: 4  # assumed
  england_ocgt: *governed
  scotland_ccgt: *governed
  scotland_ocgt: *governed

security:
  nadir: convex
  rocof_window_s: 0.5
  recovery_s: 60  # back within 49.5 Hz
  services:
    dynamic_containment: {curve: {0.015: 0, 0.2: 0.05, 0.5: 1}}
  contingencies:
    demand_loss: {region: england, demand_loss_mw: 560}  # its size and place are assumed
