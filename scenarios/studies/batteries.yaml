format: 1
description: What do batteries that hold Dynamic Containment save?
base: gb2030
baseline: gb2030
set: {security.nadir: convex}
runs:
  gb2030: {}
  batteries: {base: ../batteries.yaml}
