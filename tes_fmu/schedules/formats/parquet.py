"""A table from a Parquet file, through pyarrow."""

from array import array
from collections.abc import Iterable, Iterator
from functools import cache, partial
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from ...model.errors import TankError
from ..options import ReadOptions
from ..table import CHUNK_ROWS, Cells, Chunk, Table, as_cell, clock_text

MAX_ROWS = 50_000_000  # a constant column packs any number of them into a few bytes
_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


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
    return arrow_table(schema, source.iter_batches(CHUNK_ROWS, use_threads=False))


def arrow_table(schema: Any, batches: Iterable[Any]) -> Table:
    titles = ["" if name.startswith("__index_level_") else name.strip() for name in schema.names]
    kinds = (pa.types.is_timestamp, pa.types.is_duration)
    times = [position for position, field in enumerate(schema) if any(kind(field.type) for kind in kinds)]
    # pandas stores an evenly spaced index as its first value and step.
    indexes = (schema.pandas_metadata or {}).get("index_columns", [])
    ranges = [index for index in indexes if isinstance(index, dict) and index.get("name")]
    titles += [str(index["name"]) for index in ranges]
    return Table(titles, _chunks(batches, ranges), index=times[0] if len(times) == 1 else None)


def _chunks(batches: Iterable[Any], ranges: list[dict[str, Any]]) -> Iterator[Chunk]:
    def cells(batch: Any, rows: range, position: int) -> Cells:
        if position < batch.num_columns:
            try:
                return _cells(batch.column(position))
            except (pa.ArrowException, ValueError, OverflowError) as error:
                raise _damaged(error) from None
        index = ranges[position - batch.num_columns]
        return array("d", (index["start"] + index["step"] * (row - 1) for row in rows))

    rows = range(1, 1)
    try:
        for batch in batches:
            if rows := range(rows.stop, rows.stop + batch.num_rows):
                yield Chunk(rows, cache(partial(cells, batch, rows)))
    except (pa.ArrowException, OSError) as error:
        raise _damaged(error) from None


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
