"""The least scale at which a shortfall is small enough. More is not always better, so nothing is taken for granted."""

from collections.abc import Callable
from math import inf, ldexp, sqrt

DOUBLINGS = 10  # each way from the given tank
TOLERANCE = 1.004
SMALLER = (0.99, 0.98, 0.97)  # these shares of the answer are tried, and must fail
REFINEMENTS = 4  # of the spacing around the best scale, if none of the doublings serves

# From a scale to the J that are unmet; inf if there is no such tank. With True it may stop once they are too many.
Shortfall = Callable[[float, bool], float]


def least_scale(shortfall: Shortfall, allowed: float) -> float | None:
    serving = _any_scale(shortfall, allowed)
    if serving is None:
        return None

    def serves(scale: float) -> bool:
        return shortfall(scale, True) <= allowed

    least = 2.0**-DOUBLINGS
    while True:
        while serving > least and serves(serving / 2):
            serving /= 2
        if serving <= least:
            return serving
        failing = serving / 2
        while serving / failing > TOLERANCE:
            middle = sqrt(failing * serving)
            failing, serving = (failing, middle) if serves(middle) else (middle, serving)
        smaller = next((share * serving for share in SMALLER if serves(share * serving)), None)
        if smaller is None:
            return serving
        serving = smaller


def _any_scale(shortfall: Shortfall, allowed: float) -> float | None:
    """A store can be too large as well: for its charging to cool it, or for its losses."""
    lacking: dict[float, float] = {}

    def serves(scale: float) -> bool:
        lacking[scale] = shortfall(scale, False)
        return lacking[scale] <= allowed

    for power in (*range(DOUBLINGS + 1), *range(-1, -DOUBLINGS - 1, -1)):
        if serves(scale := ldexp(1.0, power)):
            return scale
    for refinement in range(1, REFINEMENTS + 1):
        best, factor = min(lacking, key=lacking.__getitem__), 2 ** (0.5**refinement)
        for scale in (best / factor, best * factor) if lacking[best] < inf else ():
            if serves(scale):
                return scale
    return None
