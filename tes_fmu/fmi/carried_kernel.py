"""The compiled kernel that a pythonfmu FMU carries. Travels inside the FMU.

A process keeps these modules after the host has deleted the folder that they came from. So nothing here is imported
late, and the kernel is looked for among the resources of the instance that asks for it.
"""

from collections.abc import Callable
from pathlib import Path

from ..model.design import Design
from .instance import Engine

try:
    from ..kernel.binding import library_name
    from ..kernel.sealed import Kernel, load_sealed
    from ..kernel.tank import CompiledTank

    _UNUSABLE = ""
except ImportError as error:  # a Python without ctypes
    _UNUSABLE = str(error)

_PACKAGE = __name__.partition(".")[0]
_loaded: "Kernel | None" = None


def compiled_tanks(resources: str) -> Callable[[Design], Engine] | str:
    """What makes tanks on the kernel, or else the reason that there is none. A failure is not remembered."""
    global _loaded
    if _UNUSABLE:
        return _UNUSABLE
    if _loaded is None:
        try:
            _loaded = load_sealed(Path(resources, _PACKAGE, "kernel"))
        except FileNotFoundError as error:
            return f"this FMU has no {Path(error.filename or library_name()).name}"
        except OSError as error:
            return str(error)
    functions = _loaded.functions
    return lambda design: CompiledTank(design, functions)
