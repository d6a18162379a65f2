"""The error of Taylor-Green's vortices at t = 1. Run it on a frame and a Reynolds number."""

import sys

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def velocity_error(reynolds: float, x: Array, y: Array, u: Array, v: Array) -> float:
    """The L2 norm of the error over that of the exact velocity."""
    decay, x, y = np.exp(-8 * np.pi**2 / reynolds), 2 * np.pi * x, 2 * np.pi * y
    exact = decay * np.array([-np.cos(x) * np.sin(y), np.sin(x) * np.cos(y)])
    return float(np.linalg.norm([u, v] - exact) / np.linalg.norm(exact))


if __name__ == "__main__":
    import meshio

    frame = meshio.read(sys.argv[1])
    (x, y, _), (u, v, _) = frame.points.T, frame.point_data["velocity"].T
    print(velocity_error(float(sys.argv[2]), x, y, u, v))
