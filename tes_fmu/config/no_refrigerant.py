"""What stands in for the refrigerant of a store that has no coil for one, where its outputs are not shown."""

from ..model.fluids import DOME_NODES, Refrigerant, isobar_temperatures
from ..model.variables import COLDEST, HOTTEST

_BOILING = (COLDEST, HOTTEST)  # so that no schedule's T_evap is out of its range
_T_MIN, _T_MAX = COLDEST - 1.0, HOTTEST + 1.0

NO_REFRIGERANT = Refrigerant(
    "no refrigerant",
    p_min=1e3,
    p_max=1e7,
    p_critical=2e7,
    molar_mass=1.0,
    T_min=_T_MIN,
    T_max=_T_MAX,
    saturation=[[T, 1.0, 1.0, 1.0] * 2 for T in _BOILING],
    h=[
        [T + node for node, T in enumerate(isobar_temperatures(_T_MIN, boiling, boiling, _T_MAX))] + [0.0] * DOME_NODES
        for boiling in _BOILING
    ],
)
