"""Read an instance's JSON file, and check it against the benchmark's format."""

import json
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from suc.arrays import Array
from suc.case.schema import MAX_ENTRIES, MAX_LOOKAHEAD_H
from suc.errors import InputError
from suc.files.settings import Settings, validate
from suc.files.text import read_text
from suc.files.values import Amount, Hours, Name, Number

MAX_BYTES = 32 * 2**20
_NOISE = 1e-6

Elapsed = Annotated[int, Field(ge=0)]


class Start(Settings):
    lag: Hours
    cost: Amount


class Point(Settings):
    mw: Amount
    cost: Number


class Thermal(Settings):
    name: Name | None = None
    must_run: Literal[0, 1]
    power_output_minimum: Amount
    power_output_maximum: Amount
    ramp_up_limit: Amount
    ramp_down_limit: Amount
    ramp_startup_limit: Amount
    ramp_shutdown_limit: Amount
    time_up_minimum: Hours
    time_down_minimum: Hours
    power_output_t0: Amount
    unit_on_t0: Literal[0, 1]
    time_up_t0: Elapsed
    time_down_t0: Elapsed
    startup: Annotated[list[Start], Field(min_length=1)]
    piecewise_production: Annotated[list[Point], Field(min_length=1)]

    @property
    def slopes(self) -> Array:
        mw, cost = np.array([(point.mw, point.cost) for point in self.piecewise_production]).T
        return np.diff(cost) / np.diff(mw)

    @model_validator(mode="after")
    def _check(self) -> Self:
        outputs, lags = [point.mw for point in self.piecewise_production], [start.lag for start in self.startup]
        ends, elapsed = (self.power_output_minimum, self.power_output_maximum), ("time_down_t0", "time_up_t0")
        if any(low >= high for low, high in pairwise(outputs)) or not np.allclose((outputs[0], outputs[-1]), ends):
            raise ValueError(f"piecewise_production should rise from {ends[0]:g} to {ends[1]:g} MW, the unit's range")
        if (np.diff(self.slopes) < -_NOISE * np.maximum(1, np.abs(self.slopes[1:]))).any():
            raise ValueError("piecewise_production is not convex: a segment costs less per MWh than the one before")
        if any(low >= high for low, high in pairwise(lags)):
            raise ValueError(f"startup has the lags {lags}, but they should rise")
        if len(lags) > 1 and lags[0] > max(1, self.time_down_minimum):
            raise ValueError(f"startup begins at a lag of {lags[0]}, so it has no cost for a start after fewer hours")
        if self.must_run and not self.unit_on_t0:
            raise ValueError("unit_on_t0 is 0, but a must-run unit is always on in a case")
        if not getattr(self, key := elapsed[self.unit_on_t0]):
            raise ValueError(f"{key} is 0, but the unit was {'on' if self.unit_on_t0 else 'off'} in the hour before")
        return self


class Renewable(Settings):
    name: Name | None = None
    power_output_minimum: list[Amount]
    power_output_maximum: list[Amount]


class Instance(Settings):
    time_periods: Annotated[int, Field(ge=1, le=MAX_LOOKAHEAD_H + 1)]
    demand: list[Number]
    reserves: list[Amount]
    thermal_generators: Annotated[dict[Name, Thermal], Field(min_length=1, max_length=MAX_ENTRIES)]
    renewable_generators: Annotated[dict[Name, Renewable], Field(max_length=MAX_ENTRIES)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        series = {"demand": self.demand, "reserves": self.reserves}
        for name, plant in self.renewable_generators.items():
            key = f"renewable_generators.{name}.power_output"
            series |= {f"{key}_minimum": plant.power_output_minimum, f"{key}_maximum": plant.power_output_maximum}
            if any(map(float.__gt__, plant.power_output_minimum, plant.power_output_maximum)):
                raise ValueError(f"{key}_minimum is above power_output_maximum in some period")
        for key, values in series.items():
            if len(values) != self.time_periods:
                raise ValueError(f"{key} has {len(values)} values, but time_periods is {self.time_periods}")
        return self


def read_instance(path: Path) -> Instance:
    def unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            keys = [key for key, _ in pairs]
            raise InputError(f"{path}: the key {next(key for key in keys if keys.count(key) > 1)} is repeated")
        return found

    text = read_text(path, MAX_BYTES)
    try:
        document = json.loads(text, object_pairs_hook=unrepeated)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the JSON is nested too deeply, or holds a number that is too long") from None
    if not isinstance(document, dict) or "thermal_generators" not in document:
        raise InputError(f"{path}: there is no thermal_generators here, so this is not a pglib-uc instance")
    return validate(Instance, document, path)
