"""Checks random keys before they reach the Rust core."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orsched.errors import InputError

Keys = NDArray[np.float64]


def checked_keys(keys: ArrayLike, size: int, dimensions: int = 1) -> Keys:
    """`keys` as a contiguous vector, or matrix, with `size` numbers from 0 to 1 to a row."""
    try:
        array = np.asarray(keys)
    except ValueError as error:
        raise InputError(f"keys must form an array of numbers: {error}") from None
    if array.dtype.kind not in "fiub":
        raise InputError(f"keys must be real numbers, not {array.dtype}")
    if array.ndim != dimensions or array.shape[-1] != size:
        wanted = f"({size},)" if dimensions == 1 else f"(rows, {size})"
        raise InputError(f"keys must have the shape {wanted}, not {array.shape}")
    if array.size and not 0 <= array.min() <= array.max() <= 1:
        place = np.argwhere(~((array >= 0) & (array <= 1)))[0].tolist()
        raise InputError(f"keys must lie from 0 to 1, but keys{place} is {array[tuple(place)]}")
    return np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"])
