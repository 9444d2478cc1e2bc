"""Write a section of a case as a table that reads back the same."""

import csv
import io
import json
import logging
from collections.abc import Iterator
from typing import Any

from suc.case.overrides import WHOLE_VALUES
from suc.case.tables import SECTIONS

log = logging.getLogger("suc")


def as_csv(section: str, entries: dict[str, dict[str, Any]]) -> str | None:
    """Return entries as CSV, with a column for every setting, or `None` if a cell would alter their text."""
    fields = {field.alias or name: field for name, field in SECTIONS[section].model_fields.items()}
    rows = []
    for name, entry in entries.items():
        given = {key: value for key, value in entry.items() if value != fields[key].default}
        rows.append({"name": name, **dict(_flattened(given, ""))})
    for text in [cell for row in rows for cell in row.values() if isinstance(cell, str) and not _keeps(cell)][:1]:
        log.warning("%s stays in the case file, since a spreadsheet would not keep %r as text", section, text)
        return None
    used = list({title: None for row in rows for title in row})
    titles = [title for key in fields for title in [title for title in used if title.startswith(f"{key}.")] or [key]]
    output = io.StringIO()
    writer = csv.DictWriter(output, ["name", *titles], lineterminator="\n")
    writer.writeheader()
    writer.writerows({title: _spelt(value) for title, value in row.items()} for row in rows)
    return output.getvalue()


def _flattened(settings: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, dict) and key not in WHOLE_VALUES:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _spelt(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _keeps(text: str) -> bool:
    """Whether text in a cell is taken for neither a formula, a comment nor a missing value."""
    from suc.files.numbers import is_missing

    return text == text.strip() and not text.startswith(tuple("=+-@#")) and not is_missing(text)
