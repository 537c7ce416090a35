"""A whole schedule on the kernel, a block of rows a call."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from ctypes import Structure, addressof, c_double, c_int64, c_void_p

from ..model.variables import INPUTS, Inputs
from .tank import CompiledTank

STEP_SLACK = 1e-6  # of a step; a remainder as short as this is no step of its own
VALUES_IN_A_BLOCK = 200_000


class _Run(Structure):
    """Run in c/run.c."""

    _fields_ = (
        ("time", c_void_p),
        ("inputs", c_void_p * len(INPUTS)),
        ("columns", c_void_p),
        ("count", c_int64),
        ("width", c_int64),
        ("step", c_double),
        ("first", c_int64),
        ("last", c_int64),
        ("now", c_double),
        ("multiple", c_double),
        ("rows", c_int64),
    )


class KernelRun:
    """Gives flat blocks of rows, each row a time and the values under `names`. Times must rise, by more than 0."""

    def __init__(
        self,
        tank: CompiledTank,
        time: "array[float]",
        inputs: Mapping[str, "array[float]"],
        step: float,
        names: Sequence[str],
    ) -> None:
        if any((column.typecode, len(column)) != ("d", len(time)) for column in (time, *inputs.values())):
            raise ValueError("The kernel needs columns of doubles that are equally long.")
        self._tank, self._time, self._inputs = tank, time, inputs
        self._columns = array("i", [tank.entries[name] for name in names])
        columns = tuple(_address(inputs[v.name]) if v.name in inputs else None for v in INPUTS)
        self._run = _Run(_address(time), columns, self._columns.buffer_info()[0], len(time), len(names), step)

    @property
    def place(self) -> tuple[int, float]:
        """The index of the schedule's row that is in force, and the time."""
        return self._run.first, self._run.now

    def __iter__(self) -> Iterator["array[float]"]:
        tank, run, width = self._tank, self._run, len(self._columns) + 1
        most = max(VALUES_IN_A_BLOCK // width, 2)
        tank.connect(Inputs())
        while not run.last or run.now < self._time[-1]:
            block = array("d", [0.0]) * (most * width)
            succeeded = tank.kernel.kernel_run(*tank.addresses, addressof(run), _address(block), most)
            del block[run.rows * width :]
            if block:
                yield block
            if not succeeded:
                tank.refuse()
        tank.take_over()


def _address(column: "array[float]") -> int:
    return column.buffer_info()[0]
