"""Steps of PySPH, for peers.py. Prints the fluid's particle-steps per CPU-second last.

With no argument it takes the rotating patch, and with a frame of the 3D dam break, that.
"""

import sys
import time
from typing import Any

import dam_break_state
import numpy as np
from pysph.base.kernels import CubicSpline
from pysph.base.utils import get_particle_array
from pysph.solver.application import Application
from pysph.sph.integrator import PECIntegrator
from pysph.sph.scheme import WCSPHScheme

UNTIMED, TIMED = 2, 12
stamps: list[float] = []


class Timed(Application):
    """One force evaluation a step, with the cubic spline."""

    step: float

    def configure_scheme(self) -> None:
        """The end is never reached."""
        kernel = CubicSpline(dim=self.scheme.dim)
        self.scheme.configure_solver(
            kernel=kernel, integrator_cls=PECIntegrator, dt=self.step, tf=1.0
        )

    def post_step(self, _solver: Any) -> None:
        """Note the CPU time."""
        stamps.append(time.process_time())


class Patch(Timed):
    """It starts at uniform density, which does not bear on the cost of a step."""

    step, side = 1e-4, 300

    def create_scheme(self) -> Any:
        """The paper's speed of sound, smoothing length and viscosity."""
        fluid = {"rho0": 1.0, "c0": 7.0, "gamma": 7.0, "alpha": 0.8, "beta": 0.8}
        return WCSPHScheme(["fluid"], [], dim=2, h0=2 / self.side, hdx=2.0, **fluid)

    def create_particles(self) -> list[Any]:
        """A unit square that turns at one radian a second."""
        spacing = 1 / self.side
        x, y = (np.mgrid[: self.side, : self.side].reshape(2, -1)[::-1] + 0.5) * spacing - 0.5
        ones = np.ones_like(x)
        fields = {"rho": ones, "m": ones * spacing**2, "h": ones * 2 * spacing}
        particles = [get_particle_array(name="fluid", x=x, y=y, u=y, v=-x, **fields)]
        self.scheme.setup_properties(particles)
        return particles


class DamBreak(Timed):
    """With gpusph's speed of sound and smoothing length."""

    step, length = 3e-4, 1.5 * dam_break_state.SPACING

    def create_scheme(self) -> Any:
        """Walls take their density from the continuity equation."""
        fluid = {"rho0": 1000.0, "c0": 33.22, "gamma": 7.0, "alpha": 0.02, "beta": 0.0, "gz": -9.81}
        return WCSPHScheme(["fluid"], ["walls"], dim=3, h0=self.length, hdx=1.5, **fluid)

    def create_particles(self) -> list[Any]:
        """Those of the frame."""
        position, velocity, density = dam_break_state.fluid(sys.argv[1])
        common = {"m": 1000 * dam_break_state.SPACING**3, "h": self.length}
        fluid = dict(zip("xyzuvw", [*position.T, *velocity.T], strict=True))
        walls = dict(zip("xyz", dam_break_state.walls().T, strict=True))
        particles = [
            get_particle_array(name="fluid", rho=density, **fluid, **common),
            get_particle_array(name="walls", rho=1000.0, **walls, **common),
        ]
        self.scheme.setup_properties(particles)
        return particles


run = DamBreak() if sys.argv[1:] else Patch()
run.run([f"--max-steps={UNTIMED + TIMED}", "--disable-output", "--quiet", "--no-openmp"])
print(len(run.particles[0].x) * TIMED / (stamps[-1] - stamps[-1 - TIMED]))
