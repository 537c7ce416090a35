"""The Model Exchange FMU's states, and what each output and derivative depends on directly."""

import re

from ..model.design import Design
from ..model.variables import BY_NAME, UNLIMITED, Variable, enthalpy_states

DERIVATIVE_OFFSET = 100000  # from a state's value reference to its derivative's
_ENERGIES = {"der(E_ref)": "Q_flow_ref", "der(E_sec)": "Q_flow_sec", "der(E_ambient)": "Q_flow_ambient"}
_REFRIGERANT, _SECONDARY = ["m_flow_ref", "p_ref", "h_ref_in", "superheat_set"], ["m_flow_sec", "T_sec_in", "T_sec_set"]
_FROM_INPUTS = {
    **dict.fromkeys(("Q_flow_ref", "h_ref_out", "T_ref_out", "superheat", "two_phase_fraction"), _REFRIGERANT),
    "m_flow_ref_used": _REFRIGERANT,
    **dict.fromkeys(("Q_flow_sec", "T_sec_out", "dp_sec", "m_flow_sec_store"), _SECONDARY),
    "T_ref_in": ["p_ref", "h_ref_in"],
    "Q_flow_ambient": ["T_ambient"],
    "der(bath.h)": [*_REFRIGERANT, *_SECONDARY, "T_ambient"],
}


def states(design: Design) -> tuple[Variable, ...]:
    return (*enthalpy_states(design.layers, design.zones), *(BY_NAME[name[4:-1]] for name in _ENERGIES))


def derivative(state: Variable) -> Variable:
    unit = "W" if state.unit == "J" else "W/kg"
    reference = state.reference + DERIVATIVE_OFFSET
    return Variable(reference, f"der({state.name})", unit, -UNLIMITED, UNLIMITED, f"Rate of {state.name}")


def input_dependencies(name: str, design: Design) -> list[str]:
    if not design.has_coils and (name == "Q_flow_pcm" or re.match(r"der\(.*\.h\)", name)):
        return [*_SECONDARY, "T_ambient"]  # the flow makes the film
    return _FROM_INPUTS.get(_ENERGIES.get(name, name), [])


def state_dependencies(name: str, design: Design) -> list[str]:
    names, count = [state.name for state in enthalpy_states(design.layers, design.zones)], design.layers
    layers, baths = names[: -design.zones], names[-design.zones :]
    if name in ("E_ref", "E_sec", "E_ambient"):
        return [name]
    if layer := re.fullmatch(r"layer\[(\d+)\]\.[hT]", name):
        return layers[int(layer[1]) - 1 :: count]
    if own := re.fullmatch(r"(?:zone\[(\d+)\]\.)?(T_bath|T_core|charge_ratio)", name):
        zones = range(design.zones) if own[1] is None else [int(own[1]) - 1]
        used = {"T_bath": 0, "T_core": 1, "charge_ratio": count}[own[2]]
        return [layers[z * count + k] for z in zones for k in range(used)] or [baths[z] for z in zones]
    if layer := re.fullmatch(r"der\((?:zone\[(\d+)\]\.)?layer\[(\d+)\]\.h\)", name):
        zone = int(layer[1] or 1) - 1
        chain = [*layers[zone * count : (zone + 1) * count], baths[zone]]
        # A layer's faces lie where the volume of all inside it puts them. A melt that may move joins all layers.
        is_still = design.has_coils and not design.parameters["pcm.melt_viscosity"]
        # A three-way valve sets the flow by the outlet, which in tubes depends on every zone.
        others = [] if design.has_coils else names if design.kind == "ice_on_coil" else [baths[0], baths[-1]]
        return chain[: int(layer[2]) + 1] if is_still else list(dict.fromkeys(chain + others))
    if name in ("T_ref_in", "subintervals"):
        return []
    return names if name in ("Q_flow_pcm", "E_stored", "der(bath.h)") or not design.has_coils else baths
