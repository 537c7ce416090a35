"""Tables of refrigerants."""

import re
from math import ceil

import CoolProp.CoolProp as CP
import numpy as np

from ...model.errors import TankError, nearest
from ...model.fluids import LIQUID_NODES, Refrigerant, isobar_temperatures
from ...model.variables import COLDEST, HOTTEST
from .names import real_fluids
from .rows import rounded, transport, usable_rows

COLDEST_EVAPORATION = 193.15
LOWEST_PRESSURE = 1000.0
HIGHEST_REDUCED_PRESSURE = 0.8
ISOBARS_PER_E_FOLD = 45
REFRIGERANT_EXAMPLES = "Try R134a, R290, R404A, R407C, R410A, R717 or R744."


def tabulate_refrigerant(key: str, name: str) -> Refrigerant:
    known = real_fluids()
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
            saturation += [state.T(), *transport(state)]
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
    p, rows = usable_rows(row, grid, ISOBARS_PER_E_FOLD, subject, REFRIGERANT_EXAMPLES)
    return Refrigerant(
        name,
        p[0],
        p[-1],
        state.p_critical(),
        state.molar_mass(),
        T_min,
        T_max,
        [rounded(values[:8]) for values in rows],
        [rounded(values[8:]) for values in rows],
    )
