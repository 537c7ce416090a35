"""One schedule on one design. It gives its rows in blocks, to whatever takes them."""

import warnings
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from typing import TYPE_CHECKING

from ..config.files import PathLike
from ..config.tank_file import Settings
from ..config.units import quantity
from ..model.design import Design
from ..model.variables import STEP
from ..schedules.schedule import Schedule
from ..schedules.times.timestamps import Timestamps
from .derived_inputs import with_derived_inputs
from .progress import with_progress
from .start_state import warn_of_start
from .steps import (
    Steppable,
    check_engine_or_fmu,
    check_step,
    column_names,
    design_for,
    in_blocks,
    open_tank,
    result_blocks,
)

if TYPE_CHECKING:
    from .control import Controller

Sink = Callable[["array[float]"], object]  # takes blocks of whole rows, row after row


@dataclass(frozen=True)
class Run:
    schedule: Schedule  # in the model's own inputs, unless there is a controller
    design: Design
    step: float
    fmu: PathLike | None = None
    engine: str = "auto"
    controller: "Controller | None" = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        return column_names(self.design, has_load=self.schedule.load is not None or self.controller is not None)

    @property
    def most_rows(self) -> float:
        return self.schedule.duration / self.step + len(self.schedule.time)

    @cached_property
    def timestamps(self) -> Timestamps | None:
        """For a result that shows them, which is when a doubt about them matters."""
        timestamps = self.schedule.timestamps
        if timestamps and timestamps.doubt:
            warnings.warn(f"{self.schedule.source}: {timestamps.doubt}", stacklevel=2)
        return replace(timestamps, has_fractions=True) if timestamps and self.step % 1 else timestamps

    def into(self, *sinks: Sink) -> None:
        """Runs a new tank from its start."""
        with open_tank(self.design, self.fmu, self.engine) as tank:
            for block in with_progress(self._blocks(tank), self.schedule.duration / 3600, "h", self._hours_done):
                for sink in sinks:
                    sink(block)

    def _hours_done(self, block: "array[float]") -> float:
        return (block[-len(self.names)] - self.schedule.time[0]) / 3600

    def _blocks(self, tank: Steppable) -> Iterator["array[float]"]:
        if self.controller is None:
            return result_blocks(tank, self.schedule, self.step)
        from .control import controlled_rows

        return in_blocks(controlled_rows(tank, self.schedule, self.step, self.controller))


def checked_run(
    schedule: Schedule,
    settings: Settings,
    step: float | str | timedelta,
    fmu: PathLike | None = None,
    engine: str = "auto",
    controller: "Controller | None" = None,
    *,
    for_figures: bool = False,
) -> Run:
    """From what a user gave. Doubts about it become warnings."""
    check_step(schedule, step := quantity(step, STEP))
    check_engine_or_fmu(engine, fmu)
    design = design_for(settings, fmu, for_figures=for_figures)
    warn_of_start(design, settings)
    if controller is None:
        schedule = with_derived_inputs(schedule, design)
    return Run(schedule, design, step, fmu, engine, controller)
