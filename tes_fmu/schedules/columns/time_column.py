"""A schedule's time, from numbers or from timestamps in one column or two."""

import re
from array import array
from collections.abc import Callable, Sequence
from datetime import datetime

from ...config.units import conversion
from ...model.errors import TankError
from ..table import Cells, Chunk, RowError, as_text, clock_text
from ..times.cells import TimeCells
from ..times.dates import is_timestamp
from ..times.format import describes_times, time_format
from ..times.timestamps import Timestamps
from .known import TIME
from .number_cells import NumberCells
from .selection import Column
from .titles import is_unit
from .value_column import ValueColumn

SPREADSHEET_DATES = (36526, 73051)  # the years 2000 to 2099
LATEST_PLAIN_TIME = 1e11  # s; later ones are Unix times in ms or finer
_SAMPLED = 200  # rows
_MIDNIGHT = re.compile(r"(?<=\d)[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? AM)$")
_PACKED_FORMATS = (
    {6: "%y%m%d", 7: "%Y%j", 8: "%y%m%d%H", 10: "%y%m%d%H%M", 12: "%y%m%d%H%M%S"},
    {8: "%d%m%Y", 10: "%d%m%Y%H"},
    {8: "%m%d%Y", 10: "%m%d%Y%H"},
)

Warn = Callable[[str], None]


class TimeColumn:
    """The first rows show whether the cells are numbers or timestamps."""

    def __init__(self, columns: Sequence[Column], first: Chunk, numbers: NumberCells, warn: Warn) -> None:
        self._columns, self._warn = columns, warn
        self._hint = " ".join(column.unit for column in columns).strip()
        self._format = time_format(self._hint)
        self._sample = [cell for cell in self._texts(first.part(slice(_SAMPLED))) if cell] or [""]
        self._reader: TimeCells | ValueColumn
        if self._holds_timestamps():
            self._reader = TimeCells(self._format)
        else:
            self._reader = ValueColumn(columns[0]._replace(name="time"), numbers)

    @property
    def holds_numbers(self) -> bool:
        return isinstance(self._reader, ValueColumn)

    def _holds_timestamps(self) -> bool:
        cell = self._sample[0]
        if len(self._columns) > 1 or is_timestamp(cell) or self._format.packed:
            return True
        if self._hint and is_unit(self._hint, "time"):
            return False
        # As seconds, ten digits that are valid dates throughout would be Unix times after 2030.
        is_dated = self._columns[0].name == "date" or self._format.has_date
        return _are_packed(self._sample, {10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}) or (
            is_dated and (_are_packed(self._sample, {8: "%Y%m%d"}) or not re.fullmatch(r"[\d.,]+", cell))
        )

    def _texts(self, chunk: Chunk) -> list[str]:
        texts = [self._cell_texts(chunk.column(column.position)) for column in self._columns]
        if len(texts) == 1:
            return texts[0]
        if (unit := self._columns[1].unit) and is_unit(unit, "time"):  # a date, and the hour as a number
            in_seconds = conversion(unit, TIME)
            texts[1] = [
                clock_text(in_seconds(float(text.replace(",", "."))))
                if re.fullmatch(r"\d{1,6}([.,]\d+)?", text)
                else text
                for text in texts[1]
            ]
        days = {text: _MIDNIGHT.sub("", text) for text in {*texts[0]}}
        return [f"{days[day]} {clock}" if day and clock else "" for day, clock in zip(*texts)]

    def _cell_texts(self, cells: Cells) -> list[str]:
        try:
            texts = list(map(str.strip, cells))  # type: ignore[arg-type]
        except TypeError:
            return [self._padded(as_text(cell)) for cell in cells]
        if "'" in "".join(texts):
            texts = list(map(as_text, texts))
        return list(map(self._padded, texts)) if self._format.packed else texts

    def _padded(self, text: str) -> str:
        """With the zeros that 0030 loses as a number."""
        is_clock = text.isdecimal() and self._format.packed and self._format.has_clock
        return text.zfill(6 if "ss" in self._hint.lower() and "h" in self._hint.lower() else 4) if is_clock else text

    def extend(self, chunk: Chunk) -> None:
        if isinstance(self._reader, ValueColumn):
            self._reader.extend(chunk)
            return
        texts = self._texts(chunk)
        filled = texts.index("") if "" in texts else len(texts)
        self._reader.extend(texts[:filled], chunk.rows)
        if filled < len(texts):
            raise RowError(chunk.rows[filled], "the cell for time is empty. Fill it in, or remove the row.")

    def finish(self, rows: Sequence[int], is_file: bool) -> tuple["array[float]", Timestamps | None]:
        where = f"row {rows[0]}: time = {self._sample[0]}"
        if isinstance(self._reader, TimeCells):
            in_small_unit = self._hint and is_unit(self._hint, "time") and conversion(self._hint, TIME).factor <= 60
            if in_small_unit and re.fullmatch(r"\d+:\d\d", self._sample[0]):
                self._warn(f"{where} is read as hours and minutes. For minutes and seconds write time [mm:ss].")
            return self._reader.finish(rows)
        time = self._reader.values
        if self._hint and not describes_times(self._hint):
            return conversion(self._hint, TIME).of_all(time), None
        advice = "Give its unit, as in time [s], time [ms] or time [d] for a spreadsheet's dates, or its format"
        doubt = f"{where} may be a date that was saved as a number. {advice}, as in time [yyyymmdd]."
        whole = [re.split("[.,]", cell)[0] for cell in self._sample]
        is_date = self._columns[0].name == "date" or self._format.has_date or self._format.has_clock
        if is_date or (is_file and _may_be_dates(time)) or _are_packed(whole, {8: "%Y%m%d"}):
            raise TankError(doubt)
        if _may_be_dates(time) or any(_are_packed(whole, formats) for formats in _PACKED_FORMATS):
            self._warn(doubt)
        elif self._sample[0].startswith("00") and _are_packed(self._sample, {4: "%H%M", 6: "%H%M%S"}):
            self._warn(f"{where} is read as seconds. For a clock time write time [hhmm] or time [hhmmss].")
        return time, None


def _may_be_dates(time: "array[float]") -> bool:
    in_days = SPREADSHEET_DATES[0] <= time[0] <= time[-1] <= SPREADSHEET_DATES[1]
    return time[0] > LATEST_PLAIN_TIME or (in_days and time[-1] - time[0] <= 31 * len(time))


def _are_packed(cells: Sequence[str], formats: dict[int, str]) -> bool:
    """Whether all are digits that make a valid time, in the format for their length."""
    layout = formats.get(len(cells[0]))
    if layout is None or not all(cell.isdecimal() and len(cell) == len(cells[0]) for cell in cells):
        return False
    for cell in cells:
        if "%H" in layout and "Y" in layout and cell[8:].rstrip("0") == "24":  # the day's end
            cell = cell[:8] + "0" * len(cell[8:])
        try:
            moment = datetime.strptime(cell, layout)
        except ValueError:
            return False
        if moment.strftime(layout) != cell or ("Y" in layout and not 1970 <= moment.year < 2100):
            return False
    return True
