"""The names in a scene that take brackets, such as `Box(min=(0, 0), max=(1, 1))`.

docs/scenes.md gives each one's fields, which are checked when a scene is made. A name with no
brackets, such as `FreeSlip`, is written as a string.
"""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Variant:
    """A name with its values. Write `from_` for a field that is called `from`."""

    name: str
    values: tuple[Any, ...]
    fields: dict[str, Any]

    def __repr__(self) -> str:
        named = [f"{name}={value!r}" for name, value in self.fields.items()]
        return f"{self.name}({', '.join([*map(repr, self.values), *named])})"


@dataclass(frozen=True)
class Kind:
    """Makes the variants of one name."""

    name: str

    def __call__(self, *values: Any, **fields: Any) -> Variant:
        named = {name.removesuffix("_"): value for name, value in fields.items()}
        return Variant(self.name, values, named)


# Shapes, and the faces of inlets and outlets.
Box = Kind("Box")
Container = Kind("Container")
Cylinder = Kind("Cylinder")
Difference = Kind("Difference")
Disc = Kind("Disc")
Intersection = Kind("Intersection")
Line = Kind("Line")
Mesh = Kind("Mesh")
Polygon = Kind("Polygon")
Rectangle = Kind("Rectangle")
Rotate = Kind("Rotate")
Scale = Kind("Scale")
Sphere = Kind("Sphere")
Tank = Kind("Tank")
Terrain = Kind("Terrain")
Translate = Kind("Translate")
Union = Kind("Union")

# Fluid models and their modes.
CarreauYasuda = Kind("CarreauYasuda")
CrossWlf = Kind("CrossWlf")
ExponentialPtt = Kind("ExponentialPtt")
FeneCr = Kind("FeneCr")
FeneP = Kind("FeneP")
Giesekus = Kind("Giesekus")
HerschelBulkley = Kind("HerschelBulkley")
LinearPtt = Kind("LinearPtt")
Multimode = Kind("Multimode")
Newtonian = Kind("Newtonian")
OldroydB = Kind("OldroydB")
Saramito = Kind("Saramito")

# Shifts with temperature.
Arrhenius = Kind("Arrhenius")
Exponential = Kind("Exponential")
Wlf = Kind("Wlf")

# Laws of slip on a wall.
NavierSlip = Kind("NavierSlip")
PowerLawSlip = Kind("PowerLawSlip")
WallLaw = Kind("WallLaw")

# Waves and their makers.
Flap = Kind("Flap")
Jonswap = Kind("Jonswap")
Measured = Kind("Measured")
Piston = Kind("Piston")
Regular = Kind("Regular")
Solitary = Kind("Solitary")
Spectrum = Kind("Spectrum")

# Probes and samples.
BulkTemperature = Kind("BulkTemperature")
Depth = Kind("Depth")
FacePressure = Kind("FacePressure")
Flux = Kind("Flux")
Force = Kind("Force")
Grid = Kind("Grid")
HeatFlow = Kind("HeatFlow")
PolymerStress = Kind("PolymerStress")
Pressure = Kind("Pressure")
RunUp = Kind("RunUp")
Stress = Kind("Stress")
Temperature = Kind("Temperature")
Torque = Kind("Torque")
Velocity = Kind("Velocity")

# Monaghan's viscosity.
Constant = Kind("Constant")
PressureGraded = Kind("PressureGraded")
