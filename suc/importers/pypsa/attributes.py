"""What the importer knows of PyPSA's attributes. Tests hold each table against PyPSA itself.

An attribute that is in no table here is unknown, and is reported wherever it has a value.
"""

from math import inf, nan
from typing import Any

RATING = {
    **dict.fromkeys(("generators", "links", "storage_units"), "p_nom"),
    **dict.fromkeys(("lines", "transformers"), "s_nom"),
    "stores": "e_nom",
}
KINDS = ("buses", "carriers", "loads", *RATING)
"""The kinds of component that are read. Any other is left out whole, unless it is in `IMMATERIAL_KINDS`."""

_BY_DEFAULT: list[tuple[Any, str]] = [
    ("", "bus bus0 bus1 carrier type unit location color nice_name"),
    (
        False,
        "committable maintainable p_nom_extendable s_nom_extendable e_nom_extendable cyclic_state_of_charge e_cyclic "
        "cyclic_state_of_charge_per_period state_of_charge_initial_per_period e_cyclic_per_period e_initial_per_period",
    ),
    (True, "active cyclic_delay"),
    (
        0.0,
        "x y r g b v_mag_pu_min co2_emissions max_relative_growth p_nom s_nom e_nom p_nom_mod s_nom_mod e_nom_mod "
        "p_nom_min s_nom_min e_nom_min p_min_pu e_min_pu q_set marginal_cost marginal_cost_quadratic "
        "marginal_cost_storage spill_cost build_year capital_cost fom_cost maintenance_duration start_up_cost "
        "shut_down_cost stand_by_cost min_up_time min_down_time down_time_before length delay state_of_charge_initial "
        "e_initial standing_loss inflow tap_side tap_position phase_shift phase_shift_min phase_shift_max",
    ),
    (
        1.0,
        "v_nom v_mag_pu_set p_max_pu s_max_pu e_max_pu sign efficiency efficiency_store efficiency_dispatch max_hours "
        "maintenance_pu maintenance_events up_time_before weight terrain_factor num_parallel tap_ratio",
    ),
    (inf, "v_mag_pu_max max_growth p_nom_max s_nom_max e_nom_max e_sum_max lifetime v_ang_max"),
    (-inf, "e_sum_min v_ang_min"),
    (
        nan,
        "p_nom_set s_nom_set e_nom_set p_set e_set p_init p_dispatch_set p_store_set state_of_charge_set "
        "overnight_cost discount_rate ramp_limit_up ramp_limit_down ramp_limit_start_up ramp_limit_shut_down",
    ),
]
_DEFAULTS = {name: value for value, names in _BY_DEFAULT for name in names.split()}
_DEFAULTS |= {"control": "PQ", "model": "t", "p_nom_opt": 0.0, "s_nom_opt": 0.0, "e_nom_opt": 0.0}
_OWN_DEFAULTS = {
    ("buses", "carrier"): "AC",
    ("loads", "p_set"): 0.0,
    ("loads", "sign"): -1.0,
    ("storage_units", "p_min_pu"): -1.0,
}

_RESULTS = (
    "p q p0 p1 q0 q1 e p_dispatch p_store state_of_charge spill status start_up shut_down maintenance "
    "maintenance_start generator sub_network v_mag_pu v_ang marginal_price x_pu r_pu g_pu b_pu x_pu_eff r_pu_eff "
    "p_nom_opt s_nom_opt e_nom_opt phase_shift_opt capital_cost_piecewise_opt marginal_cost_piecewise_opt mu_upper "
    "mu_lower mu_p_set mu_ramp_limit_up mu_ramp_limit_down mu_state_of_charge_set mu_energy_balance"
)
RESULTS = frozenset(_RESULTS.split())
"""What PyPSA writes when it solves a network."""

IMMATERIAL_KINDS = ("shapes", "sub_networks")
IMMATERIAL = {
    "buses": ("type", "x", "y", "unit", "location", "control", "v_mag_pu_set", "v_mag_pu_min", "v_mag_pu_max"),
    "carriers": ("color", "nice_name", "max_growth", "max_relative_growth"),
    "loads": ("type", "carrier", "q_set"),
    "generators": ("type", "control", "q_set", "weight", "build_year", "lifetime"),
    "storage_units": ("type", "control", "q_set", "build_year", "lifetime"),
    "stores": ("type", "q_set", "build_year", "lifetime"),
    "links": ("type", "carrier", "length", "terrain_factor", "build_year", "lifetime"),
    "lines": ("carrier", "v_nom", "r", "g", "b", "length", "num_parallel", "terrain_factor", "build_year", "lifetime"),
    "transformers": ("model", "r", "g", "b", "num_parallel", "tap_side", "tap_position", "build_year", "lifetime"),
}
"""What leaves PyPSA's optimisation of a single period as it is."""

COMMITMENT = ("start_up_cost", "shut_down_cost", "stand_by_cost", "min_up_time", "min_down_time")
"""Immaterial to a generator that is not committable."""


def investment(kind: str) -> tuple[str, ...]:
    """Return the attributes that are immaterial once a component's size is settled."""
    limits = (f"{RATING[kind]}_{suffix}" for suffix in ("min", "max", "mod"))
    return ("capital_cost", "overnight_cost", "discount_rate", "fom_cost", *limits)


def default_of(kind: str, attribute: str) -> Any:
    """Return PyPSA's default, or NaN for an attribute that is unknown."""
    if kind == "links":  # Further ports, such as bus2 and efficiency2, take the first one's defaults.
        attribute = attribute.rstrip("0123456789")
    return _OWN_DEFAULTS.get((kind, attribute), _DEFAULTS.get(attribute, nan))
