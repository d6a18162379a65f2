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


def command(*arguments: str) -> subprocess.CompletedProcess[str]:
    """Run the installed `gpusph`."""
    return subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, timeout=300)


def wait_until(condition: Callable[[], object]) -> None:
    """The limit only ends a test that would hang."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
