"""The native co-simulation FMU through ctypes, with steps that can be tried and then kept."""

from __future__ import annotations

import ctypes
import shutil
import sys
import tempfile
import weakref
import zipfile
from contextlib import ExitStack
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_uint, c_void_p
from pathlib import Path
from typing import Any, NamedTuple

_LOGGER = ctypes.CFUNCTYPE(None, c_void_p, c_char_p, c_int, c_char_p, c_char_p)
_CO_SIMULATION, _WARNING = 1, 1
_ARGUMENTS: dict[str, list[Any]] = {  # after the instance
    "fmi2Reset": [],
    "fmi2SetupExperiment": [c_int, c_double, c_double, c_int, c_double],
    "fmi2EnterInitializationMode": [],
    "fmi2ExitInitializationMode": [],
    "fmi2SetReal": [POINTER(c_uint), c_size_t, POINTER(c_double)],
    "fmi2GetReal": [POINTER(c_uint), c_size_t, POINTER(c_double)],
    "fmi2DoStep": [c_double, c_double, c_int],
    "fmi2GetFMUstate": [POINTER(c_void_p)],
    "fmi2SetFMUstate": [c_void_p],
    "fmi2FreeFMUstate": [POINTER(c_void_p)],
    "fmi2FreeInstance": [],
}


class TankError(Exception):
    """The tank cannot go on. The text says why."""


class Inputs(NamedTuple):
    m_flow_sec: float
    T_sec_in: float
    T_ambient: float
    T_sec_set: float


class Outputs(NamedTuple):
    charge_ratio: float
    T_bath: float
    Q_flow_sec: float
    Q_flow_ambient: float
    T_sec_out: float
    E_stored: float
    dp_sec: float
    m_flow_sec_store: float


INPUT_REFERENCES = (c_uint * 4)(1, 4, 5, 6)
OUTPUT_REFERENCES = (c_uint * 8)(100, 101, 103, 105, 109, 115, 117, 118)


class Fmu:
    def __init__(self, path: Path, guid: str) -> None:
        cleanup = ExitStack()
        weakref.finalize(self, cleanup.close)
        folder = tempfile.mkdtemp(prefix="tes-fmu-")
        cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        self._library = library = _load(path, folder)
        cleanup.callback(_unload, library)
        shutil.rmtree(folder, ignore_errors=True)  # at once where the system allows, as EnergyPlus may not clean up
        for name, arguments in _ARGUMENTS.items():
            getattr(library, name).argtypes = [c_void_p, *arguments]
        library.fmi2Instantiate.argtypes = [c_char_p, c_int, c_char_p, c_char_p, c_void_p, c_int, c_int]
        library.fmi2Instantiate.restype = c_void_p

        self._messages: list[bytes] = []
        log = self._messages.append
        self._logger = _LOGGER(lambda _environment, _name, _status, _category, message: log(message))
        callbacks = (c_void_p * 5)(ctypes.cast(self._logger, c_void_p))  # the FMU needs none but the first
        self._instance = library.fmi2Instantiate(b"tank", _CO_SIMULATION, guid.encode(), b"", callbacks, 0, 0)
        if not self._instance:
            raise TankError(f"{path} is not the FMU that was exported with this plugin. {self._message()}")
        self._kept = c_void_p()
        cleanup.callback(library.fmi2FreeInstance, self._instance)
        cleanup.callback(library.fmi2FreeFMUstate, self._instance, byref(self._kept))
        self.restart()

    def restart(self) -> None:
        self._call("fmi2Reset")
        self._call("fmi2SetupExperiment", 0, 0.0, 0.0, 0, 0.0)
        self._call("fmi2EnterInitializationMode")
        self._call("fmi2ExitInitializationMode")
        self._time = self._tried_until = 0.0
        self.keep()

    def try_step(self, seconds: float, inputs: Inputs) -> Outputs:
        """One step from the state that was last kept."""
        values = (c_double * len(OUTPUT_REFERENCES))()
        self._call("fmi2SetFMUstate", self._kept)
        self._call("fmi2SetReal", INPUT_REFERENCES, len(inputs), (c_double * len(inputs))(*inputs))
        self._call("fmi2DoStep", self._time, seconds, 0)
        self._call("fmi2GetReal", OUTPUT_REFERENCES, len(values), values)
        self._tried_until = self._time + seconds
        return Outputs(*values)

    def keep(self) -> None:
        """Go on from the end of the last step that was tried."""
        self._call("fmi2GetFMUstate", byref(self._kept))
        self._time = self._tried_until

    def _call(self, function: str, *arguments: object) -> None:
        if getattr(self._library, function)(self._instance, *arguments) > _WARNING:
            raise TankError(self._message() or f"{function} failed.")

    def _message(self) -> str:
        """FMI's logger takes a format, in which % and # are doubled."""
        text = b" ".join(self._messages).decode(errors="replace")
        self._messages.clear()
        return text.replace("%%", "%").replace("##", "#")


def _load(path: Path, folder: str) -> ctypes.CDLL:
    system = {"win32": "win64", "darwin": "darwin64"}.get(sys.platform, "linux64")
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if name.startswith(f"binaries/{system}/")]
            if not names:
                raise TankError(f"{path} has no binary for this computer. Export it with --platforms {system}.")
            return ctypes.CDLL(archive.extract(names[0], folder))
    except (OSError, zipfile.BadZipFile) as error:
        raise TankError(f"Cannot load {path}: {error}") from None


def _unload(library: ctypes.CDLL) -> None:
    if sys.platform == "win32":  # which cannot delete a library that is in use
        ctypes.WinDLL("kernel32").FreeLibrary(c_void_p(library._handle))
