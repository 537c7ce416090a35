"""A schedule: the inputs over time, each row holding until the next."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from math import isfinite
from operator import le

from ..model.errors import TankError
from ..model.variables import BY_NAME, Inputs
from .header import INPUT_NAMES, TIME


@dataclass(frozen=True)
class Schedule:
    source: str
    rows: Sequence[int]  # as numbered in the file
    time: "array[float]"
    inputs: Mapping[str, "array[float]"]  # SI; an input that is left out has its start value

    def __post_init__(self) -> None:
        self._check_order()
        if len(self.time) < 2 or self.duration == 0.0:
            raise TankError("it needs two rows with different times: the last row's time ends the run.")
        for name, values in self.inputs.items():
            variable = BY_NAME[name]
            is_flow = variable.unit == "kg/s"  # an inlet's range depends on the tank and the flow
            if isfinite(sum(values)) and (
                not is_flow or variable.minimum <= min(values) <= max(values) <= variable.maximum
            ):
                continue
            for row, value in zip(self.rows, values):
                if not variable.minimum <= value <= variable.maximum and (is_flow or not isfinite(value)):
                    try:
                        variable.check(value)
                    except TankError as error:
                        raise TankError(f"row {row}: {error}") from None

    def _check_order(self) -> None:
        if all(map(le, chain([TIME.minimum], self.time), chain(self.time, [TIME.maximum]))):
            return
        before = TIME.minimum
        for row, time in zip(self.rows, self.time):
            if not TIME.minimum <= time <= TIME.maximum:
                raise TankError(f"row {row}: time = {time} is not a usable number.")
            if time < before:
                raise TankError(
                    f"row {row}: time runs backwards, from {before:.12g} s to {time:.12g} s. Sort the rows; "
                    "past midnight or a change of clocks, give dates and a time zone."
                )
            before = time

    @property
    def duration(self) -> float:
        return self.time[-1] - self.time[0]

    def periods(self) -> Iterator[tuple[float, float, Inputs, int]]:
        """Start, end, inputs and row of each stretch without a change. Of rows at one time the last holds."""
        columns = [self.inputs.get(name) or repeat(start) for name, start in zip(INPUT_NAMES, Inputs())]
        start, first_row, held = self.time[0], self.rows[0], None
        for index, values in zip(range(len(self.time) - 1), zip(*columns)):
            time = self.time[index]
            if values != held and time < self.time[index + 1]:
                if held is not None:
                    yield start, time, Inputs(*held), first_row
                start, first_row, held = time, self.rows[index], values
        yield start, self.time[-1], Inputs(*(held or ())), first_row
