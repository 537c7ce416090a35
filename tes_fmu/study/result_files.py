"""A run's rows on their way to a file."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from ..config.files import PathLike, replacing
from ..model.variables import OUTPUTS

Write = Callable[["array[float]"], None]

_WHOLE_NUMBERS = {variable.name for variable in OUTPUTS if variable.integer}
_WORTH_NUMPY = 50_000  # values in a block; a short run is over before numpy is imported


@contextmanager
def result_file(path: PathLike, names: Sequence[str]) -> Iterator[Write]:
    """A function that takes blocks of whole rows, row after row. The file is replaced only on success."""
    whole = [position for position, name in enumerate(names) if name in _WHOLE_NUMBERS]
    with replacing(path) as scratch, scratch.open("wb") as file:

        def write(block: "array[float]") -> None:
            if block:
                file.write(_csv_lines(block, len(names), whole))

        file.write(",".join(names).encode() + b"\n")
        yield write


def _csv_lines(block: "array[float]", width: int, whole: list[int]) -> bytes | bytearray:
    if len(block) >= _WORTH_NUMPY and (lines := _many_csv_lines(block, width, whole)):
        return lines
    cells = list(map(repr, block))
    for position in whole:
        cells[position::width] = [cell.removesuffix(".0") for cell in cells[position::width]]
    return "".join(",".join(cells[start : start + width]) + "\n" for start in range(0, len(cells), width)).encode()


def _many_csv_lines(block: "array[float]", width: int, whole: list[int]) -> bytearray | None:
    """orjson prints the shortest digits that read back to the bit, as repr does, but only of finite numbers."""
    import numpy as np
    import orjson

    values = np.frombuffer(block)
    if not np.isfinite(values).all():
        return None
    text = bytearray(orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY))
    letters = np.frombuffer(text, np.uint8)
    letters[0], letters[-1] = 0, ord(",")  # the brackets; zeros are dropped below
    ends = np.flatnonzero(letters == ord(",")).reshape(-1, width)
    letters[ends[:, -1]] = ord("\n")
    points = ends[:, whole].ravel() - 2
    points = points[(letters[points] == ord(".")) & (letters[points + 1] == ord("0"))]
    letters[points] = letters[points + 1] = 0
    return text.replace(b"\0", b"")
