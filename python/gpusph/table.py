"""The record that stands for a formula in time."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import floats
from ._ron import HeldFile
from .errors import InputError
from .variants import Variant


def Table(
    times: ArrayLike | None = None, values: ArrayLike | None = None, **fields: Any
) -> Variant:
    """A record from two arrays in SI units, or from a `file` and its `column`.

    The other fields are those of docs/scenes.md, such as `start` and `smoothing`.
    """
    if times is None and values is None:
        return Variant("Table", (), fields)
    if times is None or values is None or fields.keys() & {"file", "column", "time"}:
        raise InputError("Table takes either `times` and `values`, or a `file` and a `column`")
    clock, column = floats("times", times), floats("values", values)
    if clock.ndim != 1 or clock.shape != column.shape:
        raise InputError(
            f"`times` has the shape {clock.shape} and `values` {column.shape}; give them each one"
            " number for a row"
        )
    for row in np.flatnonzero(np.diff(clock) <= 0)[:1] + 1:
        raise InputError(f"`times`[{row}] is no later than the one before it; sort the rows")
    rows = map("{!r},{!r}\n".format, clock.tolist(), column.tolist())
    contents = "".join(["time,value\n", *rows]).encode()
    name = f"arrays_{hashlib.sha256(contents).hexdigest()[:16]}.csv"
    held = HeldFile(name, contents, is_flat=False)
    return Variant("Table", (), {"file": held, "column": "value"} | fields)
