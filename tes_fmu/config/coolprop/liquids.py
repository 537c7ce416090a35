"""Tables of the liquids in the bath and the secondary coil."""

from contextlib import suppress
from math import ceil
from typing import Any

import CoolProp.CoolProp as CP

from ...model.fluids import Liquid
from ...model.parts.correlations import PRANDTL_CONSTANTS, prandtl_factor
from ...model.variables import COLDEST
from .names import LIQUID_EXAMPLES, LiquidName, liquid_name
from .rows import ATMOSPHERE, rounded, transport, usable_rows

GRAVITY = 9.80665
LIQUID_STEP = 0.5  # K
WARMEST_LIQUID = 373.15
COLDEST_WATER = 273.10  # K; lets a bath rest at 273.15 K around ice, and ends the grid 0.02 K short of boiling


def tabulate_liquid(key: str, written: str) -> Liquid:
    liquid = liquid_name(key, written)
    name, state = str(liquid), state_of(liquid)
    low = freezing_point(state)
    if name == "Water":
        low = COLDEST_WATER
        state.specify_phase(CP.iphase_liquid)  # so CoolProp continues the liquid below its freezing point

    def row(T: float) -> list[float]:
        state.update(CP.PT_INPUTS, ATMOSPHERE, T)
        if not name.startswith("INCOMP::") and state.phase() != CP.iphase_liquid:
            raise ValueError("it is not liquid at atmospheric pressure")
        expansion = -state.first_partial_deriv(CP.iDmass, CP.iT, CP.iP) / state.rhomass()
        (cp, conductivity, viscosity), density = transport(state), state.rhomass()
        prandtl = cp * viscosity / conductivity
        buoyancy = GRAVITY * expansion * (density / viscosity) ** 2 * prandtl
        on_shapes = (buoyancy * prandtl_factor(prandtl, shape) for shape in PRANDTL_CONSTANTS)
        return [state.hmass(), cp, conductivity, viscosity, density, *on_shapes]

    grid = [low + k * LIQUID_STEP for k in range(ceil((min(state.Tmax(), WARMEST_LIQUID) - low) / LIQUID_STEP))]
    T, rows = usable_rows(row, grid, 10, f"{key} = {name!r}", LIQUID_EXAMPLES)
    h, cp, conductivity, viscosity, density, *rayleigh = map(rounded, zip(*rows))
    return Liquid(name, rounded(T), h, cp, conductivity, viscosity, density, dict(zip(PRANDTL_CONSTANTS, rayleigh)))


def state_of(liquid: LiquidName) -> Any:
    state = CP.AbstractState(liquid.backend, liquid.fluid)
    if liquid.fraction is not None:
        (state.set_volu_fractions if state.using_volu_fractions() else state.set_mass_fractions)([liquid.fraction])
    return state


def freezing_point(state: Any) -> float:
    """Or else the lowest temperature for which CoolProp has data."""
    low: float = max(state.Tmin(), COLDEST)
    with suppress(ValueError):  # a pure liquid has none, and its Tmin serves
        low = max(low, state.keyed_output(CP.iT_freeze))
    return ceil(low * 1000 + 1e-6) / 1000
