"""`suc export`."""

from pathlib import Path
from typing import Annotated

import typer

import suc
from suc.cli.common import ForceOption
from suc.cli.verify import ResultArgument


def export(
    file: ResultArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write in.")],
    force: ForceOption = False,
) -> None:
    """Write a result as tidy CSV files and an Excel workbook."""
    print(*suc.export(file, output, force=force), sep="\n")
