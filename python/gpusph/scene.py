"""Scenes: from a file, from text, or from Python's values."""

import json
import os
import threading
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Self

from . import _native
from ._ron import Writer, from_json
from .errors import InputError, RunError
from .variants import Variant

AnyPath = str | os.PathLike[str]


def builtin_scenes() -> list[str]:
    """The names that `Scene.builtin` takes."""
    return _native.builtin_names()


class Scene:
    """A description of a flow, with the fields of docs/scenes.md. It never changes.

    Brackets of named fields are dicts, and `version` may be left out. Files are found from the
    current folder. `name` is what messages and results call the scene.
    """

    _inner: _native.Scene
    _files: dict[str, bytes]
    # Python would otherwise take it for a sequence.
    __iter__ = None

    def __init__(self, *, name: str = "scene", **fields: Any) -> None:
        writer = Writer()
        lines = writer.fields({"version": 1} | fields, [])
        if writer.is_flat and "dimensions" not in fields:
            lines.append("dimensions: 2")
        text = "".join(f"    {line},\n" for line in lines)
        self._inner = _native.Scene.parse(f"Scene(\n{text})\n", f"{name}.ron")
        self._files = writer.files

    @classmethod
    def _of(cls, native: _native.Scene, files: Mapping[str, bytes]) -> Self:
        scene = object.__new__(cls)
        scene._inner = native
        scene._files = {name: files[name] for name in native.relocated(list(files), "")[1]}
        return scene

    @classmethod
    def _restored(cls, text: str, name: str, files: Mapping[str, bytes]) -> Self:
        return cls._of(_native.Scene.parse(text, f"{name}.ron"), files)

    @classmethod
    def load(cls, path: AnyPath) -> Self:
        """Read a scene file. The files that it names are found relative to it."""
        return cls._of(_native.Scene.load(path), {})

    @classmethod
    def parse(cls, text: str, name: str = "scene") -> Self:
        """Read a scene from its text."""
        return cls._restored(text, name, {})

    @classmethod
    def builtin(cls, name: str) -> Self:
        """One of the scenes that `gpusph new` writes."""
        (own, text), *others = _native.builtin_files(name)
        return cls._of(
            _native.Scene.parse(text, own), {file: data.encode() for file, data in others}
        )

    @property
    def name(self) -> str:
        """Its file's name without the extension, or the one that it was given."""
        return self._inner.name()

    @property
    def dimensions(self) -> int:
        """2 or 3."""
        return self._inner.dimensions()

    @property
    def end_time(self) -> float:
        """In seconds."""
        return float(self["end_time"])

    def replace(self, changes: Mapping[str, Any] | None = None, /, **fields: Any) -> Self:
        """A copy with other values. The keys of `changes` are dotted paths, as for `--set`."""
        writer, every = Writer(), {**(changes or {}), **fields}
        texts = [(path, writer.write(value, parts(path))) for path, value in every.items()]
        return self._of(self._inner.changed(texts), self._files | writer.files)

    def __getitem__(self, path: str) -> Any:
        """The value at a dotted path, such as `fluid.model.viscosity` or `walls.0.shape`."""
        value = from_json(json.loads(self._inner.to_json()))
        for part in parts(path):
            if isinstance(value, Variant):
                is_list = bool(value.values) and isinstance(value.values[0], list)
                value = value.values[0] if is_list else value.fields or list(value.values)
            if isinstance(value, list):
                value = {str(index): one for index, one in enumerate(value)}
            known = list(value) if isinstance(value, dict) else []
            if part not in known:
                mend = f"use one of `{'`, `'.join(known)}`" if known else "it holds no fields"
                for likely in get_close_matches(part, known, 1):
                    mend = f"did you mean `{likely}`?"
                raise InputError(f"cannot read {path}: there is no `{part}` there; {mend}")
            value = value[part]
        return value

    def to_ron(self) -> str:
        """Every field, as a scene file has them."""
        return self._inner.to_ron()

    def save(self, path: AnyPath) -> None:
        """Write a scene file, with any arrays or built-in mesh in files beside it."""
        self._write_files(Path(path).parent)
        write(Path(path), self._inner.relocated(list(self._files), "")[0].to_ron().encode())

    def _write_files(self, folder: Path) -> list[Path]:
        """Write the files that it holds in memory, and return those that are new there."""
        new = []
        for name, contents in self._files.items():
            if not (folder / name).exists():
                new.append(folder / name)
                write(folder / name, contents)
            elif (folder / name).read_bytes() != contents:
                raise InputError(
                    f"{folder / name}: it exists already; rename it, or choose another folder"
                )
        return new

    def _found_in(self, folder: Path) -> _native.Scene:
        """With the files that it holds in memory looked for in a folder."""
        return self._inner.relocated(list(self._files), folder.absolute())[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return self._restored, (self.to_ron(), self.name, self._files)

    def __repr__(self) -> str:
        size = f"{self.dimensions}D, spacing {self['spacing']} m"
        return f"<Scene {self.name}: {size}, to {self.end_time} s>"


def parts(path: str) -> list[str]:
    """The names and indices of a dotted path."""
    return [part for part in path.replace("[", ".").replace("]", "").split(".") if part] or [path]


def write(path: Path, contents: bytes) -> None:
    """The file is whole or absent, even if several threads or processes write it at once."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.{threading.get_ident()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(contents)
        partial.replace(path)
    except OSError as cause:
        raise RunError(
            f"cannot write {path}: {cause.strerror}. Check that the disk has room and the folder is"
            " writable"
        ) from None
