"""C to binaries, by the compiler in the `ziglang` package."""

import os
import platform
import struct
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import fmpy

from ..kernel.compilers import C_FLAGS
from ..model.errors import TankError, unknown

FMI_HEADERS = Path(fmpy.__file__).parent / "c-code"
WARNINGS = ("-Wall", "-Wextra", "-Werror")
_STEERING = ("CPATH", "C_INCLUDE_PATH", "CCC_OVERRIDE_OPTIONS", "ZIG_LIB_DIR", "ZIG_LIBC")
# By FMI's folder: the library's suffix, and zig's targets.
PLATFORMS = {
    "linux64": (".so", ("x86_64-linux-gnu.2.17",)),
    "win64": (".dll", ("x86_64-windows-gnu",)),
    "darwin64": (".dylib", ("x86_64-macos.11.0", "aarch64-macos.11.0")),
}


def chosen_platforms(platforms: Sequence[str]) -> list[str]:
    """`platforms` are FMI's folder names or "all"; none means this computer's."""
    platforms = platforms or [fmpy.platform]
    for name in platforms:
        if name not in (*PLATFORMS, "all"):
            raise unknown("platform", name, [*PLATFORMS, "all"])
    return list(PLATFORMS if "all" in platforms else platforms)


def targets(name: str) -> tuple[str, ...]:
    if name == fmpy.platform == "linux64" and platform.machine() == "aarch64":
        return ("aarch64-linux-gnu.2.17",)  # FMI 2 has one folder for all 64-bit Linux
    return PLATFORMS[name][1]


@contextmanager
def folder_with(sources: Mapping[str, bytes]) -> Iterator[Path]:
    with TemporaryDirectory(prefix="tes-fmu-") as scratch:
        folder = Path(scratch)
        for name, data in sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
        yield folder


def compiler_path() -> Path:
    """The program itself: `python -m ziglang` would start an interpreter for each call."""
    package = find_spec("ziglang")
    if package is None or package.origin is None:
        raise TankError(
            'A native FMU or an export needs the ziglang compiler. In the clone, run: pip install ".[native]"'
        )
    return Path(package.origin).with_name("zig.exe" if os.name == "nt" else "zig")


def compiler_identity() -> tuple[object, ...]:
    """It changes with the compiler, and with the variables that steer it. Hashing the program would take too long."""
    program = compiler_path()
    status, version = program.stat(), subprocess.run([program, "version"], capture_output=True).stdout
    steering = sorted(item for item in os.environ.items() if item[0] in _STEERING)
    return version, status.st_size, status.st_mtime_ns, steering


def compile_command(arguments: Sequence[str], target: str) -> list[str]:
    return [str(compiler_path()), "cc", "-target", target, *C_FLAGS, *WARNINGS, "-s", f"-I{FMI_HEADERS}", *arguments]


def compile_c(arguments: Sequence[str], target: str, folder: Path) -> None:
    """Run the compiler in `folder`. Relative paths in `arguments` keep the result free of this machine."""
    done = subprocess.run(
        compile_command(arguments, target), cwd=folder, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        raise TankError(f"The C compiler failed for {target}:\n{done.stderr[-4000:]}")


def universal_binary(slices: Sequence[bytes]) -> bytes:
    """Mach-O libraries joined under a fat header, each on a 16 KiB boundary."""
    alignment = 14
    header, body = struct.pack(">II", 0xCAFEBABE, len(slices)), b""
    for library in slices:
        body += bytes(-len(body) % 2**alignment)
        cpu_type, cpu_subtype = struct.unpack_from("<II", library, 4)
        header += struct.pack(">5I", cpu_type, cpu_subtype, 2**alignment + len(body), len(library), alignment)
        body += library
    return header.ljust(2**alignment, b"\0") + body
