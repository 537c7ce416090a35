"""Films whose coefficient depends on their own temperature drop, solved by Newton's method.

Each solve starts from its arguments alone, so a repeated step repeats to the bit. A film conducts
`scale * Nu(rayleigh * drop)`, and `difference` is the size of the whole path's temperature drop.
"""

from math import sqrt

from .correlations import COOPER_EXPONENT, churchill_chu_cylinder
from .shapes import Nusselt

# The last Newton correction is applied to the result, which leaves an error near 1e-7.
TOLERANCE = 1e-3
MAX_ITERATIONS = 40
NO_DIFFERENCE = 1e-30  # K; stands in for 0, where Newton's relative steps are undefined


def series_conductance(nusselt: Nusselt, scale: float, rayleigh: float, resistance: float, difference: float) -> float:
    """Conductance of a film and a fixed resistance in series."""
    drop = difference = difference + NO_DIFFERENCE
    for _ in range(MAX_ITERATIONS):
        number, exponent = nusselt(rayleigh * drop)
        load = resistance * scale * number
        change = (difference / drop - 1.0 - load) / (1.0 + load + load * exponent)
        if -TOLERANCE < change < TOLERANCE:
            break
        drop += drop * change
    film = scale * number * (1.0 + exponent * change)
    return film / (1.0 + resistance * film)


def boiling_heat(
    scale: float, rayleigh: float, wall: float, liquid_only: float, nucleate: float, difference: float
) -> float:
    """W/m through outer film, wall and boiling film, equation (6).

    The boiling film conducts √(liquid_only² + (nucleate · heat^0.67)²) per metre.
    """
    difference += NO_DIFFERENCE
    drop: float = 0.7 * difference
    for _ in range(MAX_ITERATIONS):
        number, exponent = churchill_chu_cylinder(rayleigh * drop)
        heat = scale * number * drop
        bubbles: float = nucleate * heat**COOPER_EXPONENT
        square = liquid_only * liquid_only + bubbles * bubbles
        inner_drop = heat / sqrt(square)
        growth = heat * wall + inner_drop * (1.0 - COOPER_EXPONENT * bubbles * bubbles / square)
        change = (difference - drop - heat * wall - inner_drop) / (drop + (1.0 + exponent) * growth)
        if -TOLERANCE < change < TOLERANCE:
            break
        drop *= 1.0 + change if change > 0.0 else 1.0 / (1.0 - change)  # never reaches zero
    return heat * (1.0 + (1.0 + exponent) * change)
