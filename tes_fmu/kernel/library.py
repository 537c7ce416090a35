"""Finding the compiled kernel. Its folder is named after its sources, so an older one is never found."""

import os
from contextlib import suppress
from ctypes import CDLL
from functools import cache
from hashlib import sha256
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from ..cache import cache_folder
from .binding import library_name, load_kernel
from .sources import kernel_sources, source_bytes

INSTALLED = Path(__file__).resolve().with_name("built")
_FINDING = Lock()


class Kernel(NamedTuple):
    functions: CDLL
    binary: bytes


def library_path(sources: dict[str, bytes]) -> Path:
    """Below the package's folder for kernels, or the cache's."""
    recipe = source_bytes(Path(__file__).with_name("compilers.py"))
    return Path(sha256(b"\0".join([recipe, *sources.values()])).hexdigest()[:16], library_name())


def find_kernel() -> Kernel | str:
    """The one that was installed, else one that is compiled now and kept, else the reason that there is none."""
    with _FINDING:
        return _kernel()


@cache
def _kernel() -> Kernel | str:
    sources = kernel_sources()
    relative, unloaded = library_path(sources), ""
    cached = cache_folder() / "kernels" / relative
    for path in (INSTALLED / relative, cached):
        if path.is_file():
            try:
                return Kernel(load_kernel(path), path.read_bytes())
            except OSError as error:
                unloaded = f"the kernel does not load ({error}), and "

    from tempfile import TemporaryDirectory

    from .compilers import NoKernel, all_compilers, compile_library

    try:
        binary = compile_library(sources, all_compilers())
        with suppress(OSError):  # no cache costs only time
            return Kernel(load_kernel(_written(cached, binary)), binary)
        with TemporaryDirectory(prefix="tes-fmu-", ignore_cleanup_errors=True) as folder:
            return Kernel(load_kernel(_written(Path(folder, relative), binary)), binary)
    except (NoKernel, OSError) as error:
        return f"{unloaded}{error}"


def _written(path: Path, data: bytes) -> Path:
    """Whole or not at all: another process may be loading it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f"{os.getpid()}.tmp")
    try:
        scratch.write_bytes(data)
        return scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
