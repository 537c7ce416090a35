"""The functions of a compiled kernel, through ctypes. Travels inside the FMU."""

import platform
import sys
from ctypes import CDLL, Structure, c_char, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path

from ..model.rates import FLOW_COUNT

ERROR_SIZE = 512
_ARGUMENTS = {
    "size": [c_void_p],
    "start": [c_void_p, c_void_p, c_void_p],
    "connect": [c_void_p, c_void_p],
    "evaluate": [c_void_p, c_void_p],
    "show": [c_void_p, c_void_p],
    "step": [c_void_p, c_void_p, c_double],
    "run": [c_void_p, c_void_p, c_void_p, c_void_p, c_int],
}


class Packed(Structure):
    _fields_ = (("name", c_char_p), ("numbers", c_void_p))


class TankHead(Structure):
    """The start of a Tank in c/tank.c."""

    _fields_ = (("flows", c_double * FLOW_COUNT), ("error", c_char * ERROR_SIZE))


def library_name() -> str:
    """It names the platform, so that no other tries to load it."""
    suffix = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
    return f"kernel-{sys.platform}-{platform.machine().lower()}{suffix}"


def load_kernel(path: Path) -> CDLL:
    """Raises OSError if this computer cannot."""
    kernel = CDLL(str(path))
    for name, types in _ARGUMENTS.items():
        getattr(kernel, f"kernel_{name}").argtypes = types
    kernel.kernel_size.restype = c_size_t
    return kernel
