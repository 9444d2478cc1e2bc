"""PyPSA's side of a whole command: `python -m benchmarks.pypsa_roll NETWORK.nc HOURS GAP RESULT.nc`."""

import sys

import pypsa

WINDOW_H = 24


def solve(network: pypsa.Network, first: int, gap: float) -> float:
    """Plan one window. PyPSA takes the units' state from the hours before it, as its own rolling horizon does."""
    options = {"threads": 1, "mip_rel_gap": gap, "output_flag": False}
    snapshots = network.snapshots[first : first + WINDOW_H]
    status = network.optimize(snapshots, solver_name="highs", solver_options=options, io_api="direct")
    if status != ("ok", "optimal"):
        raise AssertionError(f"PyPSA ended with {status}")
    return network.objective


if __name__ == "__main__":
    source, hours, gap, result = sys.argv[1:]
    rolled = pypsa.Network(source)
    for hour in range(int(hours)):
        solve(rolled, hour, float(gap))
    rolled.export_to_netcdf(result)
