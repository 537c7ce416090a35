"""A run in which the user's function sets inputs before each step."""

from collections.abc import Callable, Iterator, Mapping
from itertools import repeat

from ..model.errors import TankError
from ..model.tank import PythonTank
from ..model.variables import Inputs
from ..schedules.columns.known import UNMET
from ..schedules.schedule import Schedule
from .loads.unmet import unmet_flow
from .named_inputs import InputMaker, overridden, read_named
from .steps import Steppable, in_its_place, in_steps, result_row

Controller = Callable[[float, dict[str, float]], Mapping[str, object] | None]


def controlled_rows(tank: Steppable, schedule: Schedule, step: float, controller: Controller) -> Iterator[list[float]]:
    """As `steps.result_rows`, with a load's two columns. The controller's first call sees the store at rest."""
    columns, maker = {**schedule.inputs, **schedule.derived}, InputMaker(tank.design)
    periods = schedule.stretches([*columns.values()] or [repeat(0.0)])
    shown, outputs = dict(zip(tank.output_names, PythonTank(tank.design).output_values())) | {UNMET.name: 0.0}, None
    delivery = tank.output_names.index("Q_flow_sec")
    inputs, asked = Inputs(), None
    for start, end, values, row in in_steps(periods, schedule.time[0], step):
        scheduled = dict(zip(columns, values))
        answer = controller(start, shown | scheduled)
        try:
            changes = _changes(answer)
            if asked != (scheduled, changes):
                named, asked = overridden(scheduled, changes), (scheduled, changes)
                inputs = maker.inputs(named, is_flow_final="m_flow_sec" in changes or "V_flow_sec" in changes)
                load = named.get("load", 0.0)
            if outputs is None:
                tank.connect(inputs)
                outputs = tank.output_values()
                unmet = unmet_flow(load, outputs[delivery])
            yield [*result_row(start, inputs, outputs), load, unmet]
            tank.step(end - start, inputs)
            outputs = tank.output_values()
        except TankError as error:
            raise in_its_place(error, schedule, row, start) from None
        unmet = unmet_flow(load, outputs[delivery])
        shown = dict(zip(tank.output_names, outputs)) | {UNMET.name: unmet}
    yield [*result_row(end, inputs, outputs or ()), load, unmet]


def _changes(answer: object) -> dict[str, float]:
    if answer is None:
        return {}
    if not isinstance(answer, Mapping):
        raise TankError(
            f'the controller returned {answer!r:.60}; allowed: None, or inputs such as {{"m_flow_sec": 2}}.'
        )
    try:
        return read_named(answer)
    except TankError as error:
        raise TankError(f"from the controller: {error}") from None
