"""An eight-hour schedule that uses every feature, written out by hand so that no solver stands behind it."""

import json

import numpy as np
import pandas as pd

from suc.case.load import load_case
from suc.case.schema import Case
from suc.frequency.simulate.faults import simulate_faults
from suc.results.dataset import build_dataset

CASE = {
    "format": 1,
    "name": "example",
    "series": {"file": "/absent/series.csv"},
    "regions": {
        "north": {"demand": "d1", "damping_pct_per_hz": 1, "inertia_cost": 0.01, "pfr_cost": 2},
        "south": {"demand": "d2", "damping_pct_per_hz": 1},
    },
    "corridors": {"tie": {"from": "north", "to": "south", "limit_mw": 200, "voltage_kv": 132, "reactance_ohm": 50}},
    "clusters": {
        "base": {
            **{"region": "south", "units": 2, "rated_mw": 300, "min_stable_mw": 200, "marginal_cost": 10},
            **{"must_run": True, "ramp_mw_per_h": 20, "inertia_s": 20, "pfr_max_mw": 30, "available_units": "a1"},
        },
        "gas": {
            **{"region": "north", "units": 4, "rated_mw": 200, "min_stable_mw": 80, "initial_online": 2},
            **{"no_load_cost": 100, "marginal_cost": 30, "start_cost": 1000, "fuel_cost": "fuel", "co2_g_per_kwh": 400},
            **{"start_time_h": 2, "min_up_h": 3, "min_down_h": 1, "ramp_mw_per_h": 90, "available_units": "a2"},
            **{"inertia_s": 20, "pfr_max_mw": 30, "pfr_slope": 0.5, "response": {"fast": {"max_mw": 10, "cost": 3}}},
        },
    },
    "renewables": {
        "solar": {"region": "south", "capacity_mw": 100, "profile": "sun"},
        "wind": {
            "region": "north",
            "capacity_mw": 300,
            "profile": "cf",
            "response": {"pfr": {"max_mw": 40, "cost": 1}},
        },
    },
    "storage": {
        "battery": {
            **{"region": "south", "power_mw": 100, "energy_mwh": 200, "marginal_cost": 5, "inertia_s": 10},
            **{"charge_efficiency": 0.9, "discharge_efficiency": 0.8, "response": {"fast": {"max_mw": 90, "cost": 2}}},
        }
    },
    "interconnectors": {"link": {"region": "south", "import_mw": 100, "export_mw": 50, "price": 40}},
    "smart_loads": {"fans": {"region": "south", "service": "fast", "share_pct": 10, "min_drive_hz": 45, "cost": 4}},
    "security": {
        "min_inertia_mws": 15_000,
        "services": {"fast": {"delay_s": 0.5, "delivery_s": 1}},
        "contingencies": {"trip": {"region": "south", "loss_mw": 100}, "split": {"corridor": "tie"}},
    },
    "carbon_price": 50,
    "prices": True,
}


def example(overrides=None, rename=None):
    """Return the result. `rename` maps names in the case to others."""
    text = load_case(Case.model_validate(CASE), overrides).model_dump_json()
    for old, new in (rename or {}).items():
        text = text.replace(json.dumps(old), json.dumps(new))
    case = Case.model_validate_json(text)
    values = _decisions()
    values |= simulate_faults(case, values)
    return build_dataset(case, pd.date_range("2030-01-01 20:00", periods=8, freq="h"), values)


def _columns(*columns):
    return np.column_stack([np.broadcast_to(column, 8) for column in columns]).astype(float)


def _each_hour(values):
    return np.tile(np.array(values, dtype=float), (8, *[1] * np.ndim(values)))


def _decisions():
    online = np.array([2, 2, 3, 3, 3, 2, 2, 2])
    started = np.array([0, 0, 1, 0, 0, 0, 0, 0])
    gas = np.array([240, 260, 400, 420, 380, 260, 240, 240])
    wind = np.array([200, 180, 100, 90, 120, 220, 260, 280])
    curtailed = np.array([30, 30, 30, 30, 30, 30, 60, 80])
    charge = np.array([50, 0, 0, 0, 0, 0, 20, 0])
    discharge = np.array([0, 0, 40, 40, 0, 0, 0, 0])
    imports = np.array([0, 0, 50, 80, 0, -20, -40, 0])
    shed = np.array([0, 0, 0, 5, 0, 0, 0, 0])
    spilt = np.array([0, 0, 0, 0, 0, 0, 0, 7])
    return {
        "units_online": _columns(2, online),
        "units_started": _columns(0, started),
        "units_ordered": _columns(0, [1, 0, 0, 0, 0, 0, 0, 0]),
        "units_available": _columns(2, 4),
        "generation": _columns(500, gas),
        "cluster_pfr": _columns(50, 40),
        "fuel_cost": _columns(0, 6),
        "inertia": _columns(4000 * online, 12_500),
        "pfr": _columns(60, 50),
        "demand": _columns(gas + wind - curtailed - 20 - spilt, 500 + 10 + 20 + discharge - charge + imports + shed),
        "renewable_available": _columns(wind, 10),
        "curtailment": _columns(curtailed, 0),
        "load_shed": _columns(0, shed),
        "overgeneration": _columns(spilt, 0),
        "emissions": _columns(0.4 * gas, 0),
        "flow": _columns(20),
        "plant_available": _columns(10, wind),
        "plant_curtailment": _columns(0, curtailed),
        "storage_charge": _columns(charge),
        "storage_discharge": _columns(discharge),
        "storage_energy": _columns([145, 145, 95, 45, 45, 45, 63, 63]),
        "storage_inertia": _columns(500),
        "imports": _columns(imports),
        "import_price": _columns(40),
        "provider_response": _each_hour([[50, 40, 20, 0, 0], [0, 10, 0, 30, 10]]),  # base, gas, wind, battery, fans
        "response": _each_hour([[60, 50], [10, 40]]),
        "provider_response_down": _each_hour([[0, 20, 10, 0, 0], [0, 5, 0, 15, 0]]),
        "response_down": _each_hour([[30, 0], [5, 15]]),
        "cost": 5000 + 1000 * started + 100 * online + (30 + 6 + 20) * gas + 5 * discharge + 40 * imports,
        "service_cost": 40 * online + 2 * (60 + 30) + 3 * (10 + 5) + 1 * (20 + 10) + 2 * (30 + 15) + 4 * 10,
        "penalty_cost": 30_000 * shed + 1000 * spilt,
        "security_shortfall": np.zeros(8),
        "credible": np.ones((8, 2), dtype=bool),
        "energy_price": np.stack([_columns([70] * 4 + [40] * 4, 45), _columns(60, 60)], axis=1),
        "inertia_price": _each_hour([[0, 0], [0.1, 0.2]]),
        "response_price": _each_hour([[[0, 0], [0, 0]], [[2, 3], [5, 6]]]),
        "objective": np.full(8, 500_000.0),
        "mip_gap": np.array([0, 0.001, 0.002, 0.009, 0, 0, 0, 0]),
        "tightenings": np.zeros(8),
        "solve_time": np.full(8, 0.1),
    }
