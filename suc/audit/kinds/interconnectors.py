"""Rules on interconnectors."""

from suc.audit.schedule import Breaches, Schedule
from suc.audit.share import Share


def check(schedule: Schedule) -> Breaches:
    yield from schedule.as_given("import_price", [link.price for link in schedule.case.interconnectors.values()])
    for rule, sign, key in (("import_limit", 1, "import_mw"), ("export_limit", -1, "export_mw")):
        limit = schedule.setting("interconnectors", key)
        yield from schedule.at_most(rule, sign * schedule["imports"], limit, "MW", "interconnector")


def share(schedule: Schedule) -> Share:
    imports = schedule["imports"]
    return Share(
        injection=schedule.by_region(imports, "interconnectors"), cost=(imports * schedule["import_price"]).sum(axis=1)
    )
