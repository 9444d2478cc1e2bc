import hashlib
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import suc
from suc.results.dataset import write_results
from tests.execution.runs import FORMAT_1
from tests.results.example import example

GOOD = example()
LINE = 77


@pytest.fixture(scope="module")
def content(tmp_path_factory):
    write_results(GOOD, path := tmp_path_factory.mktemp("whole") / "run.nc")
    return path.read_bytes()


def endless(content):
    """Make the first object of HDF5's global heap free space of no length, which the library never gets past."""
    at = content.index(b"GCOL") + 16
    return content[:at] + bytes(16) + content[at + 16 :]


def test_the_last_line_is_the_sha256_of_the_rest_and_xarray_ignores_it(content, tmp_path):
    assert content[-LINE:] == f"\nsuc sha256 {hashlib.sha256(content[:-LINE]).hexdigest()}\n".encode()
    (tmp_path / "run.nc.checkpoint").write_bytes(content)
    assert xr.load_dataset(tmp_path / "run.nc.checkpoint", decode_timedelta=False).identical(GOOD)


def test_a_changed_byte_is_refused_wherever_it_is(content, tmp_path):
    places = [*range(48), *range(len(content) - LINE, len(content))]
    for at in [*places, *np.random.default_rng(0).integers(len(content), size=300)]:
        changed = bytearray(content)
        changed[at] ^= 1 << at % 8
        (tmp_path / "run.nc").write_bytes(changed)
        with pytest.raises(suc.InputError, match=r"run.nc: the file is damaged"):
            suc.open_results(tmp_path / "run.nc")


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[:-500] + bytes(500),
        lambda content: content[:-20],
        lambda content: content[:-500],
        lambda content: content[:5000] + content[5001:],
        lambda content: content[:-200] + b"x" + content[-199:] + bytes(512),
        lambda content: b"",
    ],
)
def test_damage_that_takes_the_checksum_with_it_is_refused(damage, content, tmp_path, cli):
    (tmp_path / "run.nc").write_bytes(damage(content))
    outcome = cli("summary", tmp_path / "run.nc")
    assert (outcome.status, "damaged" in outcome.err) == (2, True)


def test_a_sweep_s_files_are_checked_too(content, tmp_path):
    (tmp_path / "run.nc").write_bytes(content.replace(np.float64(420).tobytes(), np.float64(421).tobytes()))
    with pytest.raises(suc.InputError, match="checksum"):
        suc.open_sweep(tmp_path)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_64BIT", "in place"])
def test_a_result_that_a_user_edits_with_xarray_opens(form, content, tmp_path):
    (path := tmp_path / "run.nc").write_bytes(content)
    if form == "in place":
        xr.Dataset({"mine": 3}).to_netcdf(path, mode="a")
    else:
        xr.load_dataset(path, decode_timedelta=False).assign(mine=3).to_netcdf(path, format=form)
    results = suc.open_results(path)
    assert results["mine"] == 3 and results["generation"].equals(GOOD["generation"])


def test_a_file_with_no_checksum_cannot_hang_the_reader(tmp_path):
    (tmp_path / "old.nc").write_bytes(endless((FORMAT_1 / "result.nc").read_bytes()))
    script = """
import sys, suc
for path in sys.argv[1:]:
    try:
        print(suc.open_results(path).sizes["time"])
    except suc.InputError as error:
        print(error)
"""
    command = [sys.executable, "-c", script, tmp_path / "old.nc", FORMAT_1 / "result.nc"]
    printed = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert printed.splitlines() == [f"{tmp_path / 'old.nc'}: not a netCDF file, or a damaged one", "24"]


@pytest.mark.parametrize("command", ["check gb2030 --series {0}/in.nc", "import pypsa {0}/in.nc -o {0}/case"])
def test_a_series_and_a_pypsa_network_are_checked_before_the_library_reads_them(command, content, tmp_path, cli):
    (tmp_path / "in.nc").write_bytes(content.replace(np.float64(420).tobytes(), np.float64(421).tobytes()))
    outcome = cli(*(word.format(tmp_path) for word in command.split()))
    assert (outcome.status, "do not match the checksum" in outcome.err) == (2, True)
