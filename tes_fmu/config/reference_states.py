"""A refrigerant's table on the zero of enthalpy that the host uses."""

from dataclasses import replace
from functools import lru_cache

from ..model.errors import TankError
from ..model.fluids import DOME_NODES, Refrigerant
from .tank_file import REFERENCE_STATE

DEFAULT_REFERENCE = {REFERENCE_STATE: "CoolProp"}  # which `Design.choices` leaves out
# Each but the first fixes the enthalpy of the saturated liquid at one point.
POINTS = {"CoolProp": "", "IIR": "0 degC", "ASHRAE": "-40 degC", "NBP": "atmospheric pressure"}


@lru_cache(16)
def on_reference_state(fluid: Refrigerant, written: str) -> Refrigerant:
    name = next((name for name in POINTS if name.lower() == written.lower()), None)
    if name is None:
        raise TankError(f"Unknown {REFERENCE_STATE} {written!r}. Choose from: {', '.join(POINTS)}.")
    if name not in fluid.reference_shifts:
        raise TankError(
            f"{REFERENCE_STATE} = {name} does not exist for {fluid.name}, which has no saturated liquid at "
            f"{POINTS[name]}. Choose from: {', '.join(fluid.reference_shifts)}; or set ref_coil.h_offset."
        )
    if name == fluid.reference_state:
        return fluid
    shift = fluid.reference_shifts[name] - fluid.h_shift
    rows = [[round(h + shift, 5) for h in row[:-DOME_NODES]] + row[-DOME_NODES:] for row in fluid.h]
    return replace(fluid, h=rows, reference_state=name)
