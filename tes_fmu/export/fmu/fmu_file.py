"""From a design to a validated FMU file."""

from collections.abc import Sequence
from pathlib import Path
from uuid import UUID

from ...kernel.engines import kernel_for
from ...model.design import Design
from ...model.errors import TankError
from .archive import content_hash, write_archive
from .description import Kind, model_description
from .documentation import documentation_files
from .native_fmu import binaries, native_sources, sources_with_guid
from .python_fmu import python_files
from .validity import problems_of


def write_fmu(design: Design, kind: Kind, path: Path, platforms: Sequence[str] = (), engine: str = "auto") -> None:
    """`platforms` are the native FMUs' binaries; none means this computer's. `engine` is the pythonfmu FMU's."""
    files = documentation_files(design, kind)
    if kind is Kind.PYTHON:
        # A host may set `method`, so the kernel comes along even if the tank starts on another.
        files |= python_files(design, kernel_for(engine), wants_kernel=engine != "python")
    else:
        files |= native_sources(design, kind)
    description = files["modelDescription.xml"] = model_description(design, kind)
    guid = f"{{{UUID(content_hash(files)[:32], version=5)}}}"
    files["modelDescription.xml"] = description.replace(b'guid=""', f'guid="{guid}"'.encode(), 1)
    if kind is not Kind.PYTHON:
        sources = sources_with_guid(files, guid)
        files |= sources | binaries(sources, platforms)
    write_archive(files, path)
    if problems := problems_of(path):
        raise TankError("fmpy finds the FMU invalid: " + " ".join(problems))
