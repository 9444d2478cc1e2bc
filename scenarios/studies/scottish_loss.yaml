format: 1
description: "Part II, section III-E: what does an 800 MW loss in the low-inertia region ask for, and in which region?"
base: gb2030
baseline: uniform
# Few units are online, so one unit is a large share of the cost, and the all-whole tree has a weak bound.
set: {security.contingencies.england_loss: null, solver.whole_units: committed}
runs:
  uniform: {security.model: uniform}
  regional: {}
  no_corridor_limit: {corridors.b6.limit_mw: null}
