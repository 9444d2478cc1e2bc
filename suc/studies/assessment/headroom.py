"""Where a schedule gives no response, take all that its headroom allows."""

from suc.audit.response import DOWN, UP
from suc.resources.registry import KINDS
from suc.studies.assessment.draft import Draft
from suc.studies.assessment.given import Given


def fill_response(draft: Draft, given: Given) -> list[str]:
    """Fill grid-forming inertia, and then each service in the case's order. Return what was taken, in words."""
    case, taken = draft.case, []
    if case.storage and "storage_inertia" not in given.values:
        inertia = draft["storage_inertia"]
        inertia[:] = draft.room("storage", inertia, list(range(len(case.storage))))
        draft.derive("storage")  # Machines have the inertia of the units that spin, and no more.
        taken += ["inertia from storage"] * int(inertia[:, draft.setting("storage", "units", 0) == 0].any())
    for variable, way in ((UP, ""), (DOWN, "downward ")):
        if variable not in draft.variables or variable in given.values:
            continue
        for section, kind in KINDS.items():
            providers = kind.providers(case)
            entries = [list(kind.entries(case)).index(name) for name in providers]
            columns = [draft.labels["provider"].index(name) for name in providers]
            for at, service in enumerate(case.service_names):
                stated = (variable, section, service) == (UP, "clusters", "pfr") and "cluster_pfr" in given.values
                if not stated and any(service in kind.offers(entry) for entry in providers.values()):
                    held = draft[variable][:, at]
                    held[:, columns] = draft.room(section, held, columns)[:, entries]
                    taken.append(f"{way}{'PFR' if service == 'pfr' else service} from {section.replace('_', ' ')}")
    return taken
