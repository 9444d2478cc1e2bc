"""What the study files of `suc separate` and `suc dispatch` have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from suc.case.overrides import Document, Overrides, override, parse_overrides
from suc.errors import InputError, RunError
from suc.files.settings import Schema, Settings, validate
from suc.files.values import Name, Positive


class StudyFile(Settings):
    format: Literal[1] = 1
    """The version of the file's layout."""
    currency: Name = "USD"
    """A label for costs and prices."""
    nominal_hz: Positive = 50
    """The frequency before a fault."""


def with_overrides(schema: type[Schema], document: Document, place: object, *layers: Overrides | None) -> Schema:
    """Change `document` by each layer of dotted keys in turn, and validate it."""
    if document.keys() & {"extends", "regions"}:
        raise InputError(f"{place}: this is a case for `suc run`, not a network study")
    with located(place):
        for layer in layers:
            for key, value in parse_overrides(layer).items():
                override(document, key, value)
    return validate(schema, document, place)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Begin the message of any failure inside with `place`."""
    try:
        yield
    except (InputError, RunError) as error:
        raise type(error)(f"{place}: {error}") from error
