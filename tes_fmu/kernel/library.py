"""Finding the compiled kernel. Its folder is named after its sources, so an older one is never found."""

import os
import platform
import re
import sysconfig
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from threading import Lock

from ..cache import cache_folder
from .sealed import Kernel as Kernel
from .sealed import load_sealed, sealed_files
from .sources import kernel_sources, source_bytes

INSTALLED = Path(__file__).resolve().with_name("built")
_FINDING = Lock()


def library_folder(sources: dict[str, bytes]) -> Path:
    """Below the package's folder for kernels, or the cache's."""
    recipe = source_bytes(Path(__file__).with_name("compilers.py"))
    return Path(sha256(b"\0".join([recipe, *sources.values()])).hexdigest()[:16])


def wheel_platform() -> str:
    """The platform tag of a wheel with the kernel that is compiled here, as pip accepts it."""
    name = sysconfig.get_platform()
    if mac := re.match(r"macosx-(\d+)(?:\.(\d+))?", name):
        machine = platform.machine()  # a universal2 Python has two, and its kernel only this one
        major, minor = max((int(mac[1]), int(mac[2] or 0)), (11, 0) if machine == "arm64" else (10, 0))
        name = f"macosx-{major}.{minor if major == 10 else 0}-{machine}"  # from 11 on, tags have no minor version
    return re.sub(r"[-.]", "_", name)


def find_kernel() -> Kernel | str:
    """The one that was installed, else one that is compiled now and kept, else the reason that there is none."""
    with _FINDING:
        return _kernel()


@cache
def _kernel() -> Kernel | str:
    sources = kernel_sources()
    relative, unloaded = library_folder(sources), ""
    cached = cache_folder() / "kernels" / relative
    for kept in (INSTALLED / relative, cached):
        try:
            return load_sealed(kept)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except OSError as error:
            unloaded = f"the kernel does not load ({error}), and "

    from tempfile import TemporaryDirectory

    from .compilers import NoKernel, all_compilers, compile_library

    try:
        binary = compile_library(sources, all_compilers())
        with suppress(OSError):  # no cache costs only time
            return load_sealed(write_kernel(cached, binary))
        with TemporaryDirectory(prefix="tes-fmu-", ignore_cleanup_errors=True) as folder:
            return load_sealed(write_kernel(Path(folder), binary))
    except (NoKernel, OSError) as error:
        return f"{unloaded}{error}"


def write_kernel(folder: Path, binary: bytes) -> Path:
    """Each file whole or not at all: another process may be loading it."""
    folder.mkdir(parents=True, exist_ok=True)
    scratch = folder / f"{os.getpid()}.tmp"
    try:
        for name, content in sealed_files(binary).items():
            scratch.write_bytes(content)
            scratch.replace(folder / name)
    finally:
        scratch.unlink(missing_ok=True)
    return folder
