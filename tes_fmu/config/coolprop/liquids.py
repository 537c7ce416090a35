"""Tables of the liquids in the bath and the secondary coil."""

import re
from contextlib import suppress
from math import ceil
from typing import Any

import CoolProp.CoolProp as CP
import numpy as np

from ...model.correlations import PRANDTL_CONSTANTS, prandtl_factor
from ...model.errors import TankError, nearest
from ...model.fluids import Liquid
from ...model.variables import COLDEST
from .names import listed_names, real_fluids
from .rows import rounded, transport, usable_rows

ATMOSPHERE = 101325.0
GRAVITY = 9.80665
LIQUID_STEP = 0.5  # K
WARMEST_LIQUID = 373.15
LIQUID_EXAMPLES = "Try INCOMP::MEG[0.3] for 30 % ethylene glycol by mass, INCOMP::MPG[0.4] or Water."


def tabulate_liquid(key: str, name: str) -> Liquid:
    name, state = _liquid_state(key, name)
    low = max(state.Tmin(), COLDEST)
    with suppress(ValueError):  # a pure liquid has none, and its Tmin serves
        low = max(low, state.keyed_output(CP.iT_freeze))

    def row(T: float) -> list[float]:
        state.update(CP.PT_INPUTS, ATMOSPHERE, T)
        if not name.startswith("INCOMP::") and state.phase() != CP.iphase_liquid:
            raise ValueError("it is not liquid at atmospheric pressure")
        expansion = -state.first_partial_deriv(CP.iDmass, CP.iT, CP.iP) / state.rhomass()
        return [state.hmass(), expansion, *transport(state), state.rhomass()]

    low = ceil(low * 1000 + 1e-6) / 1000
    grid = np.arange(low, min(state.Tmax(), WARMEST_LIQUID), LIQUID_STEP)
    T, rows = usable_rows(row, grid, 10, f"{key} = {name!r}", LIQUID_EXAMPLES)
    h, expansion, cp, conductivity, viscosity, density = np.array(rows).T
    prandtl = cp * viscosity / conductivity
    buoyancy = GRAVITY * expansion * (density / viscosity) ** 2 * prandtl
    rayleigh = {
        shape: rounded(buoyancy * [prandtl_factor(number, shape) for number in prandtl]) for shape in PRANDTL_CONSTANTS
    }
    columns = {"T": T, "h": h, "cp": cp, "conductivity": conductivity, "viscosity": viscosity, "density": density}
    return Liquid(name, rayleigh=rayleigh, **{title: rounded(values) for title, values in columns.items()})


def _liquid_state(key: str, name: str) -> tuple[str, Any]:
    """The liquid's name as CoolProp spells it, and a state of it."""
    match = re.fullmatch(r"(INCOMP::)?(\w+)(?:\[([\d.]+)\]|-([\d.]+) ?%)?", name, re.IGNORECASE | re.ASCII)
    solutions, pure = (listed_names(f"incompressible_list_{kind}") for kind in ("solution", "pure"))
    base = match[2].lower() if match else ""
    if match and not (match[1] or match[3] or match[4]) and base in real_fluids():
        return real_fluids()[base], CP.AbstractState("HEOS", real_fluids()[base])
    if match and base in pure and not (match[3] or match[4]):
        return f"INCOMP::{pure[base]}", CP.AbstractState("INCOMP", pure[base])
    if not match or base not in solutions:
        close = nearest(re.sub(r"(?i)^incomp:*|[\[-].*", "", name), [*solutions.values(), *pure.values()])
        advice = f"Did you mean INCOMP::{close}? " if close else ""
        raise TankError(f"Unknown {key} {name!r}. {advice}{LIQUID_EXAMPLES}")

    solution = solutions[base]
    state = CP.AbstractState("INCOMP", solution)
    least, most = state.keyed_output(CP.ifraction_min), state.keyed_output(CP.ifraction_max)
    try:
        fraction = float(match[3]) if match[3] else float(match[4] or "nan") / 100
    except ValueError:
        fraction = np.nan
    if not least <= fraction <= most:
        raise TankError(
            f"{key} = {name!r} needs a concentration from {least:g} to {most:g}, as in INCOMP::{solution}[{most:g}]."
        )
    (state.set_volu_fractions if state.using_volu_fractions() else state.set_mass_fractions)([fraction])
    return f"INCOMP::{solution}[{fraction:g}]", state
