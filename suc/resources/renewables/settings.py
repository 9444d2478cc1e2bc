"""What case files and results say of renewables."""

from pydantic import Field

from suc.files.settings import Settings
from suc.files.values import Amount, Name
from suc.resources.offer import Offer


class Renewable(Settings):
    """Wind, solar or any other plant whose output follows a profile and can be curtailed for free."""

    region: Name
    """Where it is."""
    technology: Name | None = None
    """A label, such as `wind`, by which plots, the report and summaries group plants."""
    capacity_mw: Amount
    """Its capacity."""
    profile: Name
    """The series column that holds its capacity factor, from 0 to 1."""
    uncertain: bool = True
    """Whether `forecast.renewable_error_pct` applies to it."""
    response: dict[Name, Offer] = Field(default={})
    """Offers of `pfr` or other services, held in curtailed power."""
