"""Seeded fleets that use every setting of a thermal unit."""

import numpy as np

from tests.cases import make_case, unit

HOURS = 8


def thermal_case(seed, most_units=3, **sections):
    random = np.random.default_rng(seed)
    series = {"a": random.choice([0, 60, 150, 250, 400], HOURS)}

    def pick(*options):
        return options[random.integers(len(options))]

    def cluster(name):
        units, must_run = pick(1, most_units), random.random() < 0.15
        series[f"{name}_fit"], series[f"{name}_heat"] = (
            np.minimum(random.integers(0, 4 * units, HOURS), units),
            random.choice([0, 0, 15, 60], HOURS),
        )
        settings = {
            "units": units,
            "must_run": must_run,
            "min_stable_mw": pick(0, 30, 40),
            "no_load_cost": pick(-100, 200, 900),
            "marginal_cost": pick(10, 20),
            "marginal_cost_above_mw": pick({}, {50: 30}, {20: 25, 75: 60}),
            "start_cost": pick(0, 300),
            "start_cost_after_h": pick({}, {2: 900}, {4: 2500}),
            "start_time_h": pick(0, 0, 0, 1),
            "min_up_h": pick(0, 2, 4),
            "min_down_h": pick(0, 0, 2),
            "ramp_up_mw_per_h": pick(None, 15, 80),
            "ramp_down_mw_per_h": pick(None, 25, 80),
            "startup_ramp_mw": pick(None, 40, 65),
            "shutdown_ramp_mw": pick(None, 45, 70),
            "derating_mw": pick(0, 0, f"{name}_heat"),
            "available_units": pick(None, None, None, f"{name}_fit"),
        }
        if random.random() < 0.7:
            settings["initial_online"] = units if must_run else random.integers(units + 1)
            settings |= {"initial_mw": pick(None, 40, 100), "initial_up_h": pick(None, 1, 3)}
            settings["initial_down_h"] = pick(None, 1, 3)
        return unit(**settings)

    clusters = {name: cluster(name) for name in ("coal", "gas")} | {"oil": unit(rated_mw=500, marginal_cost=120)}
    forecast = pick({}, {"model": "simulated", "quantiles": [0.1, 0.9], "demand_error_pct": {1: 30}})
    defaults = {"lookahead_h": pick(0, 1, 3), "forecast": forecast, "penalties": {"overgeneration": 50}}
    if random.random() < 0.5:
        reserve = {"requirement_mw": 40, "providers": ["coal", "gas"], "shortfall_cost": 200}
        defaults["reserves"] = {way: {"direction": way, **reserve} for way in ("up", "down")}
    return make_case(series, clusters, **defaults | sections)
