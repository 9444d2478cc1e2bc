format: 1
description: "Part II, section III-G: what does securing both regions' largest losses add to securing either one?"
base: gb2030
baseline: unsecured
runs:
  unsecured: {security.model: none}
  english_loss: {security.contingencies.scotland_loss: null}
  scottish_loss: {security.contingencies.england_loss: null, solver.whole_units: committed}  # as in scottish_loss.yaml
  both_losses: {}
