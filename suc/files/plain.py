"""Data as JSON would hold it."""

import math
from typing import Any


def plain(value: Any, strict: bool = False) -> Any:
    """Return built-in values, with lists for arrays and text for keys. If `strict`, NaN and infinity become `None`."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item, strict) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, strict) for item in value]
    return None if strict and isinstance(value, float) and not math.isfinite(value) else value
