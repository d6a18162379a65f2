"""Runs gpusph, LAMMPS and PySPH, each on one thread unless told otherwise."""

import json
import os
import resource
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

BENCHES = Path(__file__).resolve().parent
SCENES = BENCHES.parent / "scenes"
PEERS = ["lammps==2025.7.22.4.0", "mpich==5.0.2", "pysph==1.0b2", "meshio==5.3.5", "scipy==1.17.1"]
ONE_THREAD = "--backend cpu --threads 1"


@dataclass
class Codes:
    """Where the programs are, and a scratch folder to run them in."""

    program: Path
    environment: Path
    folder: Path

    def install(self) -> None:
        """Put the peers in the environment, unless it holds them already."""
        if all((self.environment / "bin" / name).exists() for name in ["lmp", "pysph", "meshio"]):
            return
        subprocess.check_call([sys.executable, "-m", "venv", self.environment])
        for packages in (["numpy", "cython", "setuptools", "wheel"], PEERS):
            subprocess.check_call([self.environment / "bin/pip", "install", "--quiet", *packages])

    def output_of(self, *command: str | Path) -> str:
        """What a command prints."""
        variables = {"OMP_NUM_THREADS": "1", "LD_LIBRARY_PATH": str(self.environment / "lib")}
        variables |= {"OPENBLAS_NUM_THREADS": "1"}
        return subprocess.check_output(
            command, cwd=self.folder, env=os.environ | variables, text=True
        )

    def script(self, name: str, *arguments: str | Path) -> list[float]:
        """The numbers on the last line that one of the scripts here prints."""
        log = self.output_of(self.environment / "bin/python", BENCHES / name, *arguments)
        return [float(word) for line in log.splitlines()[-1:] for word in line.split()]

    def lammps(self, name: str, fluid: int, *flags: str | Path) -> float:
        """The fluid's particle-steps per CPU-second, from LAMMPS's own timing of its loop."""
        steps = 60
        command: list[str | Path] = [self.environment / "bin/lmp", "-in", BENCHES / name, *flags]
        log = self.output_of(*command, "-var", "steps", str(steps), "-log", "none")
        seconds = float(log.split("Loop time of")[1].split()[0])
        cpu_share = float(log.split("% CPU use")[0].split()[-1]) / 100
        return fluid * steps / (seconds * cpu_share)

    def bench(self, scene: str, flags: str = ONE_THREAD, clock: str = "cpu_second") -> float:
        """gpusph's particle-steps per CPU-second, or per second of wall time."""
        log = self.output_of(self.program, "bench", SCENES / scene, "--json", *flags.split())
        result = json.loads(log)["measurements"][0]
        print(f"  ({result['device']})", end="")
        return float(result[f"particle_steps_per_{clock}"])

    def run(self, scene: str, name: str, flags: str) -> tuple[Path, float]:
        """Run gpusph to a scene's end. Returns the last frame, and all the CPU-seconds it took."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        flags += f" {ONE_THREAD} --frames 1 --out {name} --overwrite --quiet"
        self.output_of(self.program, SCENES / scene, *flags.split())
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return self.folder / name / "frame_00001.vtu", seconds
