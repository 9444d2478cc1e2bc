"""`suc init`."""

from pathlib import Path
from typing import Annotated

import typer

import suc
from suc.cli.common import ForceOption


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write case.yaml and its series.")],
    source: Annotated[
        str, typer.Option("--from", metavar="CASE", help="A case file, its folder, or a bundled case.")
    ] = "gb2030",
    force: ForceOption = False,
    tables: Annotated[
        bool, typer.Option("--tables", help="Write the plant and the corridors as CSV tables, one row each.")
    ] = False,
) -> None:
    """Write a commented copy of a case, to edit."""
    for path in suc.init_case(folder, source, tables=tables, force=force):
        print(path)
