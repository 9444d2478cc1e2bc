"""Run a separation study, and describe what it found."""

from dataclasses import dataclass
from typing import Any

from suc.studies.network.governors import Excursion
from suc.studies.separation.check import Aftermath, simulate_split
from suc.studies.separation.islands import Island, split
from suc.studies.separation.market import Clearing, clear, flow_limits
from suc.studies.separation.study import Study


@dataclass(frozen=True)
class Market:
    """A dispatch, and what the split would do to each island under it."""

    clearing: Clearing
    aftermaths: list[Aftermath]

    @property
    def breaches(self) -> list[str]:
        return [breach for aftermath in self.aftermaths for breach in aftermath.breaches]


@dataclass(frozen=True)
class SeparationOutcome:
    study: Study
    islands: list[Island]
    unsecured: Market
    secured: Market


def separate(study: Study) -> SeparationOutcome:
    islands = split(study)
    unsecured, secured = (
        Market(clearing, [simulate_split(study, island, clearing) for island in islands])
        for clearing in (clear(study), clear(study, islands))
    )
    return SeparationOutcome(study, islands, unsecured, secured)


def describe(outcome: SeparationOutcome) -> dict[str, Any]:
    """Return the document that `--json` prints."""
    return {
        "currency": outcome.study.currency,
        "contingency": outcome.study.contingency,
        "cost_of_security": outcome.secured.clearing.cost - outcome.unsecured.clearing.cost,
        "unsecured": _market(outcome, outcome.unsecured),
        "secured": _market(outcome, outcome.secured),
        "islands": {
            island.name: {
                "zones": island.zones,
                "frequency": {"L": island.rocof, **_coefficients(island.frequency)},
                "generators": {name: _coefficients(excursion) for name, excursion in island.generators.items()},
                "flow_limits_mw": flow_limits(outcome.study, island),
            }
            for island in outcome.islands
        },
    }


def _coefficients(excursion: Excursion) -> dict[str, float | None]:
    return {
        "K": excursion.steady,
        "M": excursion.peak,
        "peak_time_s": excursion.peak_time_s,
        "backswing": excursion.backswing,
    }


def _market(outcome: SeparationOutcome, market: Market) -> dict[str, Any]:
    return {
        "cost": market.clearing.cost,
        "flow_mw": market.clearing.flows_mw[outcome.study.contingency],
        "corridor_flows_mw": market.clearing.flows_mw,
        "prices": market.clearing.prices,
        "dispatch": market.clearing.dispatch,
        "secure": not market.breaches,
        "breaches": market.breaches,
        "simulated": {
            island.name: {
                "import_lost_mw": after.import_lost_mw,
                **after.frequency,
                "output_range_mw": after.output_range_mw,
            }
            for island, after in zip(outcome.islands, market.aftermaths, strict=True)
        },
    }
