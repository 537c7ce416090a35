"""The functions of a compiled kernel, through ctypes. Travels inside the FMU."""

import platform
import sys
from collections.abc import Iterator
from ctypes import CDLL, CFUNCTYPE, Structure, c_char, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path

from ..model.rates import FLOW_COUNT

ERROR_SIZE = 512
_ARGUMENTS = {
    "size": [c_void_p],
    "start": [c_void_p, c_void_p, c_void_p, c_void_p],
    "connect": [c_void_p, c_void_p],
    "evaluate": [c_void_p, c_void_p],
    "show": [c_void_p, c_void_p],
    "step": [c_void_p, c_void_p, c_double],
    "run": [c_void_p, c_void_p, c_void_p, c_void_p, c_int],
    "gather": [c_void_p, c_void_p, c_void_p, c_void_p],
}


class Packed(Structure):
    _fields_ = (("name", c_char_p), ("numbers", c_void_p))


class TankHead(Structure):
    """The start of a Tank in c/tank.c."""

    _fields_ = (("flows", c_double * FLOW_COUNT), ("error", c_char * ERROR_SIZE))


class Watch:
    """Python runs signal handlers only between its own instructions, so a long step calls `must_stop` now and then.

    ctypes would drop what a handler raises as a function is entered. A generator resumes inside its `try`.
    """

    def __init__(self) -> None:
        self.raised: list[BaseException] = []
        next(looks := _looks(self.raised))
        self.must_stop = CFUNCTYPE(c_int)(looks.__next__)


def _looks(raised: list[BaseException]) -> Iterator[int]:
    while True:
        try:
            while True:
                yield len(raised)
        except GeneratorExit:
            return
        except BaseException as error:
            raised.append(error)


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
