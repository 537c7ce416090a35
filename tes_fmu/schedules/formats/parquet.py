"""A table from a Parquet file, through pyarrow."""

import json
import re
from array import array
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from ...model.errors import TankError
from ..options import ReadOptions
from ..table import CHUNK_ROWS, Cells, Chunk, Table, as_cell, clock_text

MAX_ROWS = 50_000_000  # a constant column packs any number of them into a few bytes
_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
# numpy's unit for each frequency of pandas' periods, which count these since 1970 whatever their multiple.
_PERIOD_UNITS = {"Y-DEC": "Y", "M": "M", "D": "D", "h": "h", "H": "h", "min": "m", "T": "m", "s": "s", "S": "s"}

Slicer = Callable[[int, int, int], Any]  # a column's part, by its position, first row and count of rows


def parquet_table(file: BinaryIO, options: ReadOptions) -> Table:
    if options.sheet is not None:
        raise TankError(f"it is a Parquet file, and has no sheet {options.sheet!r}.")
    try:
        source = pq.ParquetFile(file)
        schema = source.schema_arrow
    except (pa.ArrowException, OSError, ValueError) as error:
        raise _damaged(error) from None
    if source.metadata.num_rows > MAX_ROWS:
        raise TankError(f"it has {source.metadata.num_rows} rows; allowed: {MAX_ROWS}.")
    column = cache(partial(_StoredColumn, source, schema.names))
    return _table(schema, source.metadata.num_rows, lambda position, *rows: column(position).part(*rows))


def arrow_table(frame: Any) -> Table:
    return _table(frame.schema, frame.num_rows, lambda position, *rows: frame.column(position).slice(*rows))


class _StoredColumn:
    """It is unpacked only if it is asked for, and a part at a time. The parts must be asked for in order."""

    def __init__(self, source: Any, names: list[str], position: int) -> None:
        name = names[position]
        namesakes = names[:position].count(name)
        batches = source.iter_batches(CHUNK_ROWS, columns=[name], use_threads=False)
        self._arrays = (batch.column(batch.schema.get_all_field_indices(name)[namesakes]) for batch in batches)
        self._start, self._held = 0, pa.array([])

    def part(self, start: int, count: int) -> Any:
        parts = []
        while count:
            while start >= self._start + len(self._held):
                self._start += len(self._held)
                if (following := next(self._arrays, None)) is None:
                    raise ValueError("a column has fewer rows than the file states")
                self._held = following
            parts.append(self._held.slice(start - self._start, count))
            start, count = start + len(parts[-1]), count - len(parts[-1])
        return pa.chunked_array(parts)


def _table(schema: Any, count: int, slicer: Slicer) -> Table:
    titles = ["" if name.startswith("__index_level_") else name.strip() for name in schema.names]
    kinds = (pa.types.is_timestamp, pa.types.is_duration)
    times = [k for k, field in enumerate(schema) if any(kind(field.type) for kind in kinds) or _frequency(field)]
    # pandas stores an evenly spaced index as its first value and step.
    indexes = (schema.pandas_metadata or {}).get("index_columns", [])
    ranges = [index for index in indexes if isinstance(index, dict) and index.get("name")]
    titles += [str(index["name"]) for index in ranges]

    def cells(rows: range, position: int) -> Cells:
        if position >= len(schema):
            index = ranges[position - len(schema)]
            return array("d", (index["start"] + index["step"] * (row - 1) for row in rows))
        frequency = _frequency(schema.field(position))
        if frequency and frequency not in _PERIOD_UNITS:
            raise TankError(f"its periods of frequency {frequency!r} are not read. Save it after to_timestamp().")
        try:
            column = slicer(position, rows[0] - 1, len(rows)).combine_chunks()
            return _period_starts(column, _PERIOD_UNITS[frequency]) if frequency else _cells(column)
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            raise _damaged(error) from None

    parts = (range(start + 1, min(start + CHUNK_ROWS, count) + 1) for start in range(0, count, CHUNK_ROWS))
    chunks: Iterator[Chunk] = (Chunk(rows, cache(partial(cells, rows))) for rows in parts)
    return Table(titles, chunks, index=times[0] if len(times) == 1 else None)


def _frequency(field: Any) -> str:
    """That of a column of pandas' periods, whose type pyarrow knows only once pandas has told it."""
    frequency, metadata = getattr(field.type, "freq", ""), field.metadata or {}
    if metadata.get(b"ARROW:extension:name") == b"pandas.period":
        frequency = json.loads(metadata[b"ARROW:extension:metadata"])["freq"]
    return re.sub(r"^\d+", "", frequency)


def _period_starts(column: Any, unit: str) -> Cells:
    import numpy as np

    starts = np.array(getattr(column, "storage", column).to_pylist(), f"datetime64[{unit}]")
    return [text.replace("NaT", "") for text in starts.astype("datetime64[s]").astype(str).tolist()]


def _cells(column: Any) -> Cells:
    kind = column.type
    if pa.types.is_duration(kind):
        counts = column.cast(pa.int64()).to_pylist()
        return ["" if count is None else clock_text(count / _PER_SECOND[kind.unit]) for count in counts]
    if pa.types.is_temporal(kind):
        return [text or "" for text in column.cast(pa.string()).to_pylist()]
    if (pa.types.is_floating(kind) or pa.types.is_integer(kind)) and not column.null_count:
        numbers = column.cast(pa.float64(), safe=False)
        return array("d", numbers.buffers()[1].slice(8 * numbers.offset, 8 * len(numbers)).to_pybytes())
    return list(map(as_cell, column.to_pylist()))


def _damaged(error: Exception) -> TankError:
    return TankError(f"it cannot be read as Parquet: {error!s:.200}")
