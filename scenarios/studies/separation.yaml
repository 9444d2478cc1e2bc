format: 1
description: How much Scottish wind is curtailed to keep both islands secure if the corridor is lost?
base: gb2030
baseline: gb2030
set: {security.nadir: convex}
runs:
  gb2030: {}
  separation: {base: ../separation.yaml}
