"""The two ways in which a command ends badly. Messages are written for users: the place, the cause and the mend."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Something that the user gave is wrong. Commands exit with status 2."""


class RunError(RuntimeError):
    """The input was sound, but the work failed. Commands exit with status 1."""

    partial: dict[str, Any] | None = None
    """What a study had found when it failed, in the form that it would have returned."""


@contextmanager
def keeping(found: dict[str, Any]) -> Iterator[None]:
    """Let any `RunError` inside carry what has been found."""
    try:
        yield
    except RunError as error:
        error.partial = found
        raise


def suggest(word: object, choices: Iterable[object]) -> str:
    """Return the tail of a message about an unknown name: the nearest known name, or else the known names."""
    names = [str(choice) for choice in choices]
    if close := get_close_matches(str(word), names, n=1):
        return f"; did you mean {close[0]}?"
    if not names:
        return "; there are none"
    return f"; choose from {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}"
