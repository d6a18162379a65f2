"""Halve and double each constant of the physics, and write the table of docs/constants.md.

It builds a copy of gpusph in which the environment sets those constants, and runs the coarse
validation cases that bear on each. With --check, it only holds the table to the code.
"""

import argparse
import csv
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parent.parent
PAGE = PROJECT / "docs/constants.md"
MARKER = "<!-- benches/constants.py writes what follows, but keeps the sources. -->\n"
HEADER = """
| Constant | Value | Source | The figure that moves most | Halved | As it is | Doubled |
| --- | --- | --- | --- | --- | --- | --- |
"""
DECLARATION = re.compile(r"const ([A-Z_0-9]+): (?:f64|\[f64; 2\]) = (.*);")
# Imports, comments, declarations and strings, in which a name stays as it is.
UNTOUCHED = re.compile(r'(^\s*(?:pub )?use [^;]*;|//.*$|const [A-Z_0-9]+:.*;$|"[^"\n]*")', re.M)
# These size the neighbour search or the units of whole numbers.
STRUCTURAL = {"SUPPORT", "TINY_SQUARE", "WHOLE_TURN", "TALLY_SCALE"}
# No validation case has a fluid that freezes.
FREEZING = {"LARGEST_SHIFT", "REARRANGEMENT", "FROZEN"}
# These are the law of the wall as it is published.
PUBLISHED = {"KARMAN", "ROUGH_LENGTH", "SMOOTH_LENGTH"}

WATER = ["still_water", "standing_wave", "dam_break_lobovsky", "turned_patch", "taylor_green"]
TENSION = ["resting_drop", "oscillating_drop", "sessile_drop"]
RINGS = ["drop_axisymmetric", "beads_on_a_string"]
WALLS = ["confined_cylinder", "channel_re500", "couette"]
SOUND = ["syringe", "dam_break_lobovsky"]
# The cases for a constant, or else for its file. All others take WATER.
CASES = {
    "catenary": ["moored_box"],
    "eddy_viscosity": ["rough_channel", "hydraulic_jump"],
    "contact": ["bounce"],
    "guard": ["bounce", "dam_break_lobovsky"],
    "reaction": ["still_water"],
    "cycle": ["creeping_flow", "yield_film"],
    "kernel": ["turned_patch"],
    "mode": ["yield_film", "channel_ptt"],
    "opening": ["open_channel"],
    "ring": RINGS,
    "axisymmetry": RINGS,
    "capillarity": TENSION,
    "compaction": ["shaken_tank", "still_water", "dam_break_lobovsky"],
    "crowding": ["two_layers", "rising_bubble"],
    "mixture": ["two_layer_channel"],
    "restraint": ["folding_jet"],
    "stretch_diffusion": ["confined_cylinder", "drop_oldroyd_b"],
    "walls": WALLS,
    "screen": ["die_swell"],
    "time_step": SOUND,
    "tuning": SOUND,
    "FINEST_GAP": WALLS,
    "FREE_SLIP_SHARE": ["slow_tow", "standing_wave"],
    "RECALL": TENSION,
    "RIPPLE_SHARE": TENSION,
}
# No validation case has a contact, so a disc is thrown at the floor of a shallow pool.
BOUNCE = """Scene(version: 1, spacing: 0.01, end_time: 0.8, gravity: (0, -9.81),
fluid: (density: 1000), fill: [(shape: Box(min: (0, 0), max: (0.6, 0.04)))],
walls: [(shape: Tank(min: (0, 0), max: (0.6, 0.3))), (name: "disc",
shape: Disc(center: (0.1, 0.15), radius: 0.05), body: (density: 5000, velocity: (0.5, -1)))])"""


@dataclass
class Constant:
    name: str
    file: str
    value: str

    def numbers(self) -> list[float]:
        return [float(part) for part in self.value.strip("[]").split(",")]


@dataclass
class Figure:
    measured: float
    # The change that would use up its mark.
    scale: float


def constants() -> list[Constant]:
    files = sorted((PROJECT / "src/physics").rglob("*.rs"))
    return [
        Constant(name, file.stem, value)
        for file in files
        if file.stem != "tests"
        for name, value in DECLARATION.findall(file.read_text())
    ]


def build(varied: list[Constant], folder: Path) -> Path:
    """Build a copy whose constants are read from the environment, and return the program."""
    ignored = shutil.ignore_patterns("target", ".git")
    shutil.copytree(PROJECT, folder, ignore=ignored)
    names = re.compile(rf"(?:\w+::)*\b({'|'.join(one.name for one in varied)})\b")
    for file in (folder / "src").rglob("*.rs"):
        text = file.read_text()
        # Other folders have constants of their own, whose names may be the same.
        if "physics" in file.parts or re.search(r"use crate::physics::", text):
            parts = UNTOUCHED.split(text)
            parts[::2] = [names.sub(r"crate::physics::VARIED.\1", part) for part in parts[::2]]
            file.write_text("".join(parts))
    kinds = {one.name: "[f64; 2]" if len(one.numbers()) == 2 else "f64" for one in varied}
    members = "".join(f"pub {name}: {kind}," for name, kind in kinds.items())
    values = "".join(
        f'{one.name}: std::env::var("{one.name}")'
        f".map_or({one.value}, |text| serde_json::from_str(&text).unwrap()),"
        for one in varied
    )
    with (folder / "src/physics/mod.rs").open("a") as module:
        module.write(
            f"pub struct Varied {{ {members} }}\npub static VARIED: std::sync::LazyLock<Varied> ="
            f" std::sync::LazyLock::new(|| Varied {{ {values} }});\n"
        )
    target = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target/constants"))
    command = ["cargo", "build", "--release", "--target-dir", str(target)]
    built = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if built.returncode:
        sys.exit(built.stderr)
    return target / "release/gpusph"


def scale_of(requirement: dict[str, Any]) -> float:
    test, tolerance = requirement["test"], requirement["tolerance"]
    reference = test.get("PercentOf", 100) if isinstance(test, dict) else 100
    return float(abs(tolerance * reference / 100)) or 1


def measure(program: Path, case: str, setting: dict[str, str]) -> dict[str, Figure]:
    """A case's figures. It has none if it fails, or takes over a minute."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        (out / "bounce.ron").write_text(BOUNCE)
        task = ["bounce.ron"] if case == "bounce" else ["validate", "--quick", case]
        command = [str(program), *task, "--backend", "cpu", "--threads", "1", "--out", "run"]
        try:
            subprocess.run(
                command, cwd=out, env=os.environ | setting, capture_output=True, timeout=60
            )
            if case == "bounce":
                rows = list(csv.DictReader((out / "run/history.csv").open()))
                lowest = min(float(row["disc_position_y"]) for row in rows)
                return {"`bounce`, greatest overlap (spacings)": Figure(5 - lowest / 0.01, 0.1)}
            figures = json.loads((out / f"run/{case}_quick.json").read_text())["figures"]
        except (subprocess.TimeoutExpired, FileNotFoundError):
            return {}
    return {
        f"`{case}`, {one['name']}": Figure(one["measured"], scale_of(one["requirement"]))
        for one in figures
        if one["requirement"] and one["measured"] is not None
    }


def effect(usual: dict[str, Figure], half: dict[str, Figure], double: dict[str, Figure]) -> str:
    """The last four cells of a row."""

    def moves(name: str) -> float:
        own = usual[name]
        return sum(
            abs(other[name].measured - own.measured) / own.scale if name in other else math.inf
            for other in (half, double)
        )

    name = max(usual, key=moves)
    if moves(name) < 0.02:
        return "None | | |"
    runs = (half, usual, double)
    cells = [f"{run[name].measured:.4g}" if name in run else "Fails" for run in runs]
    return " | ".join([name, *cells])


def effects(program: Path, varied: list[Constant]) -> dict[str, str]:
    cases = {one.name: CASES.get(one.name, CASES.get(one.file, WATER)) for one in varied}
    usual = {case: measure(program, case, {}) for case in set().union(*cases.values())}

    def study(one: Constant) -> str:
        runs = [{name: found for case in cases[one.name] for name, found in usual[case].items()}]
        for factor in (0.5, 2):
            numbers = [factor * number for number in one.numbers()]
            setting = {one.name: json.dumps(numbers if len(numbers) == 2 else numbers[0])}
            each = [measure(program, case, setting) for case in cases[one.name]]
            runs.append({name: found for figures in each for name, found in figures.items()})
        print(one.name, effect(*runs), flush=True)
        return effect(*runs)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(cases, pool.map(study, varied), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="run nothing, and write nothing")
    arguments = parser.parse_args()
    text, _, table = PAGE.read_text().partition(MARKER)
    rows = re.findall(r"^\| `(\w+)` \| (.*?) \| (.*?) \|", table, re.M)
    if arguments.check:
        differing = {(one.name, one.value) for one in constants()} ^ {row[:2] for row in rows}
        sys.exit(f"{PAGE.name} and the code differ in {sorted(differing)}" if differing else 0)
    varied = [one for one in constants() if one.name not in STRUCTURAL | FREEZING | PUBLISHED]
    with tempfile.TemporaryDirectory() as folder:
        found = effects(build(varied, Path(folder) / "gpusph"), varied)
    sources = {name: source for name, _, source in rows}
    lines = [
        f"| `{one.name}` | {one.value} | {sources.get(one.name, 'Trial')} | "
        f"{found.get(one.name, 'Not varied | | |')} |\n"
        for one in constants()
    ]
    PAGE.write_text(text + MARKER + HEADER + "".join(lines))


if __name__ == "__main__":
    main()
