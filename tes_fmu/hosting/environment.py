"""The environment in which a host that is not Python can load the pythonfmu FMU."""

import os
import shlex
import sys
import sysconfig
from pathlib import Path

from ..model.errors import TankError

_INSTEAD = "Build the FMU with --native, which needs no Python."


def host_environment() -> dict[str, str]:
    """It names the base Python: an embedded interpreter finds no standard library in a venv."""
    home = sys.base_prefix
    if sys.platform == "win32":
        return {"PYTHONHOME": home, "PATH": f"{home};{os.environ.get('PATH', '')}"}
    if sys.platform != "linux":
        raise TankError(f"pythonfmu has no binary for {sys.platform}. {_INSTEAD}")
    version = sysconfig.get_config_var("LDVERSION")
    folders = [sysconfig.get_config_var("LIBDIR"), Path(home, "lib")]
    multiarch = sysconfig.get_config_var("MULTIARCH") or ""
    for folder in (*folders, Path(home, "lib", multiarch)):
        for library in sorted(Path(folder or "").glob(f"libpython{version}.so*"), reverse=True):
            return {"LD_PRELOAD": str(library), "PYTHONHOME": home}
    raise TankError(
        f"This Python has no shared library libpython{version}.so. Install one (on Debian: "
        f"libpython{version}). Or: {_INSTEAD}"
    )


def shell_lines(environment: dict[str, str], powershell: bool = os.name == "nt") -> str:
    if powershell:
        quoted = {name: value.replace("'", "''") for name, value in environment.items()}
        return "\n".join(f"$env:{name} = '{value}'" for name, value in quoted.items())
    return "\n".join(f"export {name}={shlex.quote(value)}" for name, value in environment.items())
