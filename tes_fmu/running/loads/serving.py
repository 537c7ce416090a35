"""The rows of a schedule with a load, completed to the model's own inputs."""

from array import array
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...model.errors import TankError
from ...model.fluids import Liquid
from ...schedules.schedule import Schedule
from .circuit import Circuit, celsius

EXACT = 1e-9  # a flow and an inlet that carry the load this closely are kept to the bit
AGREEING = 0.01  # and this closely, the flow is corrected: they were rounded


def check_columns(names: Collection[str]) -> None:
    lacking = [] if "T_sec_set" in names else ["T_sec_set, the temperature at which it is supplied"]
    if not {"m_flow_sec", "V_flow_sec", "T_sec_in"} & {*names}:
        lacking.append("one of m_flow_sec, V_flow_sec and T_sec_in, the temperature at which it returns")
    if lacking:
        raise TankError(f"a load needs more columns. Add {', and '.join(lacking)}.")


def with_load_served(schedule: Schedule, fluid: Liquid, warn: Callable[[str], None]) -> Schedule:
    given = {**schedule.inputs, **schedule.derived}
    check_columns(given)
    is_volume = "V_flow_sec" in given
    names = ("load", "T_sec_set", "V_flow_sec" if is_volume else "m_flow_sec", "T_sec_in")
    load, T_set, flow, T_in = (
        np.array(given[name]) if name in given else np.zeros(len(schedule.time)) for name in names
    )
    holds = np.append(np.diff(schedule.time) > 0.0, False)  # the last row only ends the run
    load[~holds] = flow[~holds] = 0.0
    circuit, many = Circuit(fluid), Circuit(fluid, np.interp)
    if is_volume:
        unknown = (load != 0.0) & (flow != 0.0) & (T_in == 0.0)
        carrying = many.carrying_mass_flow(load[unknown], T_set[unknown], flow[unknown])
        flow = many.mass_flow(flow, np.where(T_in == 0.0, T_set, T_in))
        flow[unknown] = carrying
    _doubt_unloaded_rows(schedule, load, T_set, flow, T_in, warn)
    mismatched = []

    @lru_cache(maxsize=4096)
    def completed(load: float, T_set: float, flow: float, T_in: float) -> tuple[float, float, float, bool]:
        if not load:
            T_set, T_in = circuit.at_rest(T_set, flow, T_in)
            return T_set, flow, T_in, True
        if schedule.is_result:
            carried = abs(flow) * circuit.rise(T_set, T_in)
            return T_set, flow, T_in, bool(T_set) and abs(carried - load) <= EXACT * abs(load)
        flow, T_in = circuit.serving(load, T_set, flow, T_in)
        return T_set, _agreeing_flow(load, flow, abs(flow) * circuit.rise(T_set, T_in)), T_in, True

    rest = np.flatnonzero(~_complete_plain_rows(many, load, T_set, flow, T_in, schedule.is_result))
    for index, *row in zip(rest.tolist(), *(column[rest].tolist() for column in (load, T_set, flow, T_in))):
        try:
            T_set[index], flow[index], T_in[index], agrees = completed(*row)
        except TankError as error:
            raise TankError(f"row {schedule.rows[index]}: {error}") from None
        if not agrees:
            mismatched.append(schedule.rows[index])
    if mismatched:
        warn(
            f"row {mismatched[0]}: the flow and T_sec_in do not carry the load. They hold, since this is a result; to "
            "have the load give one of them, drop that column and Q_flow_unmet."
        )

    T_sec_set, m_flow_sec, T_sec_in, served = (array("d", column.tobytes()) for column in (T_set, flow, T_in, load))
    inputs = {**schedule.inputs, "T_sec_set": T_sec_set, "m_flow_sec": m_flow_sec, "T_sec_in": T_sec_in}
    derived = {name: values for name, values in schedule.derived.items() if name not in names}
    return replace(schedule, inputs=inputs, derived=derived, load=served)


def _complete_plain_rows(many: Circuit, load: Any, T_set: Any, flow: Any, T_in: Any, is_result: bool) -> Any:
    """Completes the rows that need no word, all at once, and returns which they are."""

    def is_inside(T: Any) -> Any:
        return (many.limits[0] < T) & (many.limits[1] > T)

    is_loaded = (load != 0.0) & is_inside(T_set)
    with np.errstate(all="ignore"):
        needed, inlet = load / many.rise(T_set, T_in), many.inlet(load, T_set, flow)
    has_inlet = is_loaded & is_inside(T_in) & (needed > 0.0) & np.isfinite(needed)
    agrees = has_inlet & (abs(abs(flow) - needed) <= EXACT * needed)
    gets_flow = has_inlet & (flow == 0.0) & (not is_result)
    gets_inlet = is_loaded & (T_in == 0.0) & (flow != 0.0) & is_inside(inlet)
    flow[gets_flow], T_in[gets_inlet] = needed[gets_flow], inlet[gets_inlet]
    return agrees | gets_flow | gets_inlet | ((load == 0.0) & (flow == 0.0) & (T_in != 0.0))


def _agreeing_flow(load: float, flow: float, carried: float) -> float:
    if abs(carried - load) <= EXACT * abs(load):
        return flow
    if abs(carried - load) <= AGREEING * abs(load):
        return flow * load / carried
    raise TankError(
        f"load = {load / 1e3:.6g} kW, but the flow carries {carried / 1e3:.4g} kW from T_sec_set to T_sec_in. A load "
        "takes only one of the two: drop the column m_flow_sec (or V_flow_sec) or T_sec_in, or leave one of their "
        "cells empty or off in the rows with a load."
    )


def _doubt_unloaded_rows(
    schedule: Schedule, load: Any, T_set: Any, flow: Any, T_in: Any, warn: Callable[[str], None]
) -> None:
    """A pump that runs on at the load's return temperature empties the store, and one that never runs leaves it."""
    sign = np.sign(load.max()) + np.sign(load.min())
    side = np.sign(T_in - T_set) * sign * ((load == 0.0) & (T_in != 0.0) & (T_set != 0.0))
    draining, charging = (side > 0.0) & (flow != 0.0), side[:-1] < 0.0
    if charging.any() and not flow[load == 0.0].any() and not schedule.is_result:
        warn(
            f"row {schedule.rows[charging.argmax()]} has T_sec_in = {celsius(T_in[charging.argmax()])} but no flow, "
            "so it does not charge the store. Give m_flow_sec in the rows that should."
        )
    if draining.any():
        warn(
            f"row {schedule.rows[draining.argmax()]} has no load, so its set point is off, and its whole flow passes "
            f"the store at T_sec_in = {celsius(T_in[draining.argmax()])}, on the load's side of the set point. If "
            "that is not meant to charge it, make the flow 0."
        )
