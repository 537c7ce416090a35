"""The sources and binaries of the native FMUs."""

from collections.abc import Sequence
from pathlib import Path

from ...kernel.sources import LIBRARY_ONLY, kernel_sources, source_bytes
from ...model.design import Design
from ...model.errors import TankError
from ...model.materials.memory import remembers
from ...model.variables import METHODS
from ..zig import PLATFORMS, chosen_platforms, compile_c, folder_with, targets, universal_binary
from .archive import Files
from .c_header import guid_line, interface_header, tank_header
from .description import MODEL_NAME, Kind
from .object_cache import compiled_object

_FMI_SOURCES = Path(__file__).resolve().parents[2] / "fmi" / "c"
_TANK_HEADER = "sources/generated.h"


def native_sources(design: Design, kind: Kind) -> Files:
    if method := int(design.parameters["method"]):
        raise TankError(
            f"method = {METHODS[method]} is not in the native FMU; allowed: {METHODS[0]}. "
            "The pythonfmu FMU has all methods."
        )
    if kind is Kind.MODEL_EXCHANGE and remembers(design.parameters, design.freezing_curve):
        raise TankError(
            "Model Exchange has neither pcm.hysteresis nor pcm.supercooling: set them to 0, or use co-simulation."
        )
    files = {f"sources/model/{name}": data for name, data in kernel_sources().items() if name not in LIBRARY_ONLY}
    files |= {f"sources/fmi/{path.name}": source_bytes(path) for path in _FMI_SOURCES.glob("*.c")}
    files[f"sources/{MODEL_NAME}.c"] = files.pop(f"sources/fmi/{MODEL_NAME}.c")
    files["sources/interface.h"] = interface_header(kind is Kind.MODEL_EXCHANGE).encode()
    files[_TANK_HEADER] = tank_header(design, kind is Kind.MODEL_EXCHANGE).encode()
    return files


def sources_with_guid(files: Files, guid: str) -> Files:
    sources = {name: data for name, data in files.items() if name.startswith("sources/")}
    return sources | {_TANK_HEADER: sources[_TANK_HEADER] + guid_line(guid).encode()}


def binaries(sources: Files, platforms: Sequence[str]) -> Files:
    files = {}
    for name in chosen_platforms(platforms):
        library = MODEL_NAME + PLATFORMS[name][0]
        slices = [_library(sources, library, target) for target in targets(name)]
        files[f"binaries/{name}/{library}"] = slices[0] if len(slices) == 1 else universal_binary(slices)
    return files


def _library(sources: Files, library: str, target: str) -> bytes:
    """The code is the same for every tank, so it is compiled once, and only the tank's data each time."""
    either = ["-fPIC", "-fvisibility=hidden", "-DFMI2_OVERRIDE_FUNCTION_PREFIX", f"sources/{MODEL_NAME}.c"]
    shared = {name: data for name, data in sources.items() if name != _TANK_HEADER}
    direct_calls = ["-fno-plt"] if "linux" in target else []  # a jump less to the maths library
    code = compiled_object(shared, [*either, "-DONLY_CODE", *direct_calls], target)
    arguments = [*either, "-DONLY_DATA", "-Wno-unused", "-shared", "-o", library, "code.o", "-lm"]
    if "macos" in target:  # its default is a path in the compiler's cache
        arguments.append(f"-Wl,-install_name,@rpath/{library}")
    with folder_with(sources | {"code.o": code}) as folder:
        compile_c(arguments, target, folder)
        return (folder / library).read_bytes()
