"""Solve a pglib-uc instance with Egret's default, tight formulation and HiGHS: `egret_solve.py FILE.json GAP`.

The model reaches HiGHS as an LP file. Nothing is read back but the cost, so Egret is not charged for saving a schedule.
"""

import json
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import highspy
from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData


def main(file: str, gap: float) -> None:
    model = create_tight_unit_commitment_model(create_ModelData(file), network_constraints="copperplate_power_flow")
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": gap}.items():
        highs.setOptionValue(name, value)
    with TemporaryDirectory() as folder:
        model.write(path := str(Path(folder) / "model.lp"))
        highs.readModel(path)
    built = time.process_time()
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        sys.exit(highs.modelStatusToString(highs.getModelStatus()))
    print(json.dumps({"cost": highs.getObjectiveValue(), "gap": highs.getInfo().mip_gap, "build_s": built}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
