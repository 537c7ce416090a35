"""The files of the pythonfmu FMU.

pythonfmu's own builder is not used: it stamps time and machine into the FMU, and its model description
lacks units, bounds and dependencies. The FMU holds pythonfmu's binaries and package as that builder's do.
"""

import json
from importlib.metadata import distribution
from pathlib import Path

from ...fmi.workarounds import entry_module
from ...kernel.sealed import Kernel, sealed_files
from ...kernel.sources import source_bytes
from ...model.design import Design
from .archive import Files, content_hash
from .description import MODEL_NAME

_PACKAGE = Path(__file__).resolve().parents[2]
_KERNEL_MODULES = ("binding", "layout", "packing", "sealed", "tank")
_TANK_DATA = b'''"""The tank that this FMU was built from."""

import json
from pathlib import Path

from ..model.design import Design

_DATA = json.loads(Path(__file__).with_suffix(".json").read_bytes())
DESIGN, WANTS_KERNEL = Design.from_plain(_DATA["design"]), _DATA["wants_kernel"]
'''
_NEEDS = b"""This FMU needs Python 3.11 or later in the host's process: 64-bit, with its shared library.
It uses the standard library only. On Linux it also needs glibc 2.32 or later.

A host that is written in Python, such as fmpy, has all that. Start any other in the environment
that `tes-fmu env` prints, which lets it find Python's library and modules.

Give the resource location as file:///path. pythonfmu's binary crashes on file:/path and on
file://localhost/path.

`tes-fmu build --native` builds the same tank as an FMU that needs nothing.
"""
_LICENSES = b"The binaries and resources/pythonfmu are those of PythonFMU. Its licence is in pythonfmu.txt.\n"


def python_files(design: Design, kernel: Kernel | None, wants_kernel: bool) -> Files:
    """An FMU that `wants_kernel` says so where it has to do without."""
    sources = [*_PACKAGE.glob("model/**/*.py"), *_PACKAGE.glob("fmi/*.py")]
    sources += [_PACKAGE / "kernel" / f"{name}.py" for name in _KERNEL_MODULES]
    bundle = {path.relative_to(_PACKAGE).as_posix(): source_bytes(path) for path in sources}
    bundle |= {"__init__.py": b"", "kernel/__init__.py": b"", "fmi/tank_data.py": _TANK_DATA}
    data = {"design": design.to_plain(), "wants_kernel": wants_kernel}
    bundle["fmi/tank_data.json"] = json.dumps(data, separators=(",", ":")).encode()
    if kernel is not None:
        bundle |= {f"kernel/{name}": content for name, content in sealed_files(kernel.binary).items()}
    package = f"pcm_tank_{content_hash(bundle)[:16]}"

    files = {f"resources/{package}/{name}": data for name, data in bundle.items()}
    files[f"resources/{package}_slave.py"] = entry_module(package).encode()
    files["resources/slavemodule.txt"] = f"{package}_slave".encode()
    files["documentation/externalDependencies.txt"] = _NEEDS
    files["documentation/licenses/license.txt"] = _LICENSES
    for file in distribution("pythonfmu").files or []:
        if file.parts[:-1] == ("pythonfmu",) and file.suffix == ".py":
            files[f"resources/pythonfmu/{file.name}"] = file.read_binary()
        elif file.suffix in (".so", ".dll"):
            files[f"binaries/{file.parent.name}/{MODEL_NAME}{file.suffix}"] = file.read_binary()
        elif file.name == "LICENSE":
            files["documentation/licenses/pythonfmu.txt"] = file.read_binary()
    return files
