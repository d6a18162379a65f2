"""Fit a fluid's relaxation time to the measured width of a drop that strikes a floor.

    python examples/fit_relaxation_time.py [WIDTHS.csv] [--spacing DX]

The table has columns `time [s]` and `width [m]`. The drop is that of the built-in scene
`drop_oldroyd_b`. Without a table, it takes widths that Basilisk computed for that drop with a
relaxation time of 0.02 s, so the answer is known.
"""

import argparse
import csv
import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import gpusph

Array = NDArray[np.float64]
GUESS = 0.05
COLUMNS = ("time [s]", "width [m]")


def read_table(path: Path) -> Array:
    """A row of time and width for each measurement, in order of time."""
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as cause:
        raise SystemExit(f"error: {path}: {cause.strerror}; check the path") from None
    delimiter = max(",;\t", key="".join(lines).count)
    table = enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1)
    rows = [(number, cells) for number, cells in table if "".join(cells).strip()]
    names = [name.strip().lower() for name in rows[0][1]] if len(rows) > 1 else []
    if any(names.count(column) != 1 for column in COLUMNS):
        raise SystemExit(f"error: {path}: give UTF-8 text with measurements under {COLUMNS}")
    found = []
    for number, cells in rows[1:]:
        try:
            row = dict(zip(names, cells, strict=True))
            time, width = (float(row[column]) for column in COLUMNS)
        except ValueError:
            time = width = math.nan
        if not (0 <= time < math.inf and 0 < width < math.inf):
            raise SystemExit(f"error: {path}:{number}: give a time and a width, such as 0.04,0.043")
        found.append((time, width))
    return np.array(sorted(found))


def widths(scene: gpusph.Scene, relaxation_time: float, times: Array) -> Array:
    """What the drop would measure at those times."""
    trial = scene.replace({"fluid.model.relaxation_time": relaxation_time})
    return gpusph.Simulation(trial).record(times)["width"]


def main() -> None:
    """Print the fit and its misfit."""
    parser = argparse.ArgumentParser(description="Fit a relaxation time to a drop's width.")
    shipped = Path(__file__).with_name("drop_width.csv")
    parser.add_argument("table", nargs="?", type=Path, default=shipped)
    parser.add_argument("--spacing", type=float, default=0.0005, help="in m; finer is slower")
    options = parser.parse_args()
    times, measured = read_table(options.table).T
    scene = gpusph.Scene.builtin("drop_oldroyd_b").replace(spacing=options.spacing)

    def misfits(multiple: Array) -> Array:
        return np.asarray(widths(scene, GUESS * multiple[0], times) / measured - 1)

    # Particles make the width a little rough in the parameter, so slopes are taken over 5% of it.
    fit = least_squares(misfits, [1.0], bounds=(0.01, 100), diff_step=0.05, xtol=0.01, ftol=0.01)
    print(f"relaxation time: {GUESS * fit.x[0]:.4f} s")
    print(f"misfit: {100 * np.sqrt(np.mean(fit.fun**2)):.1f}% of the width")


if __name__ == "__main__":
    main()
