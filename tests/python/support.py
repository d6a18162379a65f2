"""Scenes and commands that several tests use."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gpusph

PROJECT = Path(__file__).parent.parent.parent
PROGRAM = Path(sys.executable).with_name("gpusph")


def tank(**changes: Any) -> gpusph.Scene:
    """Water at rest, 0.2 m deep."""
    fields = {
        "spacing": 0.02,
        "end_time": 0.1,
        "gravity": (0, -9.81),
        "fluid": {"density": 1000, "model": gpusph.Newtonian(viscosity=0.001)},
        "fill": [{"shape": gpusph.Box(min=(0, 0), max=(0.4, 0.2))}],
        "walls": [{"name": "tank", "shape": gpusph.Tank(min=(0, 0), max=(0.4, 0.4))}],
        "output": {"frames": 2},
    }
    return gpusph.Scene(name="tank", **(fields | changes))


def pier(**changes: Any) -> gpusph.Scene:
    """A 3D tank of still water, with a fixed post in it and a free ball over it."""
    walls = [
        {"shape": gpusph.Tank(min=(0, 0, 0), max=(0.6, 0.4, 0.4))},
        {"shape": gpusph.Box(min=(0.1, 0.125, 0), max=(0.225, 0.25, 0.35))},
        {"shape": gpusph.Sphere(center=(0.45, 0.2, 0.6), radius=0.08), "body": {"density": 500}},
    ]
    fill = [{"shape": gpusph.Box(min=(0, 0, 0), max=(0.6, 0.4, 0.2))}]
    return tank(
        **{"spacing": 0.025, "gravity": (0, 0, -9.81), "fill": fill, "walls": walls} | changes
    )


def command(*arguments: str) -> subprocess.CompletedProcess[str]:
    """Run the installed `gpusph`."""
    return subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, timeout=300)


def wait_until(condition: Callable[[], object]) -> None:
    """The limit only ends a test that would hang."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
