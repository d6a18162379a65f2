"""Runs that write a folder, and folders that runs have written."""

import base64
import csv
import json
import operator
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from . import _native
from ._arrays import Floats
from .errors import InputError
from .frame import Frame
from .sample import FIELDS, Sample, points_of
from .scene import AnyPath, Scene
from .simulation import Backend, hardware, step_count, warn


class Run:
    """A run's folder. The run may have failed, or still be going: each call reads it anew."""

    def __init__(self, folder: AnyPath) -> None:
        _native.frame_times(folder)
        self.folder = Path(folder).absolute()
        stored = Scene.load(self.folder / "scene.ron")
        name = self.summary.get("scene") or stored.name
        self.scene = Scene.parse(stored.to_ron(), name)

    @property
    def summary(self) -> dict[str, Any]:
        """`summary.json`, or nothing if the run was killed as it started."""
        path = self.folder / "summary.json"
        try:
            return dict(json.loads(path.read_bytes())) if path.exists() else {}
        except (OSError, TypeError, ValueError) as cause:
            raise damaged(path, cause) from None

    @property
    def times(self) -> Floats:
        """Those of its frames."""
        return np.array(_native.frame_times(self.folder), dtype=np.float64)

    @property
    def history(self) -> dict[str, Floats]:
        """Each column of `history.csv`: totals, probes and bodies. A dry probe is NaN."""
        return read_table(self.folder / "history.csv")

    def frame(self, number: int = -1) -> Frame:
        """One of its frames, by default the last."""
        number = self._counted(number)
        return Frame._of(
            self.scene, float(self.times[number]), _native.stored_frame(self.folder, number)
        )

    def sample(self, name: str, frame: int = -1) -> Sample:
        """One of the scene's `samples` at a frame, by default the last."""
        points = points_of(self.scene, name)
        stem = f"sample_{name}_{self._counted(frame):05}"
        is_line = points.ndim == 2
        path = self.folder / (f"{stem}.csv" if is_line else f"{stem}.vti")
        try:
            return Sample._of(
                points, read_line(path) if is_line else read_grid(path, points.shape[:-1])
            )
        except InputError:
            raise
        except (OSError, KeyError, ValueError, ElementTree.ParseError) as cause:
            raise damaged(path, cause) from None

    def _counted(self, number: int) -> int:
        count = len(self.times)
        if not -count <= operator.index(number) < count:
            mend = (
                f"choose from 0 to {count - 1}" if count else "run it with `output.frames` above 0"
            )
            raise InputError(f"{self.folder}: this run has no frame {number}; {mend}")
        return number % count

    def __repr__(self) -> str:
        return f"<Run of {self.scene.name} in {self.folder}: {len(self.times)} frames>"


def run(
    scene: Scene | AnyPath,
    out: AnyPath | None = None,
    *,
    steps: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
    watch: bool | int = False,
    progress: bool = False,
    backend: Backend = "auto",
    adapter: str | int | None = None,
    threads: int | None = None,
) -> Run:
    """Run a scene, or a scene file, into a folder as the command line does, and open that.

    `watch` is True for a live view at a free port, or else a port's number. `progress` shows that
    on standard error. Ctrl-C saves a checkpoint, and then raises KeyboardInterrupt.
    """
    if not 0 <= watch < 2**16:
        raise InputError(f"`watch` must be True or a port from 1 to 65535, not {watch}")
    port = None if watch is False else 0 if watch is True else watch
    plan = (None if steps is None else step_count("steps", steps), resume, overwrite)
    with placed(scene, out, resume, overwrite) as (native, results):
        running = _native.Running(native, results, hardware(backend, adapter, threads), plan, port)
    with closing(running):
        warn(running.warnings)
        if running.url:
            print(f"Watch it at {running.url}", flush=True)
        running.complete(progress, warn)
    return Run(results)


@contextmanager
def placed(
    scene: Scene | AnyPath, out: AnyPath | None, resume: bool, overwrite: bool
) -> Iterator[tuple[_native.Scene, Path]]:
    """A scene and its folder, with the files that it holds. They go again if no run starts."""
    scene = scene if isinstance(scene, Scene) else Scene.load(scene)
    folder = Path("out", scene.name) if out is None else Path(out)
    if resume and overwrite:
        raise InputError("give `resume` or `overwrite`, not both")
    # The folder's scene.ron names them, so that it reproduces the run.
    is_new, written = not folder.exists(), scene._write_files(folder)
    try:
        yield scene._found_in(folder), folder.absolute()
    except InputError:
        stored = folder / "scene.ron"
        with suppress(OSError):
            for file in written:
                if not stored.exists() or file.name.encode() not in stored.read_bytes():
                    file.unlink()
            if is_new:
                folder.rmdir()
        raise


def damaged(path: Path, cause: Exception) -> InputError:
    """For a file of a run that cannot be read."""
    return InputError(f"{path}: cannot read it: {cause}. Restore it, or run the scene again")


def read_table(path: Path) -> dict[str, Floats]:
    """A row that a kill cut short is left out."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            names, *rows = csv.reader(line for line in file if line.endswith("\n"))
        table = np.array([[float(cell or "nan") for cell in row] for row in rows])
        # The file guards a name that a spreadsheet would take for a formula.
        names = [re.sub(r"^'(?=\s*[-=+@])", "", name) for name in names]
        return dict(zip(names, table.reshape(len(rows), len(names)).T.copy(), strict=True))
    except (OSError, ValueError, csv.Error) as cause:
        raise damaged(path, cause) from None


def read_line(path: Path) -> dict[str, Floats]:
    """Each field, with its components side by side."""
    table = read_table(path)
    return {
        field: np.column_stack([table[name] for name in table if name.startswith(field)])
        for field in FIELDS
        if any(name.startswith(field) for name in table)
    }


def read_grid(path: Path, shape: tuple[int, ...]) -> dict[str, Floats]:
    """The same, with x as the first index. In the file it changes fastest."""
    texts = {one.get("Name"): one.text or "" for one in ElementTree.parse(path).iter("DataArray")}

    def values(field: str) -> Floats:
        # Eight bytes of length come first.
        flat = np.frombuffer(base64.b64decode(texts[field]), "<f4", offset=8).astype(np.float64)
        return np.moveaxis(flat.reshape(*shape[::-1], -1).T, 0, -1)

    return {field: values(field) for field in FIELDS if field in texts}
