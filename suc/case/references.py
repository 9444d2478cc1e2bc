"""Checks that span several parts of a case."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from suc.case.topology import island_of
from suc.errors import suggest

if TYPE_CHECKING:
    from suc.case.schema import Case


def dangling_references(case: "Case") -> Iterator[str]:
    """Yield a line for each name that points at nothing, or else for each combination that cannot be simulated."""
    unknown = [
        f"{key} is {name}, which is not among the {kind}{suggest(name, known)}"
        for key, name, kind, known in _references(case)
        if name is not None and name not in known
    ]
    yield from unknown or [*_provider_faults(case), *_contingency_faults(case), *_unjoined_regions(case)]


def _references(case: "Case") -> Iterator[tuple[str, str | None, str, Mapping[str, object] | list[str]]]:
    for section in ("clusters", "renewables", "storage", "interconnectors", "smart_loads"):
        for name, part in getattr(case, section).items():
            yield f"{section}.{name}.region", part.region, "regions", case.regions
            for service in getattr(part, "response", ()):
                yield f"a service in {section}.{name}.response", service, "services", case.service_names
    for name, load in case.smart_loads.items():
        yield f"smart_loads.{name}.service", load.service, "services", case.service_names
    for name, corridor in case.corridors.items():
        yield f"corridors.{name}.from", corridor.source, "regions", case.regions
        yield f"corridors.{name}.to", corridor.to, "regions", case.regions
    for name, contingency in case.security.contingencies.items():
        for kind in ("region", "cluster", "interconnector", "corridor"):
            key = f"security.contingencies.{name}.{kind}"
            yield key, getattr(contingency, kind), f"{kind}s", getattr(case, f"{kind}s")


def _provider_faults(case: "Case") -> Iterator[str]:
    offering = [name for name, plant in case.renewables.items() if plant.response]
    for name, count in Counter([*case.clusters, *offering, *case.storage, *case.smart_loads]).items():
        if count > 1:
            yield f"{name} names more than one cluster, renewable, store or smart load; give each its own name"
    for name, store in case.storage.items():
        if store.inertia_s and case.security.rocof_limit_hz_per_s is None:
            yield f"storage.{name}.inertia_s needs security.rocof_limit_hz_per_s, which sizes its headroom"
    for name, load in case.smart_loads.items():
        if load.releasable(case.security.nominal_hz) < 0:
            yield f"smart_loads.{name}.min_drive_hz is {load.min_drive_hz:g}, above the frequency of the drives"


def _contingency_faults(case: "Case") -> Iterator[str]:
    for name, contingency in case.security.contingencies.items():
        key = f"security.contingencies.{name}"
        if contingency.corridor is not None:
            yield from _split_faults(case, f"{key}.corridor is {contingency.corridor}", contingency.corridor)


def _split_faults(case: "Case", subject: str, name: str) -> Iterator[str]:
    corridor = case.corridors[name]
    if not corridor.stiffness:
        yield f"{subject}, a DC link, whose loss splits nothing; give it voltage_kv and reactance_ohm"
    elif corridor.to in island_of(case, corridor.source, without=name):
        yield f"{subject}, whose loss splits nothing: other corridors still join {corridor.source} to {corridor.to}"
    else:
        spinning = {part.region for part in case.clusters.values() if part.units and part.inertia_s}
        spinning |= {part.region for part in case.storage.values() if part.power_mw and part.inertia_s}
        for end in (corridor.source, corridor.to):
            if not spinning.intersection(island := island_of(case, end, without=name)):
                yield f"{subject}, whose loss leaves {', '.join(island)} with no inertia; add a source of inertia there"


def _unjoined_regions(case: "Case") -> Iterator[str]:
    first = next(iter(case.regions))
    joined = island_of(case, first, dc_links=True)
    if case.secured and (apart := [name for name in case.regions if name not in joined]):
        yield f"corridors: none joins {', '.join(apart)} to {first}; add a corridor, or set security.model: none"
