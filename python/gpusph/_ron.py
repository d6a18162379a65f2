"""Between Python's values and a scene's."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from .errors import InputError
from .variants import Variant

# A string in one of these is written as it stands, since they hold names and never text.
NAMED = {
    *["model", "modes", "shape", "minus", "face", "measure", "over", "condition", "locked"],
    *["profile", "knots", "neighbor_distance", "artificial_viscosity", "wave", "maker"],
}
# These are lists. Any other sequence is a vector, which takes round brackets.
LISTS = {
    "without",
    *["fluids", "interfaces", "fill", "inlets", "outlets", "walls", "probes", "samples", "modes"],
    *["waves", "absorbers", "springs", "moorings", "locked", "Union", "Intersection"],
}
DEEPEST = 48


@dataclass(frozen=True)
class HeldFile:
    """A file that a scene keeps in memory."""

    name: str
    contents: bytes
    is_flat: bool

    def __repr__(self) -> str:
        return f"<{self.name}>"


class Writer:
    """Writes values as a scene file has them, and collects the files that they hold."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        # Whether it has met particles in a plane, which make a scene 2D as a vector would.
        self.is_flat = False

    def write(self, value: Any, path: list[str], owner: str = "") -> str:
        """`path` leads to the value, and `owner` is the name of the variant that holds it."""
        field = next((part for part in reversed(path) if not part.isdigit()), "")
        if len(path) > 2 * DEEPEST:
            raise InputError(f"{path[0]}: brackets may nest {DEEPEST} deep; use one Union instead")
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        match value:
            case None:
                return "None"
            case bool():
                return str(value).lower()
            case Integral():
                return str(int(value))
            case Real():
                return repr(float(value)).replace("nan", "NaN")
            case HeldFile():
                self.files[value.name] = value.contents
                self.is_flat |= value.is_flat
                return quoted(value.name)
            case str() if field in NAMED or path[-1] == "polymer_stress":
                return value
            case str() | os.PathLike():
                return quoted(os.fsdecode(value).replace("\\", "/" if field == "file" else "\\"))
            case Variant():
                values = value.values
                if value.name in LISTS and values and not is_sequence(values[0]):
                    values = (values,)
                items = [self.write(one, [*path, "0"], value.name) for one in values]
                return f"{value.name}({', '.join(items + self.fields(value.fields, path))})"
            case Mapping():
                return f"({', '.join(self.fields(value, path))})"
            case _ if is_sequence(value):
                items = [self.write(one, [*path, str(index)]) for index, one in enumerate(value)]
                is_list = path[-1] in LISTS or owner in LISTS
                is_list |= path[-1] == "points" and any(item.startswith("(") for item in items)
                return ("[{}]" if is_list else "({})").format(", ".join(items))
        raise InputError(
            f"{'.'.join(path)}: a scene cannot hold {value!r}; give a number, a string, a sequence,"
            " a dict or a variant such as gpusph.Box(..)"
        )

    def fields(self, values: Mapping[str, Any], path: list[str]) -> list[str]:
        """Each as `name: value`."""
        return [f"{name}: {self.write(one, [*path, str(name)])}" for name, one in values.items()]


def is_sequence(value: Any) -> bool:
    """Whether it is written as a list or a vector."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def quoted(text: str) -> str:
    """As a string in a scene."""
    if any("\ud800" <= letter <= "\udfff" for letter in text):
        raise InputError(f"{text!r} is not Unicode, which a scene's text must be; rename it")
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def from_json(value: Any) -> Any:
    """JSON has a variant's values under its name."""
    if isinstance(value, list):
        return [from_json(one) for one in value]
    if not isinstance(value, dict):
        return value
    fields = {name: from_json(one) for name, one in value.items()}
    name, inner = next(iter(fields.items()), ("", None))
    if not name[:1].isupper():
        return fields
    return Variant(name, (), inner) if isinstance(inner, dict) else Variant(name, (inner,), {})
