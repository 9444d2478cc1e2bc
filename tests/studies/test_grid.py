import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypower.case24_ieee_rts import case24_ieee_rts

from suc.errors import InputError
from suc.studies.network.grid import load_grid

SMALL = """function mpc = small
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  10 3  0  0 0 0 1 1 0 230 1 1.1 0.9;
  20 1 50 10 0 5 1 1 0 230 1 1.1 0.9;
  35 2 30  5 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
  10 50 0 60 -60 1 100 1 100 0;
  20 10 0 60 -60 1 100 0 100 0;
  35 30 0 Inf -Inf 1 100 1 100 5;
];
mpc.branch = [
  10 20 0.01 0.1 0.02 0 0 0 0 0 1;
  10 35 0.01 0.1 0.02 90 0 0 0 0 0;
  20 35 0.02 0.2 0.04 80 0 0 1.05 3 1;
];
mpc.gencost = [
  2 0 0 3 0.1 20 7 0 0 0;
  2 0 0 2 99 0 0 0 0 0;
  1 0 0 3 0 0 50 500 100 2000;
];
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("grid") / "small.m"

    def load(text, encoding="utf-8"):
        path.write_text(text, encoding)
        return load_grid(path)

    return load


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (SMALL, "utf-8"),
        (SMALL.replace("\n", "\r\n"), "utf-16"),
        (SMALL.replace(";\n  ", "; "), "utf-8-sig"),
        (SMALL.replace("0.9;", "0.9 % Köln [north];"), "cp1252"),
        (SMALL.replace("20 1 50 10", "20,1,50, ... load\n 10"), "utf-8"),
        ("% mpc.baseMVA = 1;\n%{\nmpc.bus = [1];\n%}\n" + SMALL, "utf-8"),
    ],
    ids=["plain", "windows", "rows on one line", "comments", "commas and continuation", "tables in comments"],
)
def test_a_file_gives_what_is_in_service_however_it_is_spelt(read, text, encoding):
    grid = read(text, encoding)
    assert grid.base_mva == 100
    assert grid.buses.load_mw.tolist() == [0, 50, 30]
    assert grid.buses.load_mvar.tolist() == [0, 10, 5]
    assert grid.generators.number.tolist() == grid.lines.number.tolist() == [1, 3]
    assert grid.line_ends(1) == (20, 35)
    assert grid.lines.rating_mva.tolist() == [np.inf, 80]
    assert grid.lines.tap.tolist() == [1, 1.05]
    assert grid.generators.cost_per_h(0, 10) == pytest.approx(217)
    assert grid.generators.cost_per_h(1, np.array([25, 75])) == pytest.approx([250, 1250])


def test_a_file_and_a_name_give_one_network(read):
    case = case24_ieee_rts()
    tables = {key: ";\n".join(" ".join(map(str, row)) for row in case[key]) for key in ("bus", "gen", "branch")}
    written = read("mpc.baseMVA = 100;\n" + "".join(f"mpc.{key} = [{rows}];\n" for key, rows in tables.items()))
    named = load_grid("case24_ieee_rts")
    assert named.buses.load_mw.sum() == 2850
    assert np.array_equal(written.lines.admittances, named.lines.admittances)
    assert np.array_equal(written.generators.max_mw, named.generators.max_mw)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mpc.branch", "mpc.branches", "mpc.branch is missing"),
        ("= 100;", "= lots;", "baseMVA is 'lots'"),
        ("50 10 0 5", "5O 10 0 5", "mpc.bus, row 2: '5O' is not a number"),
        ("50 10 0 5", "50,5 10 0 5", "row 2 has 14 values, but other rows have 13"),
        ("50 10 0 5", "NaN 10 0 5", "row 2: a value is NaN"),
        ("35 2 30", "20 2 30", "row 3: the bus number is repeated"),
        ("20 35 0.02", "20 36 0.02", "mpc.branch, row 3: one of its buses is not in mpc.bus"),
        ("0.02 0.2", "0.02 0", "row 3: the reactance is 0"),
        ("100 5;", "100 500;", "mpc.gen, row 3: Pmin is above Pmax"),
        ("2 0 0 3", "2 0 0 9", "mpc.gencost, row 1: the count of terms"),
        ("2000;\n];", "2000;", "mpc.gencost is not a plain table"),
        ("mpc.gencost", "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\nmpc.gencost", "line 19: the file changes mpc.bus"),
        ("mpc.gencost", "mpc.dcline = [10 20 1 5];\nmpc.gencost", "DC line in service"),
    ],
)
def test_a_broken_file_names_the_place_and_the_cause(read, old, new, message):
    with pytest.raises(InputError, match=rf"small\.m.*{message}"):
        read(SMALL.replace(old, new))


@given(st.integers(0, len(SMALL)), st.integers(0, 60), st.sampled_from(["", "-", "];", "1e999", " 0 ", "[", "x", "\n"]))
def test_any_damage_gives_a_grid_or_a_message(read, start, length, patch):
    try:
        grid = read(SMALL[:start] + patch + SMALL[start + length :])
    except InputError as error:
        assert "small.m" in str(error)
    else:
        assert np.isfinite(grid.lines.admittances).all()


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean case24_ieee_rts"):
        load_grid("case24_rts")


@pytest.mark.parametrize(("source", "module"), [("case9", "pypower.case9"), ("a.m", "matpowercaseframes.reader")])
def test_a_missing_extra_says_how_to_install_it(cli, monkeypatch, source, module):
    monkeypatch.setitem(sys.modules, module, None)
    outcome = cli("island", source, "--isolate", 1)
    assert outcome.status == 2
    assert "pip install '.[network]'" in outcome.err
