"""The figures that short steps would give, from far fewer steps.

Within a period of equal inputs, a stride takes many steps as one long step. Its subintervals note what happens inside
it. If that could change a figure, or if it fails, the stride is taken back and halved, down to a single step.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from itertools import compress, repeat
from math import ceil, floor, inf

from ...kernel.blocks import FIRST_STRIDE, LOOK_AHEAD, STEP_SLACK, STRIDE_GROWTH, KernelRun
from ...kernel.engines import Engine
from ...kernel.tank import CompiledTank
from ...model.errors import TankError
from ...model.swing import NEARLY_OPEN, Excursions
from ...model.tally import Tally
from ...model.tank import PythonTank
from ...model.variables import Inputs
from ...schedules.schedule import Schedule
from ..steps import in_its_place, placing_errors

LEAST_STRIDES = 2000  # in a run: that many cost no more than making the tank does


def gathered(tank: Engine, schedule: Schedule, step: float, most_unmet: float) -> Iterator[Tally]:
    """The tally now and then, and always at the schedule's end and once more J than `most_unmet` are unmet."""
    most_steps = max(floor(schedule.duration / step / LEAST_STRIDES), 1)
    if isinstance(tank, CompiledTank):
        run = KernelRun(tank, schedule.time, schedule.inputs, step, schedule.load)
        with placing_errors(run, schedule):
            yield from run.tallies(most_steps, most_unmet)
    else:
        yield from _strides(tank, schedule, step, most_steps)


def _strides(tank: PythonTank, schedule: Schedule, step: float, most_steps: int) -> Iterator[Tally]:
    origin, tally = schedule.time[0], Tally()
    outputs: list[float] = []
    for start, end, (*values, load), row in schedule.stretches([*schedule.columns(), schedule.load or repeat(0.0)]):
        inputs, now = Inputs(*values), start
        multiple = floor((start - origin + STEP_SLACK * step) / step) + 1
        # A peak mostly comes just after a change, unless a valve holds the heat flow.
        is_held = bool(inputs.T_sec_set and inputs.m_flow_sec)
        wanted = FIRST_STRIDE if is_held and outputs else 1
        while now < end:
            left = max(ceil((end - origin) / step - STEP_SLACK) - multiple + 1, 1)
            steps = min(wanted, most_steps, left, FIRST_STRIDE if is_held else left)
            until = origin + (multiple + steps - 1) * step if steps < left else end
            widest = inf
            if load and left > 1 and tally.lacks_little:
                widest = _nearly_open(inputs, schedule, end, now + LOOK_AHEAD * step)
            try:
                if not outputs:
                    tank.connect(inputs)
                    tally.start(outputs := tank.output_values())
                if steps == 1:
                    tank.step(until - now, inputs)
                    outputs, inside = tank.output_values(), None
                elif taken := _stride(tank, until - now, inputs, load, outputs, tally, widest):
                    outputs, inside = taken
                else:
                    wanted = 1 if now == start else steps // 2
                    continue
            except TankError as error:
                raise in_its_place(error, schedule, row, now) from None
            tally.book(outputs, load, until - now, inside)
            yield tally
            wanted = FIRST_STRIDE if now == start and steps == 1 else STRIDE_GROWTH * steps
            if (flows := tank.state.flows) and flows[-1] > widest:
                wanted = 1
            now, multiple = until, multiple + steps


def _nearly_open(now: Inputs, schedule: Schedule, since: float, until: float) -> float:
    """The opening from which the valve is nearly open, now or under the set point of a load between these times.

    Whether that load's first minute is met depends on hundredths of a kelvin, which only single steps get right.
    """
    rows = slice(bisect_left(schedule.time, since), bisect_right(schedule.time, until))
    coming = compress(schedule.inputs.get("T_sec_set", ())[rows], (schedule.load or ())[rows])
    to_set, gaps = now.T_sec_in - now.T_sec_set, (now.T_sec_in - T_set for T_set in coming)
    return NEARLY_OPEN * min([1.0, *(to_set / gap for gap in gaps if to_set * gap > 0.0)])


def _stride(
    tank: PythonTank, dt: float, inputs: Inputs, load: float, before: list[float], tally: Tally, widest: float
) -> tuple[list[float], Excursions] | None:
    """The outputs after it and what happened inside, unless it was taken back."""
    state = tank.state
    with suppress(TankError):
        inside = tank.long_step(dt, inputs)
        after = tank.output_values()
        if inside.opening <= widest and not tally.would_miss(before, after, inside, load):
            return after, inside
    tank.state = state
    return None
