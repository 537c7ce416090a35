"""CoolProp to tables. No other module of the package imports CoolProp."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import groupby
from math import ceil
from typing import Any

import CoolProp.CoolProp as CP
import numpy as np
from numpy.typing import ArrayLike

from ..model.correlations import PRANDTL_CONSTANTS, prandtl_factor
from ..model.errors import TankError, nearest
from ..model.fluids import LIQUID_NODES, Liquid, Refrigerant, isobar_temperatures
from ..model.variables import COLDEST, HOTTEST

ATMOSPHERE = 101325.0
GRAVITY = 9.80665
LIQUID_STEP = 0.5  # K
WARMEST_LIQUID = 373.15
COLDEST_EVAPORATION = 193.15
LOWEST_PRESSURE = 1000.0
HIGHEST_REDUCED_PRESSURE = 0.8
ISOBARS_PER_E_FOLD = 45
LIQUID_EXAMPLES = "Try INCOMP::MEG[0.3] for 30 % ethylene glycol by mass, INCOMP::MPG[0.4] or Water."
REFRIGERANT_EXAMPLES = "Try R134a, R290, R404A, R407C, R410A, R717 or R744."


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
        return [state.hmass(), expansion, *_transport(state), state.rhomass()]

    low = ceil(low * 1000 + 1e-6) / 1000
    grid = np.arange(low, min(state.Tmax(), WARMEST_LIQUID), LIQUID_STEP)
    T, rows = _usable_rows(row, grid, 10, f"{key} = {name!r}", LIQUID_EXAMPLES)
    h, expansion, cp, conductivity, viscosity, density = np.array(rows).T
    prandtl = cp * viscosity / conductivity
    buoyancy = GRAVITY * expansion * (density / viscosity) ** 2 * prandtl
    rayleigh = {
        shape: _rounded(buoyancy * [prandtl_factor(number, shape) for number in prandtl]) for shape in PRANDTL_CONSTANTS
    }
    columns = {"T": T, "h": h, "cp": cp, "conductivity": conductivity, "viscosity": viscosity, "density": density}
    return Liquid(name, rayleigh=rayleigh, **{title: _rounded(values) for title, values in columns.items()})


def _liquid_state(key: str, name: str) -> tuple[str, Any]:
    """The liquid's name as CoolProp spells it, and a state of it."""
    match = re.fullmatch(r"(INCOMP::)?(\w+)(?:\[([\d.]+)\]|-([\d.]+) ?%)?", name, re.IGNORECASE | re.ASCII)
    solutions, pure = (_names(f"incompressible_list_{kind}") for kind in ("solution", "pure"))
    base = match[2].lower() if match else ""
    if match and not (match[1] or match[3] or match[4]) and base in _real_fluids():
        return _real_fluids()[base], CP.AbstractState("HEOS", _real_fluids()[base])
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


def tabulate_refrigerant(key: str, name: str) -> Refrigerant:
    known = _real_fluids()
    plain = re.sub(r"^r[- ](?=\d)", "r", name.lower().removeprefix("heos::"))
    if plain not in known:
        blend = name.lower().endswith(".mix") or "&" in name
        close = None if blend else nearest(name, known.values())
        advice = f"Did you mean {close!r}? " if close else ""
        raise TankError(
            f"Unknown {key} {name!r}. {advice}It must be one of CoolProp's pure or pseudo-pure fluids. "
            + REFRIGERANT_EXAMPLES
        )
    name = known[plain]
    state = CP.AbstractState("HEOS", name)
    T_min, T_max = max(state.Tmin() + 0.01, COLDEST), min(state.Tmax(), HOTTEST)
    subject = f"{key} = {name!r}"
    try:
        state.update(CP.QT_INPUTS, 0, max(T_min + 1.0, COLDEST_EVAPORATION))
    except ValueError:
        raise TankError(f"{subject} does not evaporate between 193 and 400 K. {REFRIGERANT_EXAMPLES}") from None
    p_min, p_max = max(state.p(), LOWEST_PRESSURE), HIGHEST_REDUCED_PRESSURE * state.p_critical()

    def row(p: float) -> list[float]:
        saturation, ends = [], []
        for quality in (0, 1):
            state.unspecify_phase()
            state.update(CP.PQ_INPUTS, p, quality)
            saturation += [state.T(), *_transport(state)]
            ends.append(state.hmass())
        saturation[4] = max(saturation[0], saturation[4])
        if saturation[4] > T_max - 10.0:
            raise ValueError("it evaporates at too high a temperature")
        h = []
        for node, T in enumerate(isobar_temperatures(T_min, saturation[0], saturation[4], T_max)):
            if node in (LIQUID_NODES - 1, LIQUID_NODES):
                h.append(ends[node == LIQUID_NODES])
            else:
                state.specify_phase(CP.iphase_liquid if node < LIQUID_NODES else CP.iphase_gas)
                state.update(CP.PT_INPUTS, p, T)
                h.append(state.hmass())
        if not np.all(np.diff(h) > 0):
            raise ValueError("its enthalpy does not rise with temperature")
        return saturation + h

    grid = np.geomspace(p_min, p_max, max(ceil(ISOBARS_PER_E_FOLD * np.log(p_max / p_min)), 0))
    p, rows = _usable_rows(row, grid, ISOBARS_PER_E_FOLD, subject, REFRIGERANT_EXAMPLES)
    return Refrigerant(
        name,
        p[0],
        p[-1],
        state.p_critical(),
        state.molar_mass(),
        T_min,
        T_max,
        [_rounded(values[:8]) for values in rows],
        [_rounded(values[8:]) for values in rows],
    )


def _transport(state: Any) -> list[float]:
    values = [state.cpmass(), state.conductivity(), state.viscosity()]
    if not all(0 < value < np.inf for value in values):
        raise ValueError("it has no viscosity or conductivity")
    return values


def _usable_rows(
    row: Callable[[float], list[float]], grid: ArrayLike, least: int, subject: str, advice: str
) -> tuple[list[float], list[list[float]]]:
    """The longest stretch of the grid on which CoolProp answers, and its rows."""
    results: list[tuple[float, list[float]]] = []
    reason = "its range is too narrow"
    for x in map(float, np.asarray(grid)):
        try:
            values = row(x)
            results.append((x, values if np.all(np.isfinite(values)) else []))
        except ValueError as error:
            reason = str(error).strip(". \n") or reason
            results.append((x, []))
    stretches = [list(group) for usable, group in groupby(results, lambda pair: bool(pair[1])) if usable]
    longest = max(stretches, key=len, default=[])
    if len(longest) < least:
        raise TankError(f"{subject} has no usable range in CoolProp: {reason}. {advice}")
    return [x for x, _ in longest], [values for _, values in longest]


def _rounded(values: ArrayLike) -> list[float]:
    """Ten digits halve a table's size, and are far finer than its interpolation."""
    return [float(f"{value:.10g}") for value in np.asarray(values)]


def _names(list_name: str) -> dict[str, str]:
    return {name.lower(): name for name in CP.get_global_param_string(list_name).split(",")}


def _real_fluids() -> dict[str, str]:
    """By any alias in lower case, one name a fluid: its R number where it has one."""
    fluids = {}
    for fluid in _names("FluidsList").values():
        names = [fluid, *CP.get_aliases(fluid)]
        numbers = [] if fluid == "Water" else [name for name in names if re.fullmatch(r"R\d+\w*", name)]
        fluids.update(dict.fromkeys((name.lower() for name in names), (numbers or names)[0]))
    return fluids
