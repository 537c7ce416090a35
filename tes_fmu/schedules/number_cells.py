"""Numbers as spreadsheets write them, with either decimal mark and with or without grouping."""

import re
from array import array
from math import isfinite, nan

from ..model.errors import TankError

_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_SPACED = re.compile(r"[-+]?[1-9]\d{0,2}([\s'’]\d{3})+([.,]\d*)?")
_PLAIN = re.compile(r"[-+]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][-+]?\d+)?")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class NumberCells:
    """Reads a file's number cells. One like 126.500 waits until the others have shown the decimal mark."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._marks: set[str] = set()
        self._waiting: list[tuple[array[float], int, str, str, int]] = []

    def append(self, cell: str, column: "array[float]", name: str, row: int) -> None:
        if cell.isdecimal() and len(cell) < 20:
            column.append(float(cell))
            return
        text = cell.replace("−", "-").replace("–", "-")
        if _AMBIGUOUS.fullmatch(text):
            self._waiting.append((column, len(column), text, name, row))
            column.append(nan)
            return
        value = self._read(text)
        if not isfinite(value):
            raise TankError(f"{name} = {cell!r:.60} is not a finite number.")
        column.append(value)

    def _read(self, text: str) -> float:
        if plain := _PLAIN.fullmatch(text):
            if plain.lastindex:
                self._marks.add(plain[plain.lastindex])
            return float(text.replace(",", "."))
        if _SPACED.fullmatch(text):
            return self._read(re.sub(r"[\s'’]", "", text))
        for mark, pattern in _GROUPED.items():
            if pattern.fullmatch(text):
                self._marks.add(mark)
                return _with_mark(text, mark)
        return nan

    def settle(self) -> None:
        """Fill in the cells that waited."""
        for column, index, text, name, row in self._waiting:
            if len(self._marks) == 1:
                column[index] = _with_mark(text, *self._marks)
            elif not self._marks and self._delimiter == "," and "." in text:
                column[index] = float(text)
            else:
                raise TankError(
                    f"row {row}: {name} = {text!r} is ambiguous: {_with_mark(text, '.'):g} or "
                    f"{_with_mark(text, ','):g}? Write it without grouping, or with one more decimal."
                )


def _with_mark(text: str, decimal_mark: str) -> float:
    return float(text.replace("," if decimal_mark == "." else ".", "").replace(",", "."))
