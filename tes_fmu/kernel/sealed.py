"""A kernel's file is checked before it is loaded: a damaged one would end the process. Travels inside the FMU."""

from binascii import crc32
from ctypes import CDLL
from pathlib import Path
from typing import NamedTuple

from .binding import library_name, load_kernel

_SEAL_SUFFIX = ".crc"


class Kernel(NamedTuple):
    functions: CDLL
    binary: bytes


def sealed_files(binary: bytes) -> dict[str, bytes]:
    """By name, the files of a kernel's folder. The seal is apart, since macOS signs the binary as it is."""
    return {library_name() + _SEAL_SUFFIX: _seal(binary), library_name(): binary}


def load_sealed(folder: Path) -> Kernel:
    """Raises OSError unless the folder has a whole kernel that loads on this computer."""
    path = folder / library_name()
    binary = path.read_bytes()
    if path.with_name(path.name + _SEAL_SUFFIX).read_bytes() != _seal(binary):
        raise OSError(f"{path} is damaged")
    return Kernel(load_kernel(path), binary)


def _seal(binary: bytes) -> bytes:
    return f"{len(binary)} {crc32(binary):08x}".encode()
