"""The kinds of value that settings take. The upper bounds keep the solver's numbers in a range that it can handle."""

from typing import Annotated

from pydantic import AfterValidator, Field


def _printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError(f"is {text!r}, which holds a character that cannot be printed")
    return text


Name = Annotated[str, Field(min_length=1, max_length=4096), AfterValidator(_printable)]
Number = Annotated[float, Field(ge=-1e9, le=1e9)]
Amount = Annotated[float, Field(ge=0, le=1e9)]
Positive = Annotated[float, Field(gt=0, le=1e9)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Efficiency = Annotated[float, Field(gt=0, le=1)]
Count = Annotated[int, Field(ge=0, le=10_000)]
Hours = Annotated[int, Field(ge=0, le=8784)]
Seconds = Annotated[float, Field(ge=0, le=120)]
PositiveSeconds = Annotated[float, Field(ge=0.01, le=120)]
