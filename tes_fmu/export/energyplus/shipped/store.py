"""The store in a plant loop: when it charges, how it holds a set point, and what it hands to the loop."""

from __future__ import annotations

from typing import NamedTuple

from .fmu import Fmu, Inputs, Outputs

LEAST_CHANGE = 1e-6  # K from inlet to outlet, below which their ratio to the heat is rounding


class Conditions(NamedTuple):
    """What the plant imposes during a step. Temperatures are in K."""

    seconds: float
    flow: float  # kg/s
    T_in: float
    cp: float  # J/(kg K) of the loop's fluid
    T_ambient: float
    T_set: float  # 0 for none


class Step(NamedTuple):
    conditions: Conditions
    T_valve: float  # the set point that the tank's own valve was given; 0 is wide open
    outputs: Outputs

    @property
    def T_out(self) -> float:
        """From the heat, so that the loop gains what the tank loses whatever their heat capacities."""
        _, flow, T_in, cp, *_ = self.conditions
        return T_in + self.outputs.Q_flow_sec / (flow * cp) if flow else T_in

    @property
    def cp_ratio(self) -> float:
        """The loop's heat capacity over that of the tank's fluid."""
        own_change, change = self.outputs.T_sec_out - self.conditions.T_in, self.T_out - self.conditions.T_in
        return own_change / change if min(abs(own_change), abs(change)) > LEAST_CHANGE else 1.0


def try_step(fmu: Fmu, conditions: Conditions, stores_heat: bool, T_charging: float) -> Step:
    """`T_charging` is where the PCM starts to melt in a heat store, and to freeze in a cold one."""
    seconds, flow, T_in, _, T_ambient, T_set = conditions
    sign = 1.0 if stores_heat else -1.0

    def with_valve(T_valve: float) -> Step:
        return Step(conditions, T_valve, fmu.try_step(seconds, Inputs(flow, T_in, T_ambient, T_valve)))

    if not (flow and T_set):
        return with_valve(0.0)

    # 1. An inlet that can change the PCM's phase passes whole, unless that would draw on the store.
    if sign * (T_in - T_charging) > 0.0:
        step = with_valve(0.0)
        if sign * step.outputs.Q_flow_sec <= 0.0:
            return step

    # 2. Else the valve holds the set point. It mixes by the tank's heat capacity, so it is aimed once more.
    ratio = with_valve(T_set).cp_ratio
    return with_valve(T_in + (T_set - T_in) * ratio)
