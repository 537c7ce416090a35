"""From a data sheet's points to a melting point, a melting range and the curve's shape."""

from itertools import pairwise

from ..model.design import LINEAR_CURVE, MAX_CURVE_POINTS, Curve
from ..model.errors import TankError
from ..model.fluids import interpolate
from ..model.variables import COLDEST, HOTTEST, Variable
from .units import quantity

LONGEST_TAIL = 0.1  # of the melting that may lie outside the points, at each end


def read_curve(rows: object, key: str = "pcm.melting_curve") -> tuple[float, float, Curve]:
    """T_melt, melting_range and the shape, from [temperature, melted share] pairs."""
    points = _completed(_points(rows, key))
    temperatures, shares = [T for T, _ in points], [share for _, share in points]
    T_melt, width = interpolate(0.5, shares, temperatures), temperatures[-1] - temperatures[0]
    if width == 0.0:
        return T_melt, 0.0, LINEAR_CURVE
    curve = tuple((round((T - T_melt) / width, 10) + 0.0, share) for T, share in points)
    return round(T_melt, 10), round(width, 10), curve


def _points(rows: object, key: str) -> list[tuple[float, float]]:
    temperature = Variable(-1, f"A temperature of {key}", "K", COLDEST, HOTTEST, "")
    melted = Variable(-1, f"A melted share of {key}", "1", 0, 1, "")
    if not isinstance(rows, list | tuple) or any(not isinstance(r, list | tuple) or len(r) != 2 for r in rows):
        raise TankError(
            f"{key} = {rows!r:.60} is not a list of [temperature, melted share] pairs, "
            'such as [["-31 degC", 0], ["-29 degC", 1]].'
        )
    if not 2 <= len(rows) <= MAX_CURVE_POINTS:
        raise TankError(f"{key} has {len(rows)} points; allowed: 2 to {MAX_CURVE_POINTS}.")
    points = sorted({(quantity(T, temperature), quantity(share, melted)) for T, share in rows})
    for T, share in points:
        temperature.check(T)
        melted.check(share)
    for (T0, share0), (T1, share1) in pairwise(points):
        if share1 < share0:
            raise TankError(
                f"{key} falls from {share0:g} at {T0:g} K to {share1:g} at {T1:g} K; "
                "the melted share must rise with temperature."
            )
    lowest, highest = points[0][1], points[-1][1]
    if lowest > LONGEST_TAIL or highest < 1 - LONGEST_TAIL:
        raise TankError(
            f"{key} covers melted shares from {lowest:g} to {highest:g}; "
            f"it must cover at least {LONGEST_TAIL:g} to {1 - LONGEST_TAIL:g}."
        )
    return points


def _completed(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Drop level ends, and continue the first and last piece to 0 and 1."""
    while points[0][1] == points[1][1]:
        del points[0]
    while points[-1][1] == points[-2][1]:
        del points[-1]
    temperatures, shares = [T for T, _ in points], [share for _, share in points]
    start, end = (interpolate(share, shares, temperatures) for share in (0.0, 1.0))
    return [(start, 0.0), *points[1:-1], (end, 1.0)]
