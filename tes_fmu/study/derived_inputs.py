"""A schedule's columns that become inputs once the tank's fluids are known."""

from array import array
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from operator import mul

from ..model.design import Design
from ..model.errors import TankError
from ..model.fluids import interpolate
from ..model.variables import Inputs, start_inputs
from ..schedules.columns import KNOWN
from ..schedules.schedule import Schedule


def with_derived_inputs(schedule: Schedule, design: Design) -> Schedule:
    """The schedule in the model's own inputs. Each conversion sees the inputs that those before it gave."""
    for name, convert in _CONVERSIONS.items():
        if name in schedule.derived:
            rest = {other: values for other, values in schedule.derived.items() if other != name}
            try:
                inputs = {**schedule.inputs, KNOWN[name].stands_for: convert(schedule, design)}
                schedule = replace(schedule, inputs=inputs, derived=rest)
            except TankError as error:
                raise TankError(f"{schedule.source}: from {name}: {error}") from None
    if design.ref_fluid.h_shift and "h_ref_in" not in schedule.inputs:  # its start value has moved
        column = array("d", [start_inputs(design).h_ref_in]) * len(schedule.time)
        schedule = replace(schedule, inputs={**schedule.inputs, "h_ref_in": column})
    return schedule


def _mass_flow(schedule: Schedule, design: Design) -> "array[float]":
    """An inlet outside the fluid's range is left for the tank to refuse, which it does only if there is flow."""
    fluid = design.sec_fluid

    @lru_cache(maxsize=4096)
    def density(T: float) -> float:
        return interpolate(min(max(T, fluid.T[0]), fluid.T[-1]), fluid.T, fluid.density)

    inlet = schedule.inputs.get("T_sec_in") or [Inputs().T_sec_in] * len(schedule.time)
    return array("d", map(mul, schedule.derived["V_flow_sec"], map(density, inlet)))


_CONVERSIONS: dict[str, Callable[[Schedule, Design], "array[float]"]] = {"V_flow_sec": _mass_flow}
