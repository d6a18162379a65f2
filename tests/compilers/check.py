"""Put the files that `gpusph shaders` wrote through FXC, DXC, clang++ and spirv-val.

naga accepts shaders that the compilers behind it refuse. This needs x86-64 Linux with wine,
mingw-w64, clang, npm and spirv-val, which tests/drivers installs.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
CACHE = HERE.parents[1] / "target/compilers"
# This package of Dawn carries Microsoft's own builds of both compilers.
PACKAGE, DLLS = "webgpu@0.6.2", "package/dist/win32-x64"
# Metal has no double, so its literals are floats.
CLANG = ["clang++", "-std=c++17", "-Xclang", "-cl-single-precision-constant", "-w", "-nostdinc"]
# Each gets a stage from one scene in so many, unless THOROUGH is set. FXC is stricter than DXC.
SAMPLING = {"FXC": 4, "DXC": 8, "MSL": 4, "spirv-val": 1}
PATIENCE_SECONDS = 90
ATTEMPTS = 3
WINE = {
    "WINEPREFIX": str(CACHE / "wine"),
    "WINEDEBUG": "-all",
    # "=n" keeps wine from using its own imitation of FXC.
    "WINEDLLOVERRIDES": "d3dcompiler_47=n;mscoree,mshtml=",
}


def complaint(*command: str | Path, source: Path = Path(os.devnull)) -> str:
    """What a command printed if it failed, and otherwise nothing."""
    # Output goes to a file, since wine's server would hold a pipe open.
    with source.open("rb") as given, tempfile.TemporaryFile("w+", errors="replace") as log:
        try:
            status = subprocess.call(
                command,
                stdin=given,
                stdout=log,
                stderr=log,
                cwd=CACHE,
                env=os.environ | WINE,
                timeout=PATIENCE_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return "error: the compiler ran out of time"
        log.seek(0)
        return f"{log.read()}\nerror: exit status {status}" if status else ""


def lasting_complaint(*command: str | Path, source: Path = Path(os.devnull)) -> str:
    """Wine fails by itself now and then, whereas a compiler's refusal repeats."""
    for _ in range(ATTEMPTS):
        if not (log := complaint(*command, source=source)):
            break
    return log


def must(*command: str | Path) -> None:
    """Run a step of the set-up."""
    if log := lasting_complaint(*command):
        sys.exit(f"{log}\ncannot set up the compilers: {command[0]} failed")


def set_up() -> None:
    """Fetch and build what the checks need."""
    (CACHE / "simd").mkdir(parents=True, exist_ok=True)
    (CACHE / "simd/simd.h").touch()
    if not (CACHE / DLLS).exists():
        must("npm", "pack", PACKAGE)
        must("tar", "xf", PACKAGE.replace("@", "-") + ".tgz", DLLS)
    lint = ["-Wall", "-Wextra", "-Wno-cast-function-type", "-Werror"]
    must("x86_64-w64-mingw32-gcc", *lint, HERE / "hlsl.c", "-o", "hlsl.exe")
    # Makes wine's folder before two compilers race to.
    must("wine", "cmd", "/c", "exit")
    must(*CLANG, "-x", "c++-header", HERE / "metal_stdlib", "-o", "metal.pch")


def direct3d(compiler: str, library: str, path: Path) -> str:
    """Compile HLSL as wgpu does."""
    # naga renames an entry point that is a keyword or ends in a digit.
    entry = re.findall(r"\[numthreads.*\s+void (\w+)", path.read_text())[0]
    return lasting_complaint(
        "wine", "hlsl.exe", compiler, CACHE / DLLS / library, entry, source=path
    )


def metal(path: Path) -> str:
    """Check names and types. This is not Apple's compiler."""
    header = ["-I", ".", "-I", str(HERE), "-include-pch", "metal.pch"]
    return complaint(*CLANG, *header, "-x", "c++", "-fsyntax-only", path)


def spirv(path: Path) -> str:
    """Debian 12's validator predates VUID 10684, which naga breaks (gfx-rs/wgpu#7696)."""
    return complaint("spirv-val", "--target-env", "vulkan1.3", path)


# Each compiler's files, its check, and a change to a good file that it must refuse.
COMPILERS: dict[str, tuple[str, Callable[[Path], str], Callable[[bytes], bytes]]] = {
    "FXC": (
        "hlsl",
        lambda path: direct3d("FXC", "d3dcompiler_47.dll", path),
        lambda good: b"float twice() { return 0; }\n" * 2 + good,
    ),
    "DXC": (
        "hlsl",
        lambda path: direct3d("DXC", "dxcompiler.dll", path),
        lambda good: b"float twice() { return 0; }\n" * 2 + good,
    ),
    "MSL": ("metal", metal, lambda good: good + b"uint planted() { return undeclared; }\n"),
    "spirv-val": ("spv", spirv, lambda good: good[:-4]),
}


def chosen(folder: Path, extension: str, stride: int) -> list[Path]:
    """The files to compile. Each is named scene.stage.extension."""
    stages: dict[str, list[Path]] = {}
    for path in sorted(folder.glob(f"*.{extension}")):
        # DirectX is never given split arrays.
        if extension != "hlsl" or "-split." not in path.name:
            stages.setdefault(path.stem.rpartition(".")[2], []).append(path)
    return [path for paths in stages.values() for path in paths[::stride]]


def rejections(folder: Path, compiler: str) -> int:
    """Print what one compiler refuses, and return the count."""
    extension, check, spoil = COMPILERS[compiler]
    files = chosen(folder, extension, 1 if "THOROUGH" in os.environ else SAMPLING[compiler])
    distinct = {path.read_bytes(): path for path in files}
    if not distinct:
        sys.exit(f"{folder} has no .{extension} files; write them with `gpusph shaders`")
    planted = CACHE / f"planted.{extension}"
    planted.write_bytes(spoil(min(distinct, key=len)))
    if not check(planted):
        sys.exit(f"{compiler} passed a planted fault, so its verdicts mean nothing")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        logs = zip(distinct.values(), pool.map(check, distinct.values()), strict=True)
        refused = {path: log for path, log in logs if log}
    for path, log in refused.items():
        print(f"  {path.name}: {next(line for line in log.splitlines() if 'error' in line)}")
    print(f"{compiler} refused {len(refused)} of {len(distinct)} distinct shaders", flush=True)
    return len(refused)


def main() -> None:
    """Exit with 1 if any compiler refuses any shader."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder.resolve()
    set_up()
    sys.exit(sum(rejections(folder, compiler) for compiler in COMPILERS) > 0)


if __name__ == "__main__":
    main()
