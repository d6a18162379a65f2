"""Time gpusph, LAMMPS and PySPH in turn.

patch:         the rate of steps on the 90,000-particle rotating patch
dam_break:     the same on the 3D dam break, at its start and as it strikes the obstacle
taylor_green:  the CPU time to an error of 1%, against PySPH's best scheme

The peers are installed from PyPI into benches/.venv, which takes some minutes and a C++ compiler.
For rates, every code has gpusph's support and one force evaluation a step, and neither set-up nor
compilation is timed. Compare figures only within one run: shared machines drift.
"""

import argparse
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from codes import BENCHES, ONE_THREAD, Codes

Measures = dict[str, Callable[[], float]]
PATCH_PARTICLES, DAM_PARTICLES = 90_000, 43_120
DAM_IMPACT = 0.5
TOLERANCE = 0.01
# The quickest to 1% of those that docs/performance.md lists.
PYSPH_BEST = "--scheme edac --remesh 10"


def compare(measures: Measures, ratios: list[tuple[str, str]], unit: str, rounds: int) -> None:
    """Take the measures in turn, and print their medians and those of the ratios."""
    found: dict[str, list[float]] = {name: [] for name in measures}
    for _ in range(rounds):
        for name, measure in measures.items():
            print(name, end="")
            found[name].append(measure())
            print(f": {found[name][-1]:,.3f}", flush=True)
    print(f"\nMedian {unit}")
    for name, values in found.items():
        print(f"  {name}: {statistics.median(values):,.3f}")
    print("Ratios within a round: the median, and the range")
    for top, bottom in ratios:
        each = [a / b for a, b in zip(found[top], found[bottom], strict=True)]
        spread = f"{statistics.median(each):.2f}, {min(each):.2f} to {max(each):.2f}"
        print(f"  [{top}] / [{bottom}] = {spread}", flush=True)


def two_at_once(measure: Callable[[], float]) -> float:
    """The summed rate of two separate runs, which share nothing but the machine."""
    with ThreadPoolExecutor() as pool:
        return sum(run.result() for run in [pool.submit(measure), pool.submit(measure)])


def patch(codes: Codes, rounds: int) -> None:
    """Two separate runs show what a second core can give."""
    one_thread = partial(codes.bench, "patch.ron", ONE_THREAD, "second")
    measures: Measures = {
        "cpu, paper": partial(codes.bench, "paper/patch.ron"),
        "LAMMPS": partial(codes.lammps, "patch.lammps", PATCH_PARTICLES),
        "cpu, default": partial(codes.bench, "patch.ron"),
        "cpu, 2 threads, wall time": partial(
            codes.bench, "patch.ron", "--backend cpu --threads 2", "second"
        ),
        "cpu, 1 thread, wall time": one_thread,
        "cpu, 2 runs, wall time": partial(two_at_once, one_thread),
        "gpu, paper": partial(codes.bench, "paper/patch.ron", "--backend gpu"),
        "PySPH": lambda: codes.script("pysph_steps.py")[0],
    }
    ratios = [
        ("cpu, paper", "LAMMPS"),
        ("cpu, default", "LAMMPS"),
        ("cpu, 2 threads, wall time", "cpu, 1 thread, wall time"),
        ("cpu, 2 runs, wall time", "cpu, 1 thread, wall time"),
        ("gpu, paper", "PySPH"),
    ]
    compare(measures, ratios, "particle-steps a second (of CPU time, unless stated)", rounds)


def dam_break(codes: Codes, rounds: int) -> None:
    """The peers start from gpusph's particles, so that all have the same neighbours."""
    impact, _ = codes.run("dam_break_3d.ron", "dam", f"--end-time {DAM_IMPACT}")
    # With each, the skin of LAMMPS's lists that suits it, in spacings.
    start = impact.with_name("frame_00000.vtu")
    for time, frame, skin in [(0, start, "0.3"), (DAM_IMPACT, impact, "1")]:
        state = frame.with_suffix(".data")
        codes.script("dam_break_state.py", frame, state)
        measures: Measures = {
            "gpusph": partial(codes.bench, "dam_break_3d.ron", f"{ONE_THREAD} --start-time {time}"),
            "LAMMPS": partial(
                codes.lammps,
                "dam_break.lammps",
                DAM_PARTICLES,
                "-var",
                "state",
                state,
                "-var",
                "skin",
                skin,
            ),
            "PySPH": partial(lambda frame: codes.script("pysph_steps.py", frame)[0], frame),
        }
        ratios = [("gpusph", "LAMMPS"), ("gpusph", "PySPH")]
        compare(measures, ratios, f"particle-steps of fluid a CPU-second, at t = {time} s", rounds)


def coarsest(name: str, attempt: Callable[[int], list[float]]) -> Callable[[], float]:
    """The time of the run with the fewest particles a side, in fives, that is within tolerance."""
    for side in range(20, 105, 5):
        error, seconds = attempt(side)
        print(f"{name}, {side} a side: {error:.2%} in {seconds:.2f} s", flush=True)
        if error <= TOLERANCE:
            return lambda: attempt(side)[1]
    raise SystemExit(f"error: {name} does not reach {TOLERANCE:.0%} with 100 particles a side")


def taylor_green(codes: Codes, rounds: int) -> None:
    """gpusph is charged for its whole process, and PySPH for its steps alone."""

    def ours(reynolds: int, side: int) -> list[float]:
        flags = f"--spacing {1 / side} --set fluid.model.viscosity={1 / reynolds}"
        frame, seconds = codes.run("taylor_green.ron", "vortices", flags)
        return [*codes.script("vortices.py", frame, str(reynolds)), seconds]

    def theirs(reynolds: int, side: int) -> list[float]:
        return codes.script(
            "pysph_taylor_green.py", *f"{PYSPH_BEST} --nx {side} --re {reynolds}".split()
        )

    for reynolds in [100, 1000]:
        attempts = {"gpusph": partial(ours, reynolds), "PySPH": partial(theirs, reynolds)}
        measures = {name: coarsest(name, attempt) for name, attempt in attempts.items()}
        compare(measures, [("PySPH", "gpusph")], f"CPU-seconds at Re {reynolds}", rounds)


def main() -> None:
    """Print each code's median, and the ratios."""
    cases = {case.__name__: case for case in [patch, dam_break, taylor_green]}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--only", choices=list(cases), help="one comparison, in place of all")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--environment", type=Path, default=BENCHES / ".venv")
    parser.add_argument("--program", type=Path, help="a gpusph binary, in place of building one")
    options = parser.parse_args()
    if options.program is None:
        subprocess.check_call(["cargo", "build", "--release", "--locked"], cwd=BENCHES.parent)
    program = options.program or BENCHES.parent / "target/release/gpusph"
    with tempfile.TemporaryDirectory() as folder:
        codes = Codes(program.resolve(), options.environment.resolve(), Path(folder))
        codes.install()
        for name in [options.only] if options.only else cases:
            print(f"\n{name}")
            cases[name](codes, options.rounds)


if __name__ == "__main__":
    main()
