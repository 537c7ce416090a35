"""The order of a tank's values in the kernel's array. Travels inside the FMU."""

from ..model.design import Design
from ..model.variables import (
    INPUTS,
    OUTPUTS,
    PARAMETERS,
    Variable,
    enthalpy_states,
    inputs_of,
    melted_states,
    outputs_of,
)

SCALARS = (*INPUTS, *PARAMETERS, *OUTPUTS)


def value_layout(design: Design) -> tuple[Variable, ...]:
    """`read_design` in c/design.c finds the same places."""
    variables = (*inputs_of(design), *PARAMETERS, *outputs_of(design), *enthalpy_states(design.layers, design.zones))
    return (
        *{variable.reference: variable for variable in variables}.values(),
        *melted_states(design.layers, design.zones),
    )
