"""Hourly limits and prices, losses and Kirchhoff's voltage law, against hand calculations."""

import pytest

import suc
from tests.cases import AC, audited, breaches_after, loss_of, make_case, of, unit

CHEAP_AND_DEAR = {
    "cheap": unit(rated_mw=500, marginal_cost=10),
    "dear": unit(region="b", rated_mw=500, marginal_cost=50),
}
NUCLEAR = {"nuclear": unit(must_run=True, min_stable_mw=100)}


def line(ends="ab", **settings):
    return {"from": ends[0], "to": ends[1], **settings}


def test_a_corridor_follows_its_column_and_its_reverse_limit(run):
    series = {"a": [0, 0, 600], "b": [100, 100, 0], "limit": [30, 70, 20]}
    corridors = {"ab": line(limit_mw="limit")}
    assert of(run(series, CHEAP_AND_DEAR, corridors=corridors, lookahead_h=1), "flow") == [30, 70, -20]
    corridors = {"ab": line(limit_mw="limit", reverse_limit_mw=45)}
    assert of(run(series, CHEAP_AND_DEAR, corridors=corridors), "flow") == [30, 70, -45]
    corridors = {"ab": line(reverse_limit_mw="limit"), "idle": line(limit_mw=0), "onward": line(reverse_limit_mw=0)}
    assert run(series, CHEAP_AND_DEAR, corridors=corridors)["flow"].sum("corridor").values.tolist() == [100, 100, -20]


@pytest.mark.parametrize(("limits", "back"), [({"reverse_limit_mw": 45}, 45), ({"reverse_limit_mw": 0}, 0), ({}, 70)])
def test_later_hours_keep_the_limit_of_each_way(limits, back):
    """The plan sends 70 MW in its second hour, and in its third all that can come back of the 100 MW that a lacks."""
    corridors, penalties = {"ab": line(limit_mw=70, **limits)}, {"load_shed": 1000}
    series = {"a": [0, 0, 600], "b": [0, 100, 0]}
    case = make_case(series, CHEAP_AND_DEAR, corridors=corridors, penalties=penalties, lookahead_h=2)
    planned = (70 * 10 + 30 * 50) + (500 * 10 + back * 50 + (100 - back) * 1000)
    assert audited(case, hours=1)["objective"].item() == pytest.approx(planned, abs=1e-4)


def test_an_interconnector_follows_its_columns(run):
    series = {"a": [80, 80, 80], "in": [30, 60, 0], "out": [0, 0, 15], "price": [5, 5, 90]}
    link = {"region": "a", "import_mw": "in", "export_mw": "out", "price": "price"}
    assert of(run(series, {"gas": unit(marginal_cost=50)}, interconnectors={"link": link}), "imports") == [30, 60, -15]


def test_the_trip_of_a_link_is_fitted_and_secured_up_to_its_column():
    gas = unit(units=10, min_stable_mw=10, marginal_cost=50, no_load_cost=10, inertia_s=5, pfr_max_mw=30)
    security = {"contingencies": {"trip": {"interconnector": "link"}}}

    def result(limit):
        links = {"link": {"region": "a", "import_mw": limit}}
        return audited(
            make_case({"a": [400, 400], "in": [15, 30]}, {"gas": gas}, interconnectors=links, security=security)
        )

    hourly = result("in")
    assert of(hourly, "loss") == [15, 30] and hourly.attrs["limits"] == result(30).attrs["limits"]


def test_a_carbon_price_that_rises_switches_the_fuel(run):
    clusters = {"coal": unit(marginal_cost=20, co2_g_per_kwh=900), "gas": unit(marginal_cost=40, co2_g_per_kwh=400)}
    result = run({"a": [100, 100], "carbon": [30, 50]}, clusters, carbon_price="carbon", lookahead_h=1)
    assert of(result, "generation", cluster="coal") == [100, 0] and of(result, "cost") == [4700, 6000]


def test_a_corridor_loses_a_share_of_what_is_sent_either_way(run):
    result = run({"a": [0, 545], "b": [90, 0]}, CHEAP_AND_DEAR, corridors={"ab": line(loss_pct=10)})
    assert of(result, "flow") == [100, -50] and of(result, "corridor_loss") == [10, 5]
    assert of(result, "cost") == [1000, 7500]


def test_an_interconnector_trades_at_its_far_end(run):
    """At 45 abroad, an import costs 56.25 here and an export earns 36."""
    link = {"region": "a", "import_mw": 40, "export_mw": 20, "price": "price", "loss_pct": 20}
    series = {"a": [60] * 3, "price": [20, 45, 100]}
    result = run(series, {"gas": unit(marginal_cost=50)}, interconnectors={"link": link})
    assert of(result, "imports") == [40, 0, -20] and of(result, "cost") == [1000 + 50 * 20, 3000, 4000 - 16 * 100]


@pytest.mark.parametrize("limit", [500, "limit", None])
def test_a_lossy_corridor_does_not_burn_a_surplus(limit):
    """All 30 MW of surplus is sent once, which loses 3. Going both ways would lose all of it."""
    corridors = {"ab": line(loss_pct=10, limit_mw=limit)}
    result = audited(make_case({"a": [70], "b": [0], "limit": [500]}, NUCLEAR, corridors=corridors, prices=True))
    assert of(result, "corridor_loss") == [3] and result["mip_gap"].max() < 1e-6
    assert result["overgeneration"].sum() == pytest.approx(27)


def test_a_lossy_interconnector_is_not_paid_to_go_both_ways(run):
    link = {"region": "a", "import_mw": 200, "export_mw": 200, "price": -10, "loss_pct": 20}
    result = run([40], {"gas": unit()}, interconnectors={"link": link})
    assert of(result, "imports") == [40] and of(result, "cost") == [-500]


def test_an_island_loses_only_what_was_arriving():
    clusters = {name: one | {"inertia_s": 5, "must_run": True} for name, one in CHEAP_AND_DEAR.items()}
    clusters["dear"]["pfr_max_mw"], clusters["cheap"]["pfr_max_mw"] = 45, 100
    security = loss_of(1, qss_limit_hz=0.5) | {"contingencies": {"split": {"corridor": "ab"}}}
    corridors = {"ab": line(limit_mw="limit", loss_pct=10, **AC)}
    case = make_case({"a": [100], "b": [100], "limit": [80]}, clusters, corridors=corridors, security=security)
    assert of(audited(case), "flow") == [50]


def triangle(model, **sections):
    """Two thirds of what a sends to b takes the direct line."""
    corridors = {
        "ab": line(limit_mw=60, **AC),
        "bc": line("bc", **AC),
        "ac": line("ac", voltage_kv=200, reactance_ohm=12.5),
    }
    corridors["dc"] = line(limit_mw=5)
    series = {"a": [0], "b": [200], "c": [0]}
    return audited(make_case(series, CHEAP_AND_DEAR, corridors=corridors, flow_model=model, **sections))


def test_flows_divide_by_reactance_and_the_first_full_line_limits_them():
    result = triangle("kirchhoff", prices=True)
    assert result["flow"].values[0] == pytest.approx([60, -30, 30, 5])
    assert result["energy_price"].values[0, 0] == pytest.approx([10, 50, 30], abs=0.01)
    assert of(triangle("transport"), "generation", cluster="cheap") == [200]


def test_the_audit_finds_a_loop_flow_a_burnt_surplus_and_a_broken_hourly_limit():
    assert breaches_after(triangle("kirchhoff"), flow=[53, -37, 37, 5]) == {"kirchhoff": 7}
    corridors = {"ab": line(limit_mw="limit", loss_pct=10), "other": line(limit_mw=0)}
    result = audited(make_case({"a": [0], "b": [90], "limit": [50]}, CHEAP_AND_DEAR, corridors=corridors))
    assert breaches_after(result, corridor_loss=[9, 0]) == {"line_loss": 4, "balance": 4}
    assert breaches_after(result, flow_limit=[48, 0]) == {"corridor_limit": 2}
    assert breaches_after(result, flow_limit=[50, 6]) == {"input": 6}
    assert "Corridor losses" in [text.get_text() for text in suc.plot.dispatch(result).get_legend().get_texts()]


def test_a_negative_limit_in_a_column_is_named_once():
    case = make_case({"a": [0], "b": [0], "limit": [-1]}, CHEAP_AND_DEAR, corridors={"ab": line(limit_mw="limit")})
    with pytest.raises(suc.InputError, match=r"^[^\n]*limit is -1 .* corridors.ab.limit_mw reads it as a limit[^\n]*$"):
        suc.run(case)


def hourly_loss(key="loss_mw", sizes=(10, 45, 0, 70), **security):
    gas = unit(units=9, no_load_cost=100, marginal_cost=10, inertia_s=5, pfr_max_mw=20)
    security = loss_of(1, **security) | {"contingencies": {"trip": {"region": "a", key: "size"}}}
    return make_case({"a": [90] * len(sizes), "size": sizes}, {"gas": gas}, security=security, lookahead_h=1)


@pytest.mark.parametrize("method", ["fast", "milp"])
@pytest.mark.parametrize("key", ["loss_mw", "demand_loss_mw"])
def test_a_loss_follows_its_column(key, method):
    """At 1 Hz/s, a unit's 500 MW·s withstand 20 MW."""
    result = audited(hourly_loss(key, rocof_limit_hz_per_s=1), {"solver.method": method})
    assert of(result, "units_online") == [1, 3, 1, 4]
    assert of(result, "loss_size") == [10, 45, 0, 70]
    assert of(result, "rocof") == [0.5, 0.75, 0, 0.875]
    assert breaches_after(result, loss_size=100)["rocof"] == 0.25


def test_a_nadir_needs_the_same_units_whether_its_loss_is_a_column_or_a_number():
    case = hourly_loss(sizes=(12, 25), nadir_limit_hz=0.8)
    alone = [of(audited(case, {"security.contingencies.trip.loss_mw": mw}), "units_online")[0] for mw in (12, 25)]
    assert of(audited(case), "units_online") == alone and alone[0] < alone[1]


def test_a_negative_loss_is_refused():
    with pytest.raises(suc.InputError, match=r"size is -5 at .* security\.contingencies\.trip\.demand_loss_mw reads"):
        suc.run(hourly_loss("demand_loss_mw", (10, -5)))
