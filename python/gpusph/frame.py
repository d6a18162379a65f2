"""The particles at one moment, and pictures of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Floats, unpacked
from .scene import AnyPath, Scene, write

Field = Literal["pressure", "speed", "knot", "polymer_stress", "tracer", "fluid", "temperature"]
VECTORS = {"position": (3,), "velocity": (3,), "polymer_stress": (6,)}
LABELS = ["tracer", "fluid", "temperature"]
SCALARS = ["id", "pressure", "density", "mass", "knot_a", "knot_b", *LABELS]
DRAWN = ["velocity", "pressure", "knot_a", "polymer_stress", *LABELS]


@dataclass(frozen=True, repr=False)
class Picture:
    """A PNG image, which a notebook shows."""

    png: bytes

    def save(self, path: AnyPath) -> None:
        """Write it to a file."""
        write(Path(path), self.png)

    def _repr_png_(self) -> bytes:
        return self.png


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """A copy of the fluid, with a row for each particle in order of id. A notebook shows it.

    Vectors have three components, in 2D too. `polymer_stress` is xx, yy, zz, xy, yz, xz. What a
    scene lacks is zero.
    """

    scene: Scene
    time: float
    id: NDArray[np.int64]
    position: Floats
    velocity: Floats
    pressure: Floats
    density: Floats
    mass: Floats
    knot_a: Floats
    knot_b: Floats
    polymer_stress: Floats
    tracer: Floats
    fluid: NDArray[np.int64]
    _walls: Floats
    temperature: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def _of(cls, scene: Scene, time: float, packed: Mapping[str, tuple[int, bytearray]]) -> Self:
        found = unpacked(packed)
        count, shapes = len(found["position"]), VECTORS | dict.fromkeys(SCALARS, ())
        order = np.argsort(found.get("id", np.arange(count)), kind="stable")
        arrays = {
            name: found[name][order] if name in found else np.zeros((count, *shape))
            for name, shape in shapes.items()
        }
        ids, fluids = (arrays.pop(name).astype(np.int64) for name in ["id", "fluid"])
        return cls(scene, time, id=ids, fluid=fluids, _walls=found["walls"], **arrays)

    def picture(self, field: Field = "pressure", width: int = 800) -> Picture:
        """Draw it as `gpusph render` does, coloured by a field. The width is in pixels."""

        def packed(name: str) -> bytes:
            return np.asarray(getattr(self, name), dtype=np.float64).tobytes()

        arrays = [(name, VECTORS.get(name, (1,))[0], packed(name)) for name in DRAWN]
        places = [packed("position"), packed("_walls")]
        return Picture(_native.picture(self.scene._inner, places, arrays, self.time, field, width))

    def __len__(self) -> int:
        return len(self.id)

    def __repr__(self) -> str:
        return f"<Frame of {self.scene.name}: {len(self)} particles at t = {self.time:g} s>"

    def _repr_png_(self) -> bytes:
        return self.picture("fluid" if self.fluid.any() else "pressure").png
