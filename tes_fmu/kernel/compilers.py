"""Compiling the kernel for this computer: by its own C compiler, else by the one in the `ziglang` package."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from .binding import library_name

# No fused multiply-add, so that every processor rounds alike. Pairing numbers into vectors costs a tenth here.
C_FLAGS = ("-std=c99", "-O2", "-ffp-contract=off", "-fno-math-errno", "-fno-tree-slp-vectorize", "-fomit-frame-pointer")
ZIG = (sys.executable, "-m", "ziglang", "cc")
_LONGEST_COMPILATION = 900  # s; zig first builds its own C library


class NoKernel(Exception):
    """Its text says why there is none."""


def system_compilers() -> list[list[str]]:
    if chosen := os.environ.get("CC", "").strip():
        return [[chosen] if shutil.which(chosen) else shlex.split(chosen)]
    return [[name] for name in ("cc", "gcc", "clang") if shutil.which(name)]


def all_compilers() -> list[list[str]]:
    # zig would tune for this very processor, and the kernel travels in FMUs.
    return system_compilers() + ([[*ZIG, "-mcpu=baseline"]] if find_spec("ziglang") else [])


def compile_library(sources: Mapping[str, bytes], compilers: Sequence[Sequence[str]]) -> bytes:
    """`library.c` as a shared library, by the first compiler that works."""
    name, faults = library_name(), []
    linking = [f"-Wl,-install_name,@rpath/{name}"] if sys.platform == "darwin" else ["-s"]
    # Relative paths keep the result free of this computer's folders.
    arguments = [*C_FLAGS, "-shared", "-fPIC", "-fvisibility=hidden", *linking, "-o", name, "library.c", "-lm"]
    with TemporaryDirectory(prefix="tes-fmu-") as folder:
        for file, data in sources.items():
            Path(folder, file).parent.mkdir(exist_ok=True)
            Path(folder, file).write_bytes(data)
        for compiler in compilers:
            try:
                command = [*compiler, *arguments]
                subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=_LONGEST_COMPILATION)
                return Path(folder, name).read_bytes()
            except (OSError, subprocess.SubprocessError) as error:
                faults.append(f"{'ziglang' if 'ziglang' in compiler else compiler[0]} failed ({_cause(error)})")
    raise NoKernel("; ".join(faults) or "no C compiler was found")


def _cause(error: Exception) -> str:
    if isinstance(error, subprocess.CalledProcessError):
        lines = error.stderr.decode(errors="replace").splitlines()
        return str(next((line for line in lines if "error" in line), f"status {error.returncode}"))[:200]
    return getattr(error, "strerror", None) or "it took too long"
