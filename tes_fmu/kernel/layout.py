"""The order of a tank's values in the kernel's array. Travels inside the FMU."""

from ..model.design import Design
from ..model.variables import BATH_STATE, INPUTS, OUTPUTS, PARAMETERS, Variable, layer_outputs

SCALARS = (*INPUTS, *PARAMETERS, *OUTPUTS)


def value_layout(design: Design) -> tuple[Variable, ...]:
    """`read_design` in c/design.c finds the same places."""
    return (*SCALARS, *layer_outputs(design.layers), BATH_STATE)
