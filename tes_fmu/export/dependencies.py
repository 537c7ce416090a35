"""The Model Exchange FMU's states, and what each output and derivative depends on directly."""

import re

from ..model.variables import BATH_STATE, BY_NAME, UNLIMITED, Variable, layer_outputs

DERIVATIVE_OFFSET = 100000  # from a state's value reference to its derivative's
_ENERGIES = {"der(E_ref)": "Q_flow_ref", "der(E_sec)": "Q_flow_sec", "der(E_ambient)": "Q_flow_ambient"}
_REFRIGERANT, _SECONDARY = ["m_flow_ref", "p_ref", "h_ref_in"], ["m_flow_sec", "T_sec_in"]
_FROM_INPUTS = {
    **dict.fromkeys(("Q_flow_ref", "h_ref_out", "T_ref_out", "superheat", "two_phase_fraction"), _REFRIGERANT),
    **dict.fromkeys(("Q_flow_sec", "T_sec_out", "dp_sec"), _SECONDARY),
    "T_ref_in": ["p_ref", "h_ref_in"],
    "Q_flow_ambient": ["T_ambient"],
    "der(bath.h)": [*_REFRIGERANT, *_SECONDARY, "T_ambient"],
}


def states(layers: int) -> tuple[Variable, ...]:
    return (*layer_outputs(layers)[:layers], BATH_STATE, *(BY_NAME[name[4:-1]] for name in _ENERGIES))


def derivative(state: Variable) -> Variable:
    unit = "W" if state.unit == "J" else "W/kg"
    reference = state.reference + DERIVATIVE_OFFSET
    return Variable(reference, f"der({state.name})", unit, -UNLIMITED, UNLIMITED, f"Rate of {state.name}")


def input_dependencies(name: str) -> list[str]:
    return _FROM_INPUTS.get(_ENERGIES.get(name, name), [])


def state_dependencies(name: str, layers: int) -> list[str]:
    chain = [state.name for state in states(layers)[: layers + 1]]  # the layers, then the bath
    if layer := re.fullmatch(r"(der\()?layer\[(\d+)\]\.[hT]\)?", name):
        number = int(layer[2])
        # A layer's faces lie where the volume of all inside it puts them.
        return chain[: number + 1] if layer[1] else [chain[number - 1]]
    if name in ("Q_flow_pcm", "E_stored", "der(bath.h)"):
        return chain
    if name in ("E_ref", "E_sec", "E_ambient"):
        return [name]
    return {"charge_ratio": chain[:-1], "T_ref_in": [], "subintervals": []}.get(name, chain[-1:])
