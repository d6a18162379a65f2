"""A scene stepped in memory."""

import math
import operator
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, floats, unpacked, vectors
from .errors import InputError, SceneWarning
from .frame import Frame
from .sample import Sample, points_of
from .scene import AnyPath, Scene

Backend = Literal["auto", "gpu", "cpu", "reference"]
MOST_STEPS = 2**64 - 1


class Simulation:
    """A scene, or a scene file, on a back end. It writes no files.

    The keywords are the command line's flags. Other threads run while it steps, and after Ctrl-C it
    can go on from where it stopped.
    """

    def __init__(
        self,
        scene: Scene | AnyPath,
        *,
        backend: Backend = "auto",
        adapter: str | int | None = None,
        threads: int | None = None,
    ) -> None:
        self.scene = scene if isinstance(scene, Scene) else Scene.load(scene)
        with tempfile.TemporaryDirectory() as folder:
            self.scene._write_files(Path(folder))
            found = self.scene._found_in(Path(folder))
            self._inner = _native.Simulation(found, hardware(backend, adapter, threads))
        self._told: set[int] = set()
        warn(self._inner.warnings())

    @property
    def time(self) -> float:
        """In seconds."""
        return self._inner.clock()[0]

    @property
    def steps(self) -> int:
        """The number taken."""
        return self._inner.clock()[1]

    @property
    def device(self) -> str:
        """The name of the GPU or processor in use."""
        return self._inner.device()

    @property
    def verdict(self) -> Literal["sound", "suspect"]:
        """Whether the flow has kept the laws of physics so far."""
        return "suspect" if self.reasons else "sound"

    @property
    def reasons(self) -> list[str]:
        """For each law that it has broken: how much, where, since when, and what to try."""
        return self._inner.reasons()

    def _news(self) -> list[str]:
        """The warnings of laws that are newly broken."""
        news = {law: text for law, text in self._inner.suspicions() if law not in self._told}
        self._told.update(news)
        return list(news.values())

    def advance_to(self, time: float) -> None:
        """Step to exactly this time. One that has passed takes no step."""
        self._inner.advance(time, MOST_STEPS)
        warn(self._news())

    def step(self, count: int = 1) -> None:
        """Take this many steps, past the scene's end if need be."""
        last, end = self.steps + step_count("count", count), self.scene.end_time
        while self.steps < last:
            # Steps are evened out so as to land on a time, and any multiple of the end serves.
            self._inner.advance(end * (math.floor(self.time / end + 1e-9) + 1), last - self.steps)
        warn(self._news())

    def frame(self) -> Frame:
        """Copy the particles."""
        return Frame._of(self.scene, *self._inner.frame())

    def measure(self) -> dict[str, float]:
        """The present row of `history.csv`: totals, probes and bodies. A dry probe is NaN."""
        return dict(self._inner.measure())

    def record(self, times: ArrayLike) -> dict[str, Floats]:
        """Step to each of these times in turn, and return each column that `measure` gives."""
        moments = floats("times", times).ravel()
        if len(moments) == 0 or (np.diff(moments, prepend=self.time * (1 - 1e-12)) < 0).any():
            raise InputError(
                f"`times` must hold times in ascending order, from the present {self.time} s on"
            )
        rows = []
        for time in moments:
            self.advance_to(time)
            rows.append(self.measure())
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def sample(self, where: str | ArrayLike) -> Sample:
        """The fields over one of the scene's `samples`, or at points of 2 or 3 coordinates."""
        points = points_of(self.scene, where) if isinstance(where, str) else vectors("where", where)
        if self.scene.dimensions == 2 and points[..., 2].any():
            raise InputError("the scene is 2D, so the points' z must be zero or left out")
        return Sample._of(points, unpacked(self._inner.sample(points.tobytes())))

    def __repr__(self) -> str:
        return f"<Simulation of {self.scene.name}: t = {self.time:g} s, on {self.device}>"


def hardware(
    backend: str, adapter: str | int | None, threads: int | None
) -> tuple[str, str | None, int | None]:
    """As the compiled module takes it."""
    return backend, None if adapter is None else str(adapter), threads


def step_count(name: str, count: int) -> int:
    """A whole number that is not negative."""
    if not 0 <= operator.index(count) <= MOST_STEPS // 2:
        raise InputError(f"`{name}` must be a number of steps from 0 up, not {count}")
    return operator.index(count)


def warn(messages: Iterable[str]) -> None:
    """Point each at the line that called gpusph."""
    for message in messages:
        warnings.warn(message, SceneWarning, stacklevel=3)
