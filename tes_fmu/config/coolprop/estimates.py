"""Viscosity and conductivity at saturation where CoolProp has none.

docs/background/materials-and-fluids.md says how good they are.
"""

from collections.abc import Callable
from functools import cache
from math import exp, log

import CoolProp.CoolProp as CP

SCAN_STEP = 0.25  # K
SLOPE_SPAN = 10.0  # K

Curve = Callable[[float], float]  # of temperature


def continued(curve: Curve, coldest: float) -> Curve:
    """The curve, and below `coldest` the power of temperature that it follows just above."""
    last = curve(coldest)
    power = log(curve(coldest + SLOPE_SPAN) / last) / log(1.0 + SLOPE_SPAN / coldest)
    return lambda T: curve(T) if coldest <= T else last * (T / coldest) ** power


@cache
def saturated(fluid: str, quality: int, quantity: str) -> Curve:
    """A pure fluid's "viscosity" or "conductivity", continued below where CoolProp gives it."""
    state = CP.AbstractState("HEOS", fluid)

    def curve(T: float) -> float:
        state.update(CP.QT_INPUTS, quality, T)
        return float(getattr(state, quantity)())

    coldest = 0.8 * state.T_critical()
    try:
        while coldest - SCAN_STEP > state.Tmin() and curve(coldest - SCAN_STEP) > 0.0:
            coldest -= SCAN_STEP
    except ValueError:
        pass
    return continued(curve, coldest)


@cache
def mixed(blend: str, quality: int, quantity: str) -> Curve:
    """A blend's, as the mean of its components' logarithms at the same share of their critical temperatures.

    Viscosity is weighted by moles and conductivity by mass.
    """
    state = CP.AbstractState("HEOS", f"{blend}.mix")
    weights = state.get_mole_fractions() if quantity == "viscosity" else state.get_mass_fractions()
    T_critical = pseudo_critical(blend, "Tcrit")
    parts = [
        (weight, saturated(name, quality, quantity), CP.PropsSI("Tcrit", name) / T_critical)
        for weight, name in zip(weights, state.fluid_names())
    ]
    return lambda T: exp(sum(weight * log(curve(ratio * T)) for weight, curve, ratio in parts))


def pseudo_critical(blend: str, key: str) -> float:
    """Kay's rule: the components' mean by moles. CoolProp's search for the true point is slow and may fail."""
    state = CP.AbstractState("HEOS", f"{blend}.mix")
    return float(sum(x * CP.PropsSI(key, name) for x, name in zip(state.get_mole_fractions(), state.fluid_names())))
