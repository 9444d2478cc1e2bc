"""What a file may leave open about how it was saved, and how a user settles it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dialect:
    """The fields mean what the `series` settings of the same names do."""

    timezone: str = "UTC"
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    settable: tuple[str, ...] = ()
    """The fields that the user can set for this file."""
    section: str = "series"
    """Where in the case they are set."""

    def mend(self, setting: str, value: str, otherwise: str) -> str:
        """Return the advice that ends a message: the setting to give, or else what to change in the file."""
        return f"set {self.section}.{setting} to {value}" if setting in self.settable else otherwise
