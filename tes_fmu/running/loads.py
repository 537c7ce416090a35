"""A load takes the fluid from the set point to the store's inlet: that gives the flow, or else the inlet."""

from array import array
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..model.errors import TankError
from ..model.fluids import Liquid, interpolate
from ..model.variables import BY_NAME, COLDEST, HOTTEST, ZERO_CELSIUS, Inputs
from ..schedules.schedule import Schedule

EXACT = 1e-9  # a flow and an inlet that carry the load this closely are kept to the bit
AGREEING = 0.01  # and this closely, the flow is corrected: they were rounded
DENSITY_ROUNDS = 6  # each gains about two digits


class Circuit:
    """In all that follows, a flow, an inlet or a set point of 0 is one that is not given."""

    def __init__(self, fluid: Liquid, lookup: Callable[[Any, Any, Any], Any] = interpolate) -> None:
        """With numpy's `interp` as the `lookup`, the first four methods take arrays."""
        self.fluid, self._lookup = fluid, lookup

    def rise(self, T_set: Any, T_in: Any) -> Any:
        fluid = self.fluid
        return self._lookup(T_in, fluid.T, fluid.h) - self._lookup(T_set, fluid.T, fluid.h)

    def mass_flow(self, volume_flow: Any, T_in: Any) -> Any:
        return volume_flow * self._lookup(T_in, self.fluid.T, self.fluid.density)

    def inlet(self, load: Any, T_set: Any, flow: Any) -> Any:
        fluid = self.fluid
        return self._lookup(self._lookup(T_set, fluid.T, fluid.h) + load / abs(flow), fluid.h, fluid.T)

    def carrying_mass_flow(self, load: Any, T_set: Any, volume_flow: Any) -> Any:
        """The density is that at the inlet, which depends on the flow."""
        flow = self.mass_flow(volume_flow, T_set)
        for _ in range(DENSITY_ROUNDS):
            flow = self.mass_flow(volume_flow, np.clip(self.inlet(load, T_set, flow), *self.limits))
        return flow

    @property
    def limits(self) -> tuple[float, float]:
        return self.fluid.T[0], self.fluid.T[-1]

    def at_rest(self, T_set: float, flow: float, T_in: float) -> tuple[float, float]:
        """The set point and the inlet of a row with no load.

        With an inlet of its own the row charges the store, so the set point is off. Else the fluid comes back at the
        set point, and the valve keeps it out of the store.
        """
        if T_in:
            return (T_set if T_in == T_set or not flow else 0.0), T_in
        if flow and not T_set:
            raise TankError("there is a flow, but no load. Give T_sec_in to charge the store, or T_sec_set to pass it.")
        return T_set, T_set or Inputs().T_sec_in

    def serving(self, load: float, T_set: float, flow: float, T_in: float) -> tuple[float, float]:
        """The mass flow and the inlet of a row with a load. If it has both, they stay."""
        said = f"load = {load / 1e3:.6g} kW"
        if not T_set:
            raise TankError(f"{said} needs T_sec_set, the temperature at which it is supplied. Add that.")
        BY_NAME["T_sec_set"].check_between(T_set, COLDEST, HOTTEST)
        if not T_in:
            if not flow:
                raise TankError(f"{said} needs a flow or an inlet. Add m_flow_sec, V_flow_sec or T_sec_in.")
            T_in = self.inlet(load, T_set, flow)
            if not self.limits[0] <= T_in <= self.limits[1]:
                raise TankError(
                    f"{said} would take m_flow_sec = {flow:.4g} kg/s to {_celsius(T_in)}, beyond the range of "
                    f"{self.fluid.name}. Raise the flow, or check both units."
                )
        elif not flow:
            BY_NAME["T_sec_in"].check_between(T_in, *self.limits, f" for {self.fluid.name}")
            if load * (rise := self.rise(T_set, T_in)) <= 0.0:
                kind, side, other = ("cooling", "above", "negative") if load > 0 else ("heating", "below", "positive")
                raise TankError(
                    f"{said} is for {kind}, so T_sec_in = {_celsius(T_in)} must be {side} T_sec_set = "
                    f"{_celsius(T_set)}. If it is not for {kind}, make the load {other}."
                )
            flow = load / rise
        return flow, T_in


def _celsius(T: float) -> str:
    return f"{T - ZERO_CELSIUS:.4g} degC"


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
            f"row {schedule.rows[charging.argmax()]} has T_sec_in = {_celsius(T_in[charging.argmax()])} but no flow, "
            "so it does not charge the store. Give m_flow_sec in the rows that should."
        )
    if draining.any():
        warn(
            f"row {schedule.rows[draining.argmax()]} has no load, so its set point is off, and its whole flow passes "
            f"the store at T_sec_in = {_celsius(T_in[draining.argmax()])}, on the load's side of the set point. If "
            "that is not meant to charge it, make the flow 0."
        )
