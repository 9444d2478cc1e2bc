"""Rules on corridors."""

import numpy as np

from suc.audit.schedule import Breaches, Schedule
from suc.audit.share import Share


def check(schedule: Schedule) -> Breaches:
    flow = schedule["flow"]
    forward = schedule.hourly("flow_limit", "corridors", "limit_mw")
    limit = np.where(flow >= 0, forward, schedule.hourly("reverse_flow_limit", "corridors", "limit_back_mw"))
    yield from schedule.at_most("corridor_limit", np.abs(flow), limit, "MW", "corridor")
    yield from schedule.equal(
        "line_loss", "corridor_loss", np.abs(flow) * schedule.setting("corridors", "loss_pct") / 100
    )
    if schedule.case.flow_model == "kirchhoff":
        yield from check_kirchhoff(schedule)


def check_kirchhoff(schedule: Schedule) -> Breaches:
    """Solve the DC power flow that carries the same power between the regions, and compare."""
    stiffness = schedule.setting("corridors", "stiffness")
    flow, each = schedule["flow"] * (stiffness > 0), np.eye(len(stiffness))
    incidence = schedule.by_region(each, "corridors", "source") - schedule.by_region(each, "corridors", "to")
    carried = stiffness[:, None] * incidence
    physical = flow @ incidence @ np.linalg.pinv(incidence.T @ carried, rcond=1e-12, hermitian=True) @ carried.T
    yield from schedule.at_most("kirchhoff", np.abs(flow - physical), 0, "MW", "corridor")


def share(schedule: Schedule) -> Share:
    flow, lost = schedule["flow"], schedule["corridor_loss"]
    entering = schedule.by_region(flow - lost * (flow > 0), "corridors", "to")
    return Share(injection=entering - schedule.by_region(flow + lost * (flow <= 0), "corridors", "source"))
