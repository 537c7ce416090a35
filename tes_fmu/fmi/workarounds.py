"""What pythonfmu 0.7.0's binary needs in order to fail loudly and safely. Travels inside the FMU."""

import atexit
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, NoReturn, ParamSpec, TypeVar
from weakref import WeakSet

from pythonfmu.enums import Fmi2Status

from ..model.errors import TankError

P = ParamSpec("P")
R = TypeVar("R")

_live_slaves: WeakSet[Any] = WeakSet()
_binaries: set[str] = set()


def adopt(slave: Any) -> None:
    _live_slaves.add(slave)
    # The binary puts the resources on sys.path at every instantiation. Left there, they would pile
    # up and shadow the host's own modules. All that the FMU needs is imported by now.
    with suppress(ValueError):
        sys.path.remove(slave.resources)
    if sys.platform == "linux" and sys.orig_argv:  # the host is Python itself, which the binary will not end
        _binaries.add(str(Path(slave.resources).with_name("binaries") / "linux64" / "PcmTank.so"))


@atexit.register
def _finalize_binaries() -> None:
    """One that is still loaded at exit frees its state twice, which can abort the host. Done early, it is done once."""
    for path in _binaries:
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(path, os.RTLD_NOLOAD).finalizePythonInterpreter()


def tell(slave: Any, warning: str) -> None:
    slave.log(warning.replace("%", "%%").encode("utf-8", "replace").decode(), Fmi2Status.warning)
    _print(slave, warning)


def _print(caller: Any, message: str) -> None:
    with suppress(Exception):  # with logging off the binary passes no message on; a GUI may lack stderr
        print(f"{getattr(caller, 'instance_name', 'PcmTank')}: {message}", file=sys.stderr, flush=True)


def fails_loudly(method: Callable[P, R]) -> Callable[P, R]:
    """For every method that the binary calls. It must raise to fail: False is a silent Discard."""

    @wraps(method)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return method(*args, **kwargs)
        except BaseException as error:  # Ctrl-C takes the same path through the binary
            _fail(args[0], error)

    return guarded


def _fail(caller: Any, error: BaseException) -> NoReturn:
    import ctypes

    # After an exception the binary releases class, instance and log queue, and fmi2FreeInstance does
    # so again. A class method is not told which instance that will be, so all get a spare reference.
    for slave in list(_live_slaves) if isinstance(caller, type) else [caller]:
        for released in (type(slave), slave, slave.log_queue):
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(released))
        slave.log_queue.clear()  # passing a message on, the binary would lose the exception

    message = str(error) if isinstance(error, TankError) else repr(error)
    _print(caller, message)
    raise FmuError(message) from None


class FmuError(Exception):
    def __repr__(self) -> str:
        """The binary hands this to the host's logger as a printf format."""
        return str(self).replace("%", "%%").encode("utf-8", "replace").decode()


def entry_module(package: str) -> str:
    """The source of the module that the binary loads.

    Modules are cached by name across all FMUs of a process, so `package` carries a hash of the content.
    The class needs a method of its own: the binary drops a reference to the module's namespace at each
    instantiation, and only the function that it compiles anew makes up for it.
    """
    return f'''"""Entry point of the PcmTank FMU."""

from {package}.fmi import slave, tank_data


class PcmTank(slave.TankSlave):
    design, wants_kernel = tank_data.DESIGN, tank_data.WANTS_KERNEL

    def __init__(self, **kwargs):
        slave.TankSlave.__init__(self, **kwargs)
'''
