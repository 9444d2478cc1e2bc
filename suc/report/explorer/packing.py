"""Numbers as compact text, which `data.js` reads back."""

import base64
import zlib

import numpy as np
from numpy.typing import ArrayLike, NDArray

from suc.arrays import Array

_NAN, _INFINITE = 126, 127
_NOISE = 1e-6


def pack(columns: ArrayLike) -> str:
    """Keep four significant digits of some columns of equal length. NaN and infinity stay what they are."""
    digits, power = _decimal(np.asarray(columns, dtype=float).ravel())
    return pack_integers(np.concatenate([digits, power]))


def rounded(values: Array) -> Array:
    """Return finite values as `pack` keeps them."""
    digits, power = _decimal(values)
    return digits * 10.0**power


def pack_integers(values: NDArray[np.int64]) -> str:
    """Fold the sign into the last bit, and deflate all the first bytes, then the second, and so on."""
    folded = np.where(values < 0, -2 * values - 1, 2 * values).astype("<u4")
    return base64.b64encode(zlib.compress(folded.ravel().view(np.uint8).reshape(-1, 4).T.tobytes())).decode()


def _decimal(values: Array) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    sized = np.isfinite(values) & (np.abs(values) >= _NOISE)
    plain = np.where(sized, values, 0).clip(-1e100, 1e100)
    power = np.floor(np.log10(np.abs(plain), where=sized, out=np.full(values.shape, 3.0))) - 3
    digits = np.where(np.isinf(values), np.sign(values), np.rint(plain / 10.0**power))
    power = np.select([np.isnan(values), np.isinf(values)], [_NAN, _INFINITE], power)
    return digits.astype(np.int64), power.astype(np.int64)
