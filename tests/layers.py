"""Fails if two modules of the crate, or two files of one folder, depend on each other.

A module may use the one that holds it. Test code is left out.
"""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]
SOURCE = Path(__file__).parent.parent / "src"


def read_modules() -> dict[Module, str]:
    """The code of each module, by its path from the crate's root."""
    modules = {}
    for file in SOURCE.rglob("*.rs"):
        parts = file.relative_to(SOURCE).with_suffix("").parts
        if "tests" not in parts and parts != ("main",):
            name = parts[:-1] if parts[-1] in ("mod", "lib") else parts
            modules[name] = file.read_text().split("#[cfg(test)]\nmod tests {")[0]
    return modules


def paths_in(code: str) -> list[str]:
    """Every path that the code imports or spells out."""
    paths: list[str] = re.findall(r"(?:crate|super)(?:::\w+)+", code)
    for statement in re.findall(r"\buse ([\w:{},*\s]*);", code):
        text = re.sub(r"\s", "", statement)
        while group := re.search(r"([\w:]*)\{([^{}]*)\}", text):
            spelt = ",".join(group[1] + item for item in group[2].split(",") if item)
            text = text.replace(group[0], spelt)
        paths += text.split(",")
    return paths


def resolve(path: str, user: Module, modules: dict[Module, str]) -> Module:
    """The module that a path leads into."""
    found = user
    for part in path.split("::"):
        if part == "crate":
            found = ()
        elif part == "super":
            found = found[:-1]
        elif (*found, part) in modules:
            found = (*found, part)
        else:
            break
    return found


def find_cycle(modules: dict[Module, str]) -> list[Module]:
    """Modules that depend on each other, if there are any."""
    graph: TopologicalSorter[Module] = TopologicalSorter()
    for user, code in modules.items():
        for used in (resolve(path, user, modules) for path in paths_in(code)):
            forks = [n + 1 for n in range(min(len(user), len(used))) if user[n] != used[n]]
            if forks:
                graph.add(user[: forks[0]], used[: forks[0]])
    try:
        graph.prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def main() -> None:
    """Check the crate, once the check has found a planted cycle."""
    modules = read_modules()
    if not find_cycle(modules | {("physics",): "use crate::{error, scene::Scene};"}):
        sys.exit("error: a planted cycle went unnoticed")
    if cycle := find_cycle(modules):
        sys.exit("error: these import each other: " + ", ".join("::".join(one) for one in cycle))


if __name__ == "__main__":
    main()
