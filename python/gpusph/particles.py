"""The shape that starts a scene from particles."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, floats, vectors
from ._ron import HeldFile
from .errors import InputError
from .frame import Frame
from .scene import AnyPath
from .variants import Variant

COMPONENTS = {
    "position": ["x", "y", "z"],
    "velocity": ["vx", "vy", "vz"],
    "pressure": ["pressure"],
    "polymer_stress": [f"polymer_stress_{part}" for part in ["xx", "yy", "zz", "xy", "yz", "xz"]],
    "knot_a": ["knot_a"],
}


def Particles(
    position: ArrayLike | Frame | None = None,
    *,
    velocity: ArrayLike | None = None,
    pressure: ArrayLike | None = None,
    polymer_stress: ArrayLike | None = None,
    file: AnyPath | None = None,
    scale: float | None = None,
) -> Variant:
    """Particles from arrays, from a frame or from a `file`. Each must take about one lattice cell.

    `position` has a row of 2 or 3 numbers for each. The other arrays have a row for each too, or
    one for all. Beside a frame, they take the place of its own.
    """
    given: dict[str, Any] = {
        "velocity": velocity,
        "pressure": pressure,
        "polymer_stress": polymer_stress,
    }
    given = {name: values for name, values in given.items() if values is not None}
    if position is None and file is not None and not given:
        return Variant("Particles", (), {"file": file, "scale": scale})
    if position is None or file is not None:
        raise InputError("Particles takes either a `position` and other arrays, or a `file`")
    if isinstance(position, Frame):
        frame, position = position, position.position[:, : position.scene.dimensions]
        # The knots tell the reader that this is a frame, which may have voids.
        own = {"velocity": frame.velocity, "pressure": frame.pressure, "knot_a": frame.knot_a}
        if frame.polymer_stress.any():
            own["polymer_stress"] = frame.polymer_stress
        given = own | given
    places = vectors("position", position)
    if places.ndim != 2:
        raise InputError(
            f"`position` has the shape {np.shape(position)}; give it a row for each particle"
        )
    columns = {"position": places} | {name: rows(name, given[name], len(places)) for name in given}
    contents = as_ply(columns)
    name = f"arrays_{hashlib.sha256(contents).hexdigest()[:16]}.ply"
    held = HeldFile(name, contents, is_flat=np.shape(position)[1] == 2)
    return Variant("Particles", (), {"file": held, "scale": scale})


def rows(name: str, values: ArrayLike, count: int) -> Floats:
    """With a row for each particle."""
    array = vectors(name, values) if name == "velocity" else floats(name, values)
    width = len(COMPONENTS[name])
    row = (width,) if width > 1 else ()
    if array.shape not in [row, (count, *row), (count, width)]:
        raise InputError(f"`{name}` has the shape {np.shape(values)}; give it {(count, *row)}")
    return np.broadcast_to(array.reshape(-1, width), (count, width))


def as_ply(columns: dict[str, Floats]) -> bytes:
    """A file that the solver reads as it does any user's."""
    table = np.hstack(list(columns.values())).astype("<f8")
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(table)}"]
    header += [f"property double {part}" for name in columns for part in COMPONENTS[name]]
    return "\n".join([*header, "end_header\n"]).encode() + table.tobytes()
