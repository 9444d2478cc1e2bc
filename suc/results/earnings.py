"""What each cluster would earn at the recorded prices, and the uplift that would make it whole."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from suc.results.costs import offer_costs, running_costs
from suc.results.decisions import Decisions
from suc.results.technologies import groups_of, has_technologies


def earnings(results: xr.Dataset) -> dict[str, dict[str, Any]]:
    """Return, for each way of pricing, the mean prices and each cluster's account over the hours that have prices.

    Uplift is settled by the day (UTC): it is the sum over days of whatever cost that day's revenue leaves uncovered.
    """
    schedule = Decisions(results)
    case, regions = schedule.case, schedule.labels["region"]
    homes = [regions.index(cluster.region) for cluster in case.clusters.values()]
    inertia = schedule["units_online"] * schedule.setting("clusters", "inertia_mws")
    response = schedule.held_by("clusters", "provider_response")
    pfr = response[:, 0] + schedule.held_by("clusters", "provider_response_down")[:, 0]
    cost = (
        running_costs(schedule)
        + offer_costs(schedule, "clusters")
        + inertia * schedule.setting("regions", "inertia_cost")[homes]  # The prices include the regions' costs.
        + pfr * schedule.setting("regions", "pfr_cost")[homes]
    )
    groups = groups_of(case, "clusters") if has_technologies(case, "clusters") else {}
    accounts = {}
    for position, pricing in enumerate(schedule.labels["pricing"]):
        price = {name: schedule[f"{name}_price"][:, position] for name in ("energy", "inertia", "response")}
        priced = np.isfinite(np.hstack([values.reshape(len(cost), -1) for values in price.values()])).all(axis=1)
        revenues = {
            "energy_revenue": price["energy"][:, homes] * schedule["generation"],
            "inertia_revenue": price["inertia"][:, homes] * inertia,
            "response_revenue": (price["response"][..., homes] * response).sum(axis=1),
        }
        if case.reserves:
            reserve_price = schedule["reserve_price"][:, position, :, None]
            revenues["reserve_revenue"] = (reserve_price * schedule.held_by("clusters", "provider_reserve")).sum(axis=1)
        revenue = np.sum(list(revenues.values()), axis=0)
        deficits = pd.DataFrame(cost - revenue)[priced].groupby(schedule.time[priced].floor("D")).sum()
        hourly = {**revenues, "revenue": revenue, "cost": cost}
        totals = {name: values[priced].sum(axis=0) for name, values in hourly.items()}
        totals["uplift"] = deficits.clip(lower=0).sum().to_numpy()
        means = {
            name: values[priced].mean(axis=0) if priced.any() else values[0] * np.nan for name, values in price.items()
        }
        accounts[pricing] = {
            "priced_hours": int(priced.sum()),
            "regions": {
                region: {
                    "mean_energy_price_per_mwh": float(means["energy"][column]),
                    "mean_inertia_price_per_mws": float(means["inertia"][column]),
                    "mean_response_price_per_mw": dict(
                        zip(case.service_names, means["response"][:, column].tolist(), strict=True)
                    ),
                }
                for column, region in enumerate(regions)
            },
            "clusters": {
                cluster: {name: float(values[column]) for name, values in totals.items()}
                for column, cluster in enumerate(case.clusters)
            },
            "technologies": {
                group: {name: float(values[columns].sum()) for name, values in totals.items()}
                for group, columns in groups.items()
            },
        }
    return accounts
