"""The fields at chosen points."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ._arrays import Floats, vectors
from .errors import InputError
from .scene import Scene

FIELDS = {
    "pressure": (),
    "velocity": (3,),
    "stress": (6,),
    "polymer_stress": (6,),
    "temperature": (),
}


@dataclass(frozen=True, eq=False)
class Sample:
    """Linear fits to the particles around some points. They are NaN outside the fluid.

    Each array has the points' shape, which for a grid is (x, y) or (x, y, z), and then its
    components. Tensors are xx, yy, zz, xy, yz, xz, and `stress` includes the pressure.
    """

    position: Floats
    pressure: Floats
    velocity: Floats
    stress: Floats
    polymer_stress: Floats
    temperature: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def _of(cls, points: Floats, rows: Mapping[str, Floats]) -> Self:
        shape = points.shape[:-1]
        # The files of a scene with no heat have no temperature.
        rows = {"temperature": 0 * rows["pressure"], **rows}
        return cls(points, *(rows[name].reshape((*shape, *row)) for name, row in FIELDS.items()))


def points_of(scene: Scene, name: str) -> Floats:
    """Those of one of the scene's `samples`."""
    regions = {sample["name"]: sample["over"] for sample in scene["samples"]}
    if name not in regions:
        mend = f"use one of `{'`, `'.join(regions)}`" if regions else "add it to `samples`"
        raise InputError(f"the scene has no sample `{name}`; {mend}")
    over = regions[name].fields
    if regions[name].name == "Line":
        return vectors(name, np.linspace(over["from"], over["to"], over["points"]))
    spans = zip(over["min"], over["max"], over["points"], strict=True)
    axes = [np.linspace(min(low, high), max(low, high), count) for low, high, count in spans]
    return vectors(name, np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1))
