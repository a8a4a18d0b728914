"""Checks random keys before they reach the Rust core, and makes them from times."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orsched.errors import InputError
from orsched.model import Schedule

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


def keys_in_order(times: Sequence[float]) -> Keys:
    """Evenly spaced keys that sort as `times` do."""
    return (np.argsort(np.argsort(times, kind="stable")) + 0.5) / max(len(times), 1)


def keys_by_admission(schedule: Schedule) -> Keys:
    """Keys for a schedule that no order decodes to. Those who are left out come last."""
    placed = (schedule.by_surgery.get(surgery.id) for surgery in schedule.problem.surgeries)
    return keys_in_order([steps[0].start if steps else np.inf for steps in placed])
