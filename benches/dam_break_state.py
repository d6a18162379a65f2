"""The particles with which the peers start the 3D dam break: a frame of gpusph's, and fixed walls.

Run on a frame and a path, it writes them there for LAMMPS.
"""

import sys

import meshio
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
SPACING = 0.025
# In spacings: the tank's inside, and the support, which is how deep walls must be.
TANK = np.array([129, 40, 40])
LAYERS = 3
OBSTACLE = np.array([[0.6635, 0.2985, 0], [0.8245, 0.7015, 0.161]])


def fluid(path: str) -> tuple[Array, Array, Array]:
    """Positions, velocities and densities."""
    frame = meshio.read(path)
    return frame.points, frame.point_data["velocity"], frame.point_data["density"]


def walls() -> Array:
    """The positions of the tank's particles and the obstacle's."""
    cells = np.indices(TANK + LAYERS * np.array([2, 2, 1])).reshape(3, -1).T - LAYERS
    points: Array = (cells + 0.5) * SPACING
    in_tank = ((cells < 0) | (cells >= TANK)).any(axis=1)
    in_obstacle = ((points > OBSTACLE[0]) & (points < OBSTACLE[1])).all(axis=1)
    return np.compress(in_tank | in_obstacle, points, axis=0)


def write_for_lammps(frame: str, path: str) -> None:
    """Fluid is of type 1, and walls of type 2."""
    (moving, velocity, density), fixed = fluid(frame), walls()
    points, padding = np.vstack([moving, fixed]), (0, len(fixed))
    ids = np.arange(1, len(points) + 1)
    density = np.pad(density, padding, constant_values=1000)
    atoms = np.column_stack([ids, 1 + (ids > len(moving)), density, 0 * ids, 1 + 0 * ids, points])
    with open(path, "w") as file:
        file.write(f"A dam break\n\n{len(points)} atoms\n2 atom types\n")
        for axis, low, high in zip("xyz", points.min(axis=0), points.max(axis=0), strict=True):
            file.write(f"{low - 0.1} {high + 0.1} {axis}lo {axis}hi\n")
        file.write("\nAtoms\n\n")
        np.savetxt(file, atoms, "%.9g")
        file.write("\nVelocities\n\n")
        np.savetxt(file, np.column_stack([ids, np.pad(velocity, [padding, (0, 0)])]), "%.9g")


if __name__ == "__main__":
    write_for_lammps(*sys.argv[1:])
