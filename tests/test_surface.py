"""A program written against a release finds every name, argument, command and flag. Never regenerate the lists."""

from pathlib import Path

import pytest

from tests.surface import surface


def breaks(released, now):
    """Return what has gone or moved, and what must now be given but need not have been."""
    gone = [part for part in released if part not in now and f"{part}?" not in now]
    return gone + [part for part in now if not part.endswith("?") and part not in released]


@pytest.mark.parametrize("file", sorted(Path(__file__).parent.glob("surface_*.txt")), ids=lambda file: file.stem)
def test_all_that_a_release_made_public_is_still_there(file):
    now, faults = surface(), {}
    for line in file.read_text().splitlines():
        name, _, parts = line.partition(" |")
        if fault := breaks(parts.split(), now[name]) if name in now else "gone":
            faults[name] = fault
    assert faults == {}


def test_what_counts_as_a_break():
    assert breaks(["0:case", "force?"], ["0:case?", "force?", "new?"]) == []
    assert breaks(["0:a", "1:b?"], ["0:a", "1:new?", "2:b?"]) == ["1:b?"]
    assert breaks(["--force?"], ["--force?", "--new"]) == ["--new"]
