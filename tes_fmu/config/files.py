"""Reading users' text files, and writing results whole or not at all."""

import codecs
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..model.errors import TankError

PathLike = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Invisible marks, no-break spaces and full-width letters, which pasted text brings along.
_LOOK_ALIKES: dict[int, int | None] = {
    **dict.fromkeys((0xFEFF, 0x200B, 0x200E, 0x200F)),
    **dict.fromkeys((0xA0, 0x2009, 0x202F, 0x3000), ord(" ")),
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
}
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def resource(*parts: str) -> Path:
    """A shipped data file: inside an installed package, or beside the package in a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "resources"
    return (installed if installed.is_dir() else package.parent / "resources").joinpath(*parts)


def read_text(path: Path, max_bytes: int) -> str:
    """The text of a file in any common encoding, with its line ends as \\n."""
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > max_bytes
            data = b"" if too_large else file.read(max_bytes + 1)
    except OSError as error:
        raise TankError(f"Cannot read {path}: {error.strerror}.") from None
    if too_large or len(data) > max_bytes:
        raise TankError(f"{path} is larger than the limit of {max_bytes // 2**20} MiB.")
    if data.startswith(_WORKBOOK_MARKS):
        raise TankError(f"{path} is a workbook or an archive, not text. Save it as text (CSV for a schedule).")
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise TankError(f"{path} is damaged: it starts as {error.encoding} and does not go on so.") from None
    if "\0" in text:
        raise TankError(f"{path} is not a text file.")
    text = re.sub(r"\r\r?\n|\r", "\n", text).translate(_LOOK_ALIKES).rstrip("\x1a")
    return re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text  # pasted with its Markdown fence


def _decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:200]
    if head.count(0) > len(head) // 4:  # UTF-16 without a mark: Latin letters have one zero byte
        return data.decode("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Names and numbers are ASCII, and ° and µ are the same byte in every Windows code page for
        # alphabets. A wrong guess garbles only titles and comments.
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


@contextmanager
def replacing(target: PathLike) -> Iterator[Path]:
    """A scratch path that takes the place of `target` if, and only if, the block succeeds."""
    path = Path(target)
    if path.is_dir():
        raise TankError(f"Cannot write {path}: it is a folder. Name a file.")
    if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
        yield path
        return
    path = path.resolve()
    scratch = path.with_name(f".{path.stem[:100]}.{secrets.token_hex(4)}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch(exist_ok=False)
    except OSError as error:
        raise TankError(f"Cannot write {target}: {error.strerror}.") from None
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def refuse_overwriting(outputs: list[PathLike | None], inputs: list[object]) -> None:
    """Refuse an output that is one of the inputs, or another output."""
    taken = {Path(path).resolve() for path in inputs if isinstance(path, str | os.PathLike) and Path(path).is_file()}
    for output in outputs:
        if output is not None:
            if Path(output).resolve() in taken:
                raise TankError(f"Cannot write {output}: this command also uses that file. Name another.")
            taken.add(Path(output).resolve())
