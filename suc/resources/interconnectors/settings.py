"""What case files and results say of interconnectors."""

from typing import Annotated

from pydantic import Field

from suc.files.settings import Settings
from suc.files.values import Amount, Name, Number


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
