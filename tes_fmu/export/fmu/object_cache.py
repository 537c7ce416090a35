"""Object files, kept between builds under a name that says all that they were made from."""

from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from ...cache import cache_folder
from ...config.files import replacing
from ...model.errors import TankError
from ..zig import compile_c, compile_command, compiler_identity, folder_with
from .archive import Files, content_hash

_SEAL_SIZE = sha256().digest_size


def compiled_object(sources: Files, arguments: Sequence[str], target: str) -> bytes:
    """The compiler sees no file but `sources`, so none can be missing from the name."""
    arguments = [*arguments, "-c", "-o", "object.o"]
    recipe = (content_hash(sources), compile_command(arguments, target), compiler_identity())
    path = cache_folder() / "objects" / sha256(ascii(recipe).encode()).hexdigest()[:32]
    if kept := _read(path):
        return kept
    with folder_with(sources) as folder:
        compile_c(arguments, target, folder)
        binary = (folder / "object.o").read_bytes()
    with suppress(OSError, TankError), replacing(path) as scratch:  # no cache costs only time
        scratch.write_bytes(_seal(path, binary) + binary)
    return binary


def _seal(path: Path, binary: bytes) -> bytes:
    return sha256(path.name.encode() + binary).digest()


def _read(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    seal, binary = content[:_SEAL_SIZE], content[_SEAL_SIZE:]
    return binary if seal == _seal(path, binary) else None
