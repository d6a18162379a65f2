"""SPH for free-surface fluids, viscoelastic ones included, on any GPU. All quantities are SI.

>>> import gpusph
>>> simulation = gpusph.Simulation(gpusph.Scene.builtin("dam_break"))
>>> simulation.advance_to(0.01)
>>> simulation.frame().position.shape
(3200, 3)
"""

from . import _native
from .errors import BlowUpError, Error, InputError, RunError, SceneWarning
from .frame import Frame, Picture
from .particles import Particles
from .runs import Run, run
from .sample import Sample
from .scene import Scene, builtin_scenes
from .simulation import Simulation
from .variants import (
    Box,
    CarreauYasuda,
    Constant,
    Container,
    Cylinder,
    Depth,
    Difference,
    Disc,
    ExponentialPtt,
    FeneCr,
    FeneP,
    Flux,
    Force,
    Giesekus,
    Grid,
    HerschelBulkley,
    Intersection,
    Line,
    LinearPtt,
    Mesh,
    Multimode,
    NavierSlip,
    Newtonian,
    OldroydB,
    Polygon,
    PolymerStress,
    PowerLawSlip,
    Pressure,
    PressureGraded,
    Rectangle,
    Rotate,
    Saramito,
    Scale,
    Sphere,
    Stress,
    Tank,
    Torque,
    Translate,
    Union,
    Variant,
    Velocity,
)

__version__ = _native.VERSION
__all__ = [
    "BlowUpError",
    "Box",
    "CarreauYasuda",
    "Constant",
    "Container",
    "Cylinder",
    "Depth",
    "Difference",
    "Disc",
    "Error",
    "ExponentialPtt",
    "FeneCr",
    "FeneP",
    "Flux",
    "Force",
    "Frame",
    "Giesekus",
    "Grid",
    "HerschelBulkley",
    "InputError",
    "Intersection",
    "Line",
    "LinearPtt",
    "Mesh",
    "Multimode",
    "NavierSlip",
    "Newtonian",
    "OldroydB",
    "Particles",
    "Picture",
    "Polygon",
    "PolymerStress",
    "PowerLawSlip",
    "Pressure",
    "PressureGraded",
    "Rectangle",
    "Rotate",
    "Run",
    "RunError",
    "Sample",
    "Saramito",
    "Scale",
    "Scene",
    "SceneWarning",
    "Simulation",
    "Sphere",
    "Stress",
    "Tank",
    "Torque",
    "Translate",
    "Union",
    "Variant",
    "Velocity",
    "builtin_scenes",
    "run",
]
