"""The rotating patch in PySPH, for peers.py. Prints particle-steps per CPU-second last."""

import time
from typing import Any

import numpy as np
from pysph.base.kernels import CubicSpline
from pysph.base.utils import get_particle_array
from pysph.solver.application import Application
from pysph.sph.integrator import PECIntegrator
from pysph.sph.scheme import WCSPHScheme

SIDE = 300
SPACING = 1 / SIDE
UNTIMED, TIMED = 2, 12
stamps: list[float] = []


class Patch(Application):
    """It starts at uniform density, which does not bear on the cost of a step."""

    def create_scheme(self) -> Any:
        """The paper's speed of sound, smoothing length and viscosity."""
        fluid = {"rho0": 1.0, "c0": 7.0, "gamma": 7.0, "alpha": 0.8, "beta": 0.8}
        return WCSPHScheme(["fluid"], [], dim=2, h0=2 * SPACING, hdx=2.0, **fluid)

    def configure_scheme(self) -> None:
        """One force evaluation a step."""
        self.scheme.configure_solver(
            kernel=CubicSpline(dim=2), integrator_cls=PECIntegrator, dt=1e-4, tf=1.0
        )

    def create_particles(self) -> list[Any]:
        """A unit square that turns at one radian a second."""
        x, y = (np.mgrid[:SIDE, :SIDE].reshape(2, -1)[::-1] + 0.5) * SPACING - 0.5
        ones = np.ones_like(x)
        fields = {"rho": ones, "m": ones * SPACING**2, "h": ones * 2 * SPACING}
        particles = [get_particle_array(name="fluid", x=x, y=y, u=y, v=-x, **fields)]
        self.scheme.setup_properties(particles)
        return particles

    def post_step(self, _solver: Any) -> None:
        """Note the CPU time."""
        stamps.append(time.process_time())


Patch().run([f"--max-steps={UNTIMED + TIMED}", "--disable-output", "--quiet", "--no-openmp"])
print(SIDE**2 * TIMED / (stamps[-1] - stamps[-1 - TIMED]))
