"""The compiled kernel that a pythonfmu FMU carries. Travels inside the FMU."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from ..model.design import Design

if TYPE_CHECKING:
    from ctypes import CDLL

    from ..kernel.tank import CompiledTank


def compiled_tank(design: Design) -> "CompiledTank":
    """Raises OSError where the FMU has no kernel that loads, and ImportError in a Python without ctypes."""
    from ..kernel.tank import CompiledTank

    return CompiledTank(design, _kernel())


@cache
def _kernel() -> "CDLL":
    from ..kernel.binding import library_name, load_kernel

    path = Path(__file__).parent.parent / "kernel" / library_name()
    if not path.is_file():
        raise OSError(f"this FMU has no {path.name}")
    return load_kernel(path)
