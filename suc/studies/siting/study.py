"""The study file of `suc site`."""

import math
from datetime import date, datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from suc.execution.sweeps.study import Basis, Changes
from suc.files.settings import Settings
from suc.files.values import Amount, Name, Positive

MAX_CANDIDATES = 10
MAX_STEPS = 10_000

Mix = tuple[int, ...]
"""How many steps of each candidate are built."""


class Candidate(Settings):
    """A numeric setting whose value is for sale."""

    least: Amount = Field(default=0, alias="from")
    """What exists already, and costs nothing."""
    up_to: Amount
    step: Positive = 1
    cost_per_year: Annotated[float, Field(ge=0, le=1e12)]
    """For one of the key's units."""
    scales: dict[Name, Amount] = Field(default={})
    """Further keys, each set to this multiple of the value."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        steps = (self.up_to - self.least) / self.step
        if not 0.5 < steps <= MAX_STEPS or not math.isclose(steps, round(steps)):
            raise ValueError(
                f"up_to is {self.up_to:g}, but should be from 1 to {MAX_STEPS:,} whole steps of {self.step:g} "
                f"above {self.least:g}"
            )
        return self

    @property
    def steps(self) -> int:
        return round((self.up_to - self.least) / self.step)

    def value(self, steps: int, factor: float = 1) -> float:
        value = round(factor * (self.least + steps * self.step), 9)
        return int(value) if value % 1 == 0 else value


class SitingStudy(Basis):
    """A base case, and what could be added to it."""

    candidates: Annotated[dict[Name, Candidate], Field(min_length=1, max_length=MAX_CANDIDATES)]
    starts: Annotated[list[Name | datetime | date], Field(max_length=366)] = Field(default=[])
    """The first hours of sample periods. Every mix is run on each."""
    hours: Annotated[int, Field(ge=1)] | None = None
    """The length of each run."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        keys = [key for name, one in self.candidates.items() for key in (name, *one.scales)]
        if twice := [key for key in keys if keys.count(key) > 1]:
            raise ValueError(f"candidates set {twice[0]} twice")
        return self

    def values(self, mix: Mix) -> dict[str, float]:
        return {key: one.value(steps) for (key, one), steps in zip(self.candidates.items(), mix, strict=True)}

    def changes(self, mix: Mix) -> Changes:
        pairs = zip(self.candidates.values(), mix, strict=True)
        scaled = {key: one.value(steps, factor) for one, steps in pairs for key, factor in one.scales.items()}
        return self.values(mix) | scaled

    def cost_per_year(self, mix: Mix) -> float:
        pairs = zip(self.candidates.values(), mix, strict=True)
        return sum(steps * one.step * one.cost_per_year for one, steps in pairs)
