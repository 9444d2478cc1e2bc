format: 1
description: Do condensers in Scotland do more for its wind than a stronger corridor out of it?
base: gb2030
baseline: gb2030
set: {security.nadir: convex}
runs:
  gb2030: {}
  condensers: {base: ../condensers.yaml}
  stronger_corridor: {corridors.b6.limit_mw: 11250, corridors.b6.reactance_ohm: 33.3}  # assumed: half as many lines again
