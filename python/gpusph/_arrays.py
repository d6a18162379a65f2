"""NumPy arrays from the compiled module's bytes, and from what users give."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Floats = NDArray[np.float64]


def unpacked(arrays: Mapping[str, tuple[int, bytearray]]) -> dict[str, Floats]:
    """Each with a row for a point, or flat if it has one component."""
    return {
        name: np.frombuffer(data).reshape((-1, width) if width > 1 else -1)
        for name, (width, data) in arrays.items()
    }


def floats(name: str, values: ArrayLike) -> Floats:
    """As an array of finite numbers."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as cause:
        raise InputError(f"`{name}` must be an array of numbers: {cause}") from None
    if not np.isfinite(array).all():
        place = ", ".join(map(str, np.argwhere(~np.isfinite(np.atleast_1d(array)))[0]))
        raise InputError(f"`{name}`[{place}] is not a finite number; correct it or remove it")
    return array


def vectors(name: str, values: ArrayLike) -> Floats:
    """With three components along the last axis, given two or three."""
    array = floats(name, values)
    if array.shape[-1:] not in [(2,), (3,)]:
        raise InputError(
            f"`{name}` has the shape {array.shape}; give it a row of 2 or 3 numbers for each point"
        )
    return np.pad(array, [(0, 0)] * (array.ndim - 1) + [(0, 3 - array.shape[-1])])
