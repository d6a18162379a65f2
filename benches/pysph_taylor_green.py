"""PySPH's own Taylor-Green example, run to t = 1 with the flags given, for peers.py.

It prints the L2 error of velocity and the CPU-seconds of the steps last.
"""

import sys
import time
from typing import Any

from pysph.examples.taylor_green import TaylorGreen
from vortices import velocity_error

stamps: list[float] = []


class Timed(TaylorGreen):
    """The example, without its compilation in the time."""

    def pre_step(self, _solver: Any) -> None:
        """Note the CPU time."""
        stamps.append(time.process_time())


run = Timed()
run.run([*sys.argv[1:], "--tf=1", "--disable-output", "--quiet", "--no-openmp"])
seconds, fluid = time.process_time() - stamps[0], run.particles[0]
print(velocity_error(run.options.re, fluid.x, fluid.y, fluid.u, fluid.v), seconds)
