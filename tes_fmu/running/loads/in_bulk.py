"""What numpy can do for all the rows of a load at once. It changes the columns in place."""

from array import array
from typing import Any

import numpy as np

from ...model.fluids import Liquid
from .circuit import EXACT, Circuit


def to_mass_flows(fluid: Liquid, *columns: "array[float]") -> None:
    """The columns are the load, the set point, the volume flow and the inlet."""
    many, (load, T_set, flow, T_in) = Circuit(fluid, np.interp, np.clip), map(np.frombuffer, columns)
    unknown = (load != 0.0) & (flow != 0.0) & (T_in == 0.0)
    carrying = many.carrying_mass_flow(load[unknown], T_set[unknown], flow[unknown])
    flow[:] = many.mass_flow(flow, np.where(T_in == 0.0, T_set, T_in))
    flow[unknown] = carrying


def complete_plain_rows(fluid: Liquid, is_result: bool, *columns: "array[float]") -> list[int]:
    """Completes the rows that need no word, and returns the indices of the others."""
    many, (load, T_set, flow, T_in) = Circuit(fluid, np.interp, np.clip), map(np.frombuffer, columns)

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
    is_plain = agrees | gets_flow | gets_inlet | ((load == 0.0) & (flow == 0.0) & (T_in != 0.0))
    return np.flatnonzero(~is_plain).tolist()
