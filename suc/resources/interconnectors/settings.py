"""What case files and results say of interconnectors."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from suc.files.settings import Settings
from suc.files.values import Amount, Name, Number
from suc.resources.kind import Hourly, Kind
from suc.resources.variable import Variable

if TYPE_CHECKING:
    from suc.case.schema import Case


class Interconnector(Settings):
    """A DC link to a market outside the case."""

    region: Name
    """Where it lands."""
    import_mw: Amount = 0
    """The limit on import."""
    export_mw: Amount = 0
    """The limit on export."""
    price: Annotated[Number | Name, Field(union_mode="left_to_right", validate_default=True)] = 0
    """Per MWh, paid for imports and earned by exports: a number or a series column."""


class InterconnectorKind(Kind[Interconnector]):
    settings, dim = Interconnector, "interconnector"
    tailored = True
    variables: Mapping[str, Variable] = {
        "imports": Variable(("interconnector",), "MW", "Import, negative for export", signed=True, supply=1),
        "import_price": Variable(("interconnector",), "{currency}/MWh", "Price abroad", signed=True),
    }

    def capacity_mw(self, entry: Interconnector) -> float:
        return entry.import_mw

    def series(self, case: "Case") -> dict[str, list[Hourly]]:
        links = case.interconnectors.items()
        return {
            "import_price": [Hourly(link.price, f"interconnectors.{name}.price", "a price") for name, link in links]
        }


KIND = InterconnectorKind
