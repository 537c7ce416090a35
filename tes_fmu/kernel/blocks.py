"""A whole schedule on the kernel, a block of rows or of figures a call."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from ctypes import Structure, addressof, c_double, c_int64, c_void_p
from dataclasses import fields

from ..model.swing import Range
from ..model.tally import WATCHED, Tally
from ..model.variables import INPUTS, Inputs
from .tank import CompiledTank

STEP_SLACK = 1e-6  # of a step; a remainder as short as this is no step of its own
VALUES_IN_A_BLOCK = 200_000
FIRST_STRIDE = 60  # steps that are tried as one early in a period, and the most behind a three-way valve
STRIDE_GROWTH = 4
LOOK_AHEAD = 120  # steps within which a coming set point counts too


class _Run(Structure):
    """Run in c/run.c."""

    _fields_ = (
        ("time", c_void_p),
        ("inputs", c_void_p * len(INPUTS)),
        ("load", c_void_p),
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


class _Gathering(Structure):
    """Gathering in c/gathering.c."""

    _fields_ = (
        ("ranges", c_double * 2 * len(WATCHED)),
        ("sums", c_double * (len(fields(Tally)) - 1)),
        ("most_unmet", c_double),
        ("most_steps", c_double),
        ("before", c_void_p),
        ("value_count", c_int64),
        ("steps", c_double),
        ("outlet", c_double),
    )


class KernelRun:
    """Times must rise, by more than 0."""

    def __init__(
        self,
        tank: CompiledTank,
        time: "array[float]",
        inputs: Mapping[str, "array[float]"],
        step: float,
        load: "array[float] | None" = None,
    ) -> None:
        if any((column.typecode, len(column)) != ("d", len(time)) for column in (time, *inputs.values(), load or time)):
            raise ValueError("The kernel needs columns of doubles that are equally long.")
        self._tank, self._time, self._kept_alive = tank, time, (inputs, load)
        columns = tuple(_address(inputs[v.name]) if v.name in inputs else None for v in INPUTS)
        self._run = _Run(_address(time), columns, load and _address(load), count=len(time), step=step)

    @property
    def place(self) -> tuple[int, float]:
        """The index of the schedule's row that is in force, and the time."""
        return self._run.first, self._run.now

    def blocks(self, names: Sequence[str]) -> Iterator["array[float]"]:
        """Flat blocks of rows, each row a time and the values under `names`."""
        tank, run, width = self._tank, self._run, len(names) + 1
        entries = array("i", [tank.entries[name] for name in names])
        run.columns, run.width, most = entries.buffer_info()[0], len(names), max(VALUES_IN_A_BLOCK // width, 2)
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

    def tallies(self, most_steps: int, most_unmet: float) -> Iterator[Tally]:
        """From strides of up to `most_steps`, until more J than `most_unmet` are unmet."""
        tank, run, tally = self._tank, self._run, Tally()
        before = array("d", [0.0]) * len(tank.entries)
        own = _Gathering(most_unmet=most_unmet, most_steps=most_steps, before=_address(before), value_count=len(before))
        tank.connect(Inputs())
        while not run.last or (run.now < self._time[-1] and tally.E_unmet <= most_unmet):
            if not tank.kernel.kernel_gather(*tank.addresses, addressof(run), addressof(own)):
                tank.refuse()
            tank.take_over()
            yield (tally := Tally([Range(*ends) for ends in own.ranges], *own.sums))


def _address(column: "array[float]") -> int:
    return column.buffer_info()[0]
