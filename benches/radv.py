"""Print what AMD's compiler makes of the shaders: registers, occupancy and instructions.

It needs no GPU, only Mesa's RADV (Debian's mesa-vulkan-drivers), which is told to imitate a chip.
Nothing runs, so these are counts and not timings.

The count for a particle-step is for a particle far from walls. It weights the sweeps' loops by
the trips below, takes all other code once, and leaves out stages with no thread for each particle.
"""

import argparse
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import vulkan

PROJECT = Path(__file__).resolve().parent.parent
SWEEPS = ["kinematics", "momentum"]
PER_PARTICLE = ["drift", "scatter", "gather"]
STEPS_BETWEEN_REGROUPS = 32


@dataclass
class Flow:
    """A shipped scene, and the mean trips of a particle's loops."""

    scene: str
    dimensions: int
    pairs: int
    candidates: int
    rows: int


FLOWS = [
    Flow("patch", 2, 50, 94, 3),
    Flow("drop_3d", 3, 113, 376, 9),
    Flow("dam_break_3d", 3, 113, 376, 9),
]


def instructions(lines: list[str], kind: str = "") -> int:
    """How many begin with `kind`. Labels are not indented."""
    return sum(line.startswith("\t" + kind) for line in lines)


def loops(lines: list[str]) -> list[range]:
    """The lines of each loop, from its label to its last branch back."""
    labels = {line.rstrip(":"): at for at, line in enumerate(lines) if line.startswith("BB")}
    ends = {}
    for at, line in enumerate(lines):
        branch = re.match(r"\ts_c?branch\w* (BB\d+)", line)
        if branch and labels[branch[1]] < at:
            ends[labels[branch[1]]] = at
    return [range(start, end + 1) for start, end in sorted(ends.items())]


def sweep_cost(lines: list[str], flow: Flow, searches: bool) -> tuple[float, str]:
    """Instructions for one particle in a scene with no walls, and a note on the inner loops."""
    every = loops(lines)
    inner = [loop for loop in every if not any(other.start in loop[1:] for other in every)]
    bodies = {loop: lines[loop.start : loop.stop] for loop in inner}
    pair = next(loop for loop in inner if re.search(r"v_(rsq|sqrt)", "".join(bodies[loop])))
    tests = [loop for loop in inner if loop.stop <= pair.start]
    tests = [loop for loop in tests if instructions(bodies[loop], "v_cvt_f32_i32")]
    # A loop that tests several candidates at once overshoots the end of each row.
    width = instructions(bodies[tests[0]], "v_cvt_f32_i32") // flow.dimensions
    test_trips = (flow.candidates + flow.rows * (width - 1) / 2) / width * searches
    # The loop over rows lies in one over batches, of which 3D has up to three.
    around = [loop for loop in every if tests[0].start in loop and loop not in inner]
    trips = [1.0] * len(lines)
    for loop, count in [
        (around[0], flow.rows // 3),
        *[(loop, flow.rows) for loop in around[1:]],
        *[(loop, test_trips / len(tests)) for loop in tests],
        (pair, flow.pairs),
    ]:
        trips[loop.start : loop.stop] = [count] * len(loop)
    total = sum(count for count, line in zip(trips, lines, strict=True) if line.startswith("\t"))
    note = f"{instructions(bodies[pair], 'v_')} vector instructions a pair"
    if searches:
        note += f", {instructions(bodies[tests[0]], 'v_') / width:.1f} a candidate"
    return total, note


def compile_stage(compiler: vulkan.Compiler, path: Path) -> tuple[dict[str, int], list[str]]:
    """The statistics and the assembly of a stage, given its .wgsl file."""
    kinds = {"<uniform": vulkan.UNIFORM_BUFFER, "<storage": vulkan.STORAGE_BUFFER}
    spaces = re.findall(r"@binding\(\d+\) var(<\w+|)", path.read_text())
    bindings = [kinds.get(space, vulkan.STORAGE_IMAGE) for space in spaces]
    code, entry = path.with_suffix(".spv").read_bytes(), path.suffixes[0][1:]
    figures, assembly = compiler.compile(code, entry, bindings)
    return figures, [line.split(";")[0].rstrip() for line in assembly.splitlines()]


def report(compiler: vulkan.Compiler, program: Path, flow: Flow, folder: Path) -> None:
    """Print each stage as shipped, and then the cost of a step with the walls taken away."""
    for name, flags in [("shipped", []), ("open", ["--set", "walls=[]", "--set", "probes=[]"])]:
        scene = PROJECT / "scenes" / f"{flow.scene}.ron"
        subprocess.check_output([program, "shaders", scene, "--out", folder / name, *flags])
    print(f"\n{flow.scene:<18}VGPRs  Waves  Spills  Shared bytes  Instructions")
    for path in sorted((folder / "shipped").glob(f"{flow.scene}.*.wgsl")):
        figures, _ = compile_stage(compiler, path)
        spills = figures["Spilled SGPRs"] + figures["Spilled VGPRs"] + figures["Scratch size"]
        print(
            f"  {path.suffixes[0][1:]:<16}{figures['VGPRs']:>5}{figures['Subgroups per SIMD']:>7}"
            f"{spills:>8}{figures['LDS size']:>14}{figures['Instructions']:>14}"
        )

    paths = {path.suffixes[0][1:]: path for path in folder.glob(f"open/{flow.scene}.*.wgsl")}
    if not set(SWEEPS) <= paths.keys():
        raise SystemExit(f"error: no sweeps were written for {flow.scene}")
    total = 0.0
    for stage, path in sorted(paths.items()):
        text, lines = path.read_text(), compile_stage(compiler, path)[1]
        if stage in SWEEPS:
            recalls = stage == "momentum" and "const KEEPS_HITS = true" in text
            cost, note = sweep_cost(lines, flow, searches=not recalls)
            print(f"  {stage}: {note}")
            total += cost
        elif stage.startswith("regroup"):
            total += instructions(lines) / STEPS_BETWEEN_REGROUPS
        elif stage in PER_PARTICLE:
            total += instructions(lines)
    print(f"  {total:,.0f} instructions a particle-step")


def main() -> None:
    """Report on a 2D flow and two in 3D."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chip", default="navi21", help="as RADV_FORCE_FAMILY names it")
    parser.add_argument("--program", type=Path, help="a gpusph binary, in place of building one")
    options = parser.parse_args()
    if options.program is None:
        subprocess.check_call(["cargo", "build", "--release", "--locked"], cwd=PROJECT)
    os.environ["RADV_FORCE_FAMILY"] = options.chip
    os.environ["VK_ICD_FILENAMES"] = ":".join(
        map(str, Path("/usr/share/vulkan/icd.d").glob("radeon_icd*.json"))
    )
    compiler = vulkan.Compiler()
    print(compiler.name)
    for flow in FLOWS:
        with tempfile.TemporaryDirectory() as folder:
            program = options.program or PROJECT / "target/release/gpusph"
            report(compiler, program, flow, Path(folder))


if __name__ == "__main__":
    main()
