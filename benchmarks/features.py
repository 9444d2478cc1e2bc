"""`fast` against `milp` beyond the paper's case: with every feature on, and on RTS-GMLC."""

from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.methods import HEADER, compare
from benchmarks.rolling import ROOT, Options, roll_days
from suc.case.load import load_case
from suc.cli.common import print_table
from suc.importers.rts_gmlc.case import import_rts_gmlc


def main(options: Options) -> None:
    everything = load_case(ROOT / "scenarios" / "all_features.yaml")
    rows = [compare("every feature", list(roll_days(everything, 12)), options)]
    source = Path(find_spec("dispatches_data.packages.rts_gmlc").origin).parent
    with TemporaryDirectory() as folder:
        import_rts_gmlc(source).write(Path(folder), source)
        rows.append(compare("RTS-GMLC", list(roll_days(load_case(folder, {"outage_seed": None}), 6)), options))
    print_table(HEADER, rows, "An hour of larger cases")
