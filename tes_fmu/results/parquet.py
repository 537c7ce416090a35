"""Results as Parquet, through pyarrow."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..schedules.times.timestamps import Timestamps, offset_text
from .units import Heading


@contextmanager
def run_writer(
    path: Path, headings: Sequence[Heading], timestamps: Timestamps | None
) -> Iterator[Callable[["array[float]"], None]]:
    fields = [(heading.title, pa.int64() if heading.is_whole else pa.float64()) for heading in headings]
    if timestamps:  # a column has one zone
        zones = [offset_text(offset) for _, offset in timestamps.offsets]
        fields.append(("timestamp", pa.timestamp("us", "UTC" if len(zones) > 1 else next(iter(zones), None))))
    schema = pa.schema(fields)

    def write(block: "array[float]") -> None:
        numbers = np.frombuffer(block).reshape(-1, len(headings)).T
        columns = [column.astype(np.int64 if h.is_whole else float) for h, column in zip(headings, numbers)]
        columns += [timestamps.instants(numbers[0])] if timestamps else []
        buffers = ([None, pa.py_buffer(column.tobytes())] for column in columns)
        arrays = [pa.Array.from_buffers(kind, len(numbers[0]), data) for kind, data in zip(schema.types, buffers)]
        writer.write_table(pa.Table.from_arrays(arrays, schema=schema))

    with path.open("wb") as file, pq.ParquetWriter(file, schema, use_dictionary=False) as writer:
        yield write


def write_table(path: Path, titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A column that is not all numbers is all text."""
    columns = [
        list(cells) if all(isinstance(cell, Real) for cell in cells) else list(map(str, cells)) for cells in zip(*rows)
    ]
    with path.open("wb") as file:
        pq.write_table(pa.table(columns, names=list(titles)), file)
