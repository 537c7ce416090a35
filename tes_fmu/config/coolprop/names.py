"""From fluids' names as people write them to CoolProp's."""

import re

import CoolProp.CoolProp as CP


def listed_names(list_name: str) -> dict[str, str]:
    return {name.lower(): name for name in CP.get_global_param_string(list_name).split(",")}


def real_fluids() -> dict[str, str]:
    """By any alias in lower case, one name a fluid: its R number where it has one."""
    fluids = {}
    for fluid in listed_names("FluidsList").values():
        names = [fluid, *CP.get_aliases(fluid)]
        numbers = [] if fluid == "Water" else [name for name in names if re.fullmatch(r"R\d+\w*", name)]
        fluids.update(dict.fromkeys((name.lower() for name in names), (numbers or names)[0]))
    return fluids
