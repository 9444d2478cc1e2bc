"""What an importer returns, and how it is written."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from suc.files.output import atomic


@dataclass
class Imported:
    """An hourly table, with an account of how it differs from its source."""

    series: pd.DataFrame = field(default_factory=pd.DataFrame)
    assumed: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    def write_series(self, path: Path) -> None:
        """Write the tidy layout. A missing value is an empty cell."""
        with atomic(path) as scratch:
            self.series.to_csv(
                scratch, index_label="time", date_format="%Y-%m-%dT%H:%M:%SZ", float_format="%.10g", lineterminator="\n"
            )


def account(assumed: list[str], left_out: list[str]) -> list[str]:
    """Return the lines that tell a user what was assumed and left out."""
    sections = {"Assumed:": assumed, "Left out:": left_out}
    return [line for title, notes in sections.items() if notes for line in (title, *(f"- {n}" for n in notes))]
