"""Numbers as spreadsheets write them, with either decimal mark and with or without grouping."""

import re
import struct
from array import array
from collections.abc import Sequence
from contextlib import suppress
from math import isfinite, nan

from ...model.errors import TankError

_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_SPACED = re.compile(r"[-+]?[1-9]\d{0,2}([\s'’]\d{3})+([.,]\d*)?")
_PLAIN = re.compile(r"[-+]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][-+]?\d+)?")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# The same, in a column's cells between commas. They start with the point, which makes the search quick.
_AT_AMBIGUOUS = r"(?=\d{3},)(?:(?<=[-+,][1-9]\.)|(?<=[-+,][1-9]\d\.)|(?<=[-+,][1-9]\d\d\.))"
_AMBIGUOUS_POINT, _DECIMAL_POINT = re.compile(rf"\.{_AT_AMBIGUOUS}"), re.compile(rf"\.(?!{_AT_AMBIGUOUS})")
_WORTH_ORJSON = 2000  # characters


class NumberCells:
    """Reads a file's number cells. One like 126.500 waits until the others have shown the decimal mark."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._marks: set[str] = set()
        self._waiting: list[tuple[array[float], int, str, str]] = []  # column, index, mark, and cells between commas
        self._first_ambiguous: dict[str, tuple[int, str, str]] = {}  # by mark: row, name and text

    def extend(self, cells: Sequence[str], column: "array[float]", name: str, rows: Sequence[int]) -> bool:
        """Do at once what `append` does for each cell. False, with nothing done, unless all are plain numbers."""
        text = ";".join(cells)
        if text.encode().translate(None, b"0123456789.,;+-eE ") or ("," in text and "." in text):
            return False
        mark = "," if "," in text else "."
        text = text.replace(",", ".").replace(";", ",")
        values = _plain_numbers(text)
        if len(values) != len(cells):
            return False
        text = f",{text.replace(' ', '')},"
        if mark not in self._marks and _DECIMAL_POINT.search(text):
            self._marks.add(mark)
        if mark not in self._marks and "." in text:
            self._waiting.append((column, len(column), mark, text[1:-1]))
        is_early = mark not in self._first_ambiguous or rows[0] <= self._first_ambiguous[mark][0]
        if is_early and (point := _AMBIGUOUS_POINT.search(text)):
            index = text.count(",", 1, point.start())
            self._note_ambiguous(mark, rows[index], name, cells[index].strip())
        column.extend(values)
        return True

    def _note_ambiguous(self, mark: str, *cell: *tuple[int, str, str]) -> None:
        self._first_ambiguous[mark] = min(cell, self._first_ambiguous.get(mark, cell))

    def append(self, cell: str, column: "array[float]", name: str, row: int) -> None:
        if cell.isdecimal() and len(cell) < 20:
            column.append(float(cell))
            return
        text = cell.replace("−", "-").replace("–", "-")
        if _AMBIGUOUS.fullmatch(text):
            mark = text[-4]
            if mark not in self._marks:
                self._waiting.append((column, len(column), mark, text.replace(",", ".")))
            self._note_ambiguous(mark, row, name, text)
            column.append(_with_mark(text, mark))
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
        """Correct the cells whose mark has turned out to group thousands."""
        doubtful = [
            cell
            for mark, cell in self._first_ambiguous.items()
            if len(self._marks) == 2 or not (self._marks or (self._delimiter, mark) == (",", "."))
        ]
        if doubtful:
            row, name, text = min(doubtful)
            raise TankError(
                f"row {row}: {name} = {text!r} is ambiguous: {_with_mark(text, '.'):g} or "
                f"{_with_mark(text, ','):g}? Write it without grouping, or with one more decimal."
            )
        for column, index, mark, text in self._waiting:
            if self._marks and mark not in self._marks:
                values = _plain_numbers(text.replace(".", ""))
                column[index : index + len(values)] = values


def _plain_numbers(text: str) -> "array[float]":
    """The finite numbers between commas, or none. orjson rounds as float() does, at several times its speed."""
    if len(text) > _WORTH_ORJSON:
        import orjson

        with suppress(orjson.JSONDecodeError):  # JSON has no +1, .5 or 007
            numbers = orjson.loads(f"[{text}]")
            if "-" not in text or not re.search(r"-0(?![.\d])", text):  # whose sign an integer loses
                return array("d", struct.pack(f"{len(numbers)}d", *numbers))
    try:
        values = array("d", map(float, text.split(",")))
    except ValueError:
        return array("d")
    return values if isfinite(sum(values)) else array("d")


def _with_mark(text: str, decimal_mark: str) -> float:
    return float(text.replace("," if decimal_mark == "." else ".", "").replace(",", "."))
