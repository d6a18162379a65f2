"""Runs with a band of error around each column of their history."""

import json
from dataclasses import dataclass
from typing import Any

from . import _native
from ._arrays import Floats
from .errors import InputError
from .runs import Run, placed, read_table
from .scene import AnyPath, Scene
from .simulation import Backend, hardware, warn


@dataclass(frozen=True)
class Convergence:
    """What `converge` has found. docs/errors.md describes its parts."""

    run: Run
    """The run at the scene's own spacing."""
    bands: dict[str, Floats]
    """The columns of `converge.csv`: `time`, and each `NAME`, `NAME_low` and `NAME_high`."""
    findings: dict[str, dict[str, Any]]
    """For each column by name, its entry in `converge.json`."""
    advice: str | None
    """What the tolerance needs, if one was given."""


def converge(
    scene: Scene | AnyPath,
    out: AnyPath | None = None,
    *,
    tolerance: float | None = None,
    of: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = False,
    backend: Backend = "auto",
    adapter: str | int | None = None,
    threads: int | None = None,
) -> Convergence:
    """Run a scene as `run` does, and four cheaper ones that tell how wrong it is.

    `tolerance` is a share, such as 0.02, of the greatest size of the column that `of` names.
    """
    if (tolerance is None) != (of is None):
        raise InputError("give both `tolerance` and `of`, or neither")
    wanted = None if tolerance is None or of is None else (of, tolerance)
    with placed(scene, out, resume, overwrite) as (native, folder):
        device, plan = hardware(backend, adapter, threads), (resume, overwrite, progress)
        advice = _native.converge(native, folder, device, plan, wanted, warn)
    columns = json.loads((folder / "converge.json").read_bytes())["columns"]
    findings = {column["name"]: column for column in columns}
    return Convergence(Run(folder), read_table(folder / "converge.csv"), findings, advice)
