"""Time gpusph, LAMMPS and PySPH in turn on the 90,000-particle rotating patch.

The peers are installed from PyPI into benches/.venv, which takes some minutes and a C++ compiler.
Every code has a support radius of four spacings and one force evaluation a step. Set-up and
compilation are not timed. Compare figures only within one run: shared machines drift.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BENCHES = Path(__file__).resolve().parent
PROJECT = BENCHES.parent
PEERS = ["lammps==2025.7.22.4.0", "mpich==5.0.2", "pysph==1.0b2"]
PARTICLES = 90_000

# Each ratio's numerator and denominator. Two separate runs show what a second core can give.
RATIOS = [
    ("cpu, paper", "LAMMPS"),
    ("cpu, default", "LAMMPS"),
    ("cpu, 2 threads, wall time", "cpu, 1 thread, wall time"),
    ("cpu, 2 runs, wall time", "cpu, 1 thread, wall time"),
    ("gpu, paper", "PySPH"),
]


def output_of(command: list[str | Path], environment: Path) -> str:
    """Run a command on one thread, in a scratch folder."""
    variables = {"OMP_NUM_THREADS": "1", "LD_LIBRARY_PATH": str(environment / "lib")}
    with tempfile.TemporaryDirectory() as folder:
        return subprocess.check_output(command, cwd=folder, env=os.environ | variables, text=True)


def install(environment: Path) -> None:
    """Make the environment, unless it holds both peers already."""
    if (environment / "bin/lmp").exists() and (environment / "bin/pysph").exists():
        return
    subprocess.check_call([sys.executable, "-m", "venv", environment])
    for packages in (["numpy", "cython", "setuptools", "wheel"], PEERS):
        subprocess.check_call([environment / "bin/pip", "install", "--quiet", *packages])


def lammps(environment: Path) -> float:
    """Particle-steps per CPU-second, from LAMMPS's own timing of its loop."""
    steps = 60
    command: list[str | Path] = [environment / "bin/lmp", "-in", BENCHES / "patch.lammps"]
    log = output_of([*command, "-var", "steps", str(steps), "-log", "none"], environment)
    seconds = float(log.split("Loop time of")[1].split()[0])
    cpu_share = float(log.split("% CPU use")[0].split()[-1]) / 100
    return PARTICLES * steps / (seconds * cpu_share)


def pysph(environment: Path) -> float:
    """Particle-steps per CPU-second."""
    log = output_of([environment / "bin/python", BENCHES / "pysph_patch.py"], environment)
    return float(log.split()[-1])


def gpusph(program: Path, scene: str, flags: str, clock: str = "cpu_second") -> float:
    """Particle-steps per CPU-second, or per second of wall time."""
    arguments = ["bench", str(PROJECT / "scenes" / scene), "--json", *flags.split()]
    result = json.loads(subprocess.check_output([program, *arguments]))["measurements"][0]
    print(f"  ({result['device']})", end="")
    return float(result[f"particle_steps_per_{clock}"])


def two_at_once(measure: Callable[[], float]) -> float:
    """The summed rate of two separate runs, which share nothing but the machine."""
    with ThreadPoolExecutor() as pool:
        return sum(run.result() for run in [pool.submit(measure), pool.submit(measure)])


def main() -> None:
    """Print each code's median, and the ratios."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--environment", type=Path, default=BENCHES / ".venv")
    parser.add_argument("--program", type=Path, help="a gpusph binary, in place of building one")
    options = parser.parse_args()
    environment = options.environment.resolve()
    install(environment)
    if options.program is None:
        subprocess.check_call(["cargo", "build", "--release", "--locked"], cwd=PROJECT)
    program = options.program or PROJECT / "target/release/gpusph"

    one, two = "--backend cpu --threads 1", "--backend cpu --threads 2"

    def one_thread() -> float:
        return gpusph(program, "patch.ron", one, "second")

    codes: dict[str, Callable[[], float]] = {
        "cpu, paper": lambda: gpusph(program, "paper/patch.ron", one),
        "LAMMPS": lambda: lammps(environment),
        "cpu, default": lambda: gpusph(program, "patch.ron", one),
        "cpu, 2 threads, wall time": lambda: gpusph(program, "patch.ron", two, "second"),
        "cpu, 1 thread, wall time": one_thread,
        "cpu, 2 runs, wall time": lambda: two_at_once(one_thread),
        "gpu, paper": lambda: gpusph(program, "paper/patch.ron", "--backend gpu"),
        "PySPH": lambda: pysph(environment),
    }
    rates: dict[str, list[float]] = {name: [] for name in codes}
    for _ in range(options.rounds):
        for name, measure in codes.items():
            print(name, end="")
            rates[name].append(measure())
            print(f": {rates[name][-1] / 1e6:.3f}", flush=True)

    print("\nMedian million particle-steps a second (of CPU time, unless stated)")
    for name, values in rates.items():
        print(f"  {name}: {statistics.median(values) / 1e6:.3f}")
    print("Ratios within a round: the median, and the range")
    for top, bottom in RATIOS:
        ratios = [a / b for a, b in zip(rates[top], rates[bottom], strict=True)]
        spread = f"{statistics.median(ratios):.2f}, {min(ratios):.2f} to {max(ratios):.2f}"
        print(f"  [{top}] / [{bottom}] = {spread}")


if __name__ == "__main__":
    main()
