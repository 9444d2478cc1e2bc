"""`open_sweep`, on hand-made results."""

import dask.array
import numpy as np
import pytest
import xarray as xr

from suc import InputError, open_sweep
from suc.execution.sweeps.folder import save
from suc.execution.sweeps.study import Run
from suc.results.dataset import case_of, write_results
from tests.results.example import example

EXAMPLE = example()


def put(folder, position, named, varied, results=EXAMPLE):
    """Save a run whose costs are all its position."""
    run = Run(f"r{position}", case_of(results), folder / f"r{position}.nc", position, named, varied, None)
    save(results.assign(cost=xr.full_like(results["cost"], position)), run, "digest")


def test_each_run_lands_at_its_own_values_in_the_study_s_order(tmp_path):
    cells = [(named, price) for named in ("z", "a") for price in (10, 2.5, 100)]
    for position, (named, price) in enumerate(cells, start=7):  # The files sort otherwise: r10 before r7.
        put(tmp_path, position, named, {"carbon_price": price})
    sweep = open_sweep(tmp_path)
    assert all(isinstance(variable.data, dask.array.Array) for variable in sweep.data_vars.values())
    assert sweep["inertia"].dims == ("run", "carbon_price", "time", "region")
    assert (list(sweep["run"].values), list(sweep["carbon_price"].values)) == (["z", "a"], [10, 2.5, 100])
    assert sweep["cost"].mean("time").values.tolist() == [[7, 8, 9], [10, 11, 12]]
    one = sweep.sel(run="a", carbon_price=2.5)
    assert one["file"] == str(tmp_path / "r11.nc")
    xr.testing.assert_equal(one.reset_coords(drop=True).drop_vars("cost"), EXAMPLE.drop_vars("cost"))
    assert (one["secure"].dtype, one["inertia"].attrs["units"]) == (bool, "MW·s")


def test_what_a_run_lacks_is_nan_and_never_zero(tmp_path, caplog):
    put(tmp_path, 0, "a", {"prices": True})
    put(tmp_path, 1, "a", {"prices": False}, example({"prices": False}, rename={"gas": "coal"}).isel(time=slice(4)))
    put(tmp_path, 2, "b", {"prices": True})
    sweep = open_sweep(tmp_path)
    assert "1 of 4 runs have no result" in caplog.text
    assert list(sweep["cluster"].values) == ["base", "gas", "coal"]
    np.testing.assert_array_equal(sweep["units_online"].sel(cluster="gas").isel(time=2), [[3, np.nan], [3, np.nan]])
    assert sweep["secure"].count("time").values.tolist() == [[8, 4], [8, 0]]
    assert sweep["energy_price"].sel(run="a", prices=False).isnull().all()


def test_values_that_are_not_all_numbers_become_text_and_can_be_saved(tmp_path):
    for position, value in enumerate([7500, None, [1, 2]]):
        put(tmp_path, position, None, {"limit": value, "storage": "x"})
    sweep = open_sweep(tmp_path)[["cost", "storage_energy"]]
    assert sweep["storage_energy"].dims == ("limit", "storage_setting", "time", "storage")
    sweep.to_netcdf(tmp_path / "all.nc", engine="netcdf4")
    assert list(xr.load_dataset(tmp_path / "all.nc", engine="netcdf4")["limit"].values) == ["7500", "null", "[1,2]"]


def test_a_lone_result_is_left_out_with_a_warning(tmp_path, caplog):
    put(tmp_path, 0, "a", {})
    write_results(EXAMPLE, tmp_path / "lone.nc")
    assert open_sweep(tmp_path).sizes["run"] == 1
    assert "lone.nc: left out" in caplog.text


@pytest.mark.parametrize(("varied", "message"), [({"b": 1}, "vary different things"), ({"a": 1}, "hold the same run")])
def test_files_that_make_no_grid_are_refused(tmp_path, varied, message):
    put(tmp_path, 0, None, {"a": 1})
    put(tmp_path, 1, None, varied)
    with pytest.raises(InputError, match=message):
        open_sweep(tmp_path)


def test_a_missing_empty_or_damaged_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such sweep folder"):
        open_sweep(tmp_path / "absent")
    with pytest.raises(InputError, match="no run of a sweep is there"):
        open_sweep(tmp_path)
    (tmp_path / "a.nc").write_text("half")
    with pytest.raises(InputError, match=r"a\.nc: not a netCDF file"):
        open_sweep(tmp_path)
