format: 1
extends: gb2030
description: >-
  A fleet like Great Britain's today, station by station. Every station is invented and every figure assumed, and the
  year of demand and wind is synthetic.

series:
  demand_range_mw: [16000, 42000]

tables:  # written by `python scenarios/stations.py`
  clusters: stations_clusters.csv
  storage: stations_storage.csv

clusters: null  # none of gb2030's

regions:
  england: {damping_pct_per_hz: 2}
  scotland: {damping_pct_per_hz: 2}

corridors:
  b6: {limit_mw: 6000}

renewables:
  england_wind: {technology: wind, capacity_mw: 16000}
  scotland_wind: {technology: wind, capacity_mw: 11000}

security:
  contingencies:
    england_loss: {loss_mw: 1320, inertia_lost_mws: 6500}  # both units of a nuclear station
    scotland_loss: null
