"""A table from columns in Python: a mapping, a list of records, a structured array or a data frame."""

import sys
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from datetime import date, timedelta
from functools import cache, partial
from itertools import islice
from typing import Any

from ...model.errors import TankError
from ..columns.titles import identify
from ..table import CHUNK_ROWS, Cells, Chunk, Table, as_cell, clock_text, packed
from ..times.timestamps import offset_text


def frame_tables(frame: Any) -> Callable[[], Table]:
    """Each call gives the table from its first row on, though a column may be an iterator."""
    if hasattr(frame, "to_batches"):
        from .parquet import arrow_table

        return lambda: arrow_table(frame)
    titles, columns, index = _columns(frame)
    position, added = None, None
    if index is not None:
        title = "" if (name := getattr(index, "name", None)) is None else str(name)
        holds_times = len(index) > 0 and _is_time(index[0])
        if (holds_times or title) and title not in filter(None, titles):
            position, added = len(titles) if holds_times else None, len(titles)
            titles, columns = [*titles, title], [*columns, index]
    return lambda: Table(titles, _chunks(titles, columns), index=position, is_file=False, frame_index=added)


def _columns(frame: Any) -> tuple[list[str], list[Any], Any]:
    """Titles, columns, and the index that they share, if any."""
    if hasattr(frame, "iloc"):
        frame = frame.to_frame() if frame.ndim == 1 else frame
        frame = frame.reset_index() if frame.index.nlevels > 1 else frame
        return list(map(_title, frame.columns)), [frame.iloc[:, k] for k in range(frame.shape[1])], frame.index
    if isinstance(frame, list | tuple) and frame and all(isinstance(record, Mapping) for record in frame):
        keys = {key: None for record in frame for key in record}
        frame = {key: [record.get(key) for record in frame] for key in keys}
    names = getattr(getattr(frame, "dtype", None), "names", None) or getattr(frame, "columns", None)
    if names is None and not hasattr(frame, "keys"):
        raise TankError(f"it must be a file's name, a mapping of columns or a data frame, not {frame!r:.60}.")
    names = list(frame.keys() if names is None else names)
    columns, index = [frame[name] for name in names], None
    if keyed := [column for column in columns if isinstance(column, Mapping)]:  # as from DataFrame.to_dict()
        index = list({key: None for column in keyed for key in column})
        columns = [[column.get(key) for key in index] if isinstance(column, Mapping) else column for column in columns]
    elif series := [column for column in columns if hasattr(column, "iloc")]:
        index = series[0].index if all(column.index.equals(series[0].index) for column in series) else None
    return list(map(_title, names)), [list(c) if isinstance(c, Iterator) else c for c in columns], index


def _title(label: object) -> str:
    """Two levels of labels are a name and a unit."""
    if isinstance(label, tuple) and len(label) == 2:
        name, unit = (str(part).strip() for part in label)
        return name if not unit or unit.startswith("Unnamed:") else f"{name} [{unit.strip('[]')}]"
    return str(label).strip()


def _is_time(value: Any) -> bool:
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    return isinstance(value, date | timedelta) or kind in ("m", "M") or hasattr(value, "start_time")


def _chunks(titles: Sequence[str], columns: Sequence[Any]) -> Iterator[Chunk]:
    lengths = [len(column) if _is_column(column) else None for column in columns]
    used_lengths: set[int] = set()

    def cells(start: int, position: int) -> Cells:
        """Only the columns that are read must be sequences, and equally long."""
        if (length := lengths[position]) is None:
            raise TankError(f"{titles[position]} must be a sequence of numbers, one for each row.")
        used_lengths.add(length)
        if len(used_lengths) > 1:
            raise TankError(f"its columns must be equally long, but have {' and '.join(map(str, used_lengths))} rows.")
        return _cells(columns[position], start, start + CHUNK_ROWS)

    first = next((k for k, title in enumerate(titles) if identify(title).name and lengths[k] is not None), None)
    count = max(filter(None, lengths), default=int(None in lengths)) if first is None else lengths[first] or 0
    used_lengths.add(count)
    for start in range(0, count, CHUNK_ROWS):
        yield Chunk(range(start + 1, min(count, start + CHUNK_ROWS) + 1), cache(partial(cells, start)))


def _is_column(column: object) -> bool:
    is_sequence = isinstance(column, Sized) and isinstance(column, Iterable) and getattr(column, "ndim", 1) == 1
    return is_sequence and not isinstance(column, str | bytes | set | frozenset)


def _cells(column: Any, start: int, end: int) -> Cells:
    numpy = sys.modules.get("numpy")  # whoever has its arrays has imported it
    if hasattr(column, "to_numpy") and hasattr(column, "array"):  # a pandas series or index
        part = column.array[start:end]
        if getattr(part.dtype, "tz", None) is not None:
            return _zoned_texts(part.tz_localize(None).to_numpy(), part.tz_convert(None).to_numpy())
        is_plain = numpy and isinstance(column.dtype, numpy.dtype)
        column = part.to_numpy() if is_plain else list(part)
    elif isinstance(column, list | tuple | range | array) or hasattr(column, "dtype"):
        column = column[start:end]
    else:
        column = islice(column, start, end)
    if numpy and type(column) is numpy.ndarray:
        if column.dtype.kind in "fiub":
            return array("d", column.astype(float).tobytes())
        if column.dtype.kind == "M":
            return _datetime_texts(column)
        if column.dtype.kind == "m":
            return list(map(clock_text, (column / numpy.timedelta64(1, "s")).tolist()))
    return packed(list(map(as_cell, column)))


def _datetime_texts(instants: Any) -> list[str]:
    texts = instants.astype("datetime64[us]").astype(str).tolist()
    return ["" if text == "NaT" else text.removesuffix(".000000") for text in texts]


def _zoned_texts(local: Any, utc: Any) -> list[str]:
    offsets = (local - utc).astype("timedelta64[s]").tolist()
    zones = {offset: offset_text(round(offset.total_seconds())) for offset in {*offsets} - {None}}
    return [text and text + zones[offset] for text, offset in zip(_datetime_texts(local), offsets)]
