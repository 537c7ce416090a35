"""Where a material melts and freezes, after each layer of settings has had its say."""

import warnings
from typing import NamedTuple

from ..model.design import LINEAR_CURVE, Curve, Design
from ..model.errors import TankError
from ..model.fluids import interpolate
from ..model.variables import BY_NAME
from .melting_curve import read_curve
from .tank_file import Settings
from .units import quantity

FREEZING_CURVE = "pcm.freezing_curve"
NOTABLE_GAP = 1.0  # K between the curves where half has melted
MEASURING_ERROR = 0.2  # K by which a freezing curve may lie above the melting curve there


class Curves(NamedTuple):
    melting: Curve = LINEAR_CURVE
    freezing: Curve = ()


def with_layer(values: Settings, curves: Curves, layer: Settings) -> tuple[Settings, Curves]:
    """A layer's curve implies a melting point and a range. Its own `pcm.T_melt` shifts both its curves."""
    values, (melting, freezing) = values | layer, curves
    given_range, rows = layer.get("pcm.melting_range"), layer.get("pcm.melting_curve")
    if isinstance(given_range, list | tuple):
        if rows is not None or len(given_range) != 2:
            raise TankError(
                f"pcm.melting_range = {given_range!r:.60} must be a width, or else two temperatures "
                "and no pcm.melting_curve."
            )
        rows, given_range = list(zip(given_range, (0, 1))), None
    middle = values["pcm.T_melt"]
    if rows is not None:
        middle, width, melting = read_curve(rows)
        values["pcm.T_melt"] = layer.get("pcm.T_melt", middle)
        values["pcm.melting_range"] = width if given_range is None else given_range
    if FREEZING_CURVE in layer:
        freezing = _freezing_curve(layer[FREEZING_CURVE], quantity(middle, BY_NAME["pcm.T_melt"]))
    return values, Curves(melting, freezing)


def _freezing_curve(rows: object, T_melt: float) -> Curve:
    if rows == []:
        return ()
    middle, width, shape = read_curve(rows, FREEZING_CURVE)
    if middle > T_melt + MEASURING_ERROR:
        raise TankError(
            f"{FREEZING_CURVE} is half frozen at {middle:g} K, above the melting point of {T_melt:g} K. "
            "A material freezes no warmer than it melts: are the curves swapped?"
        )
    return tuple((round(middle - T_melt + x * width, 8) + 0.0, share) for x, share in shape)


def gap(freezing: Curve) -> float:
    """K by which a material freezes below where it melts, halfway through."""
    return -interpolate(0.5, [share for _, share in freezing], [above for above, _ in freezing]) if freezing else 0.0


def warn_of_hysteresis(design: Design, settings: Settings) -> None:
    is_chosen = "pcm.hysteresis" in settings or design.parameters["pcm.hysteresis"]
    if "pcm.material" in settings and not is_chosen and gap(design.freezing_curve) > NOTABLE_GAP:
        warnings.warn(
            f"By its data sheet, {settings['pcm.material']} freezes {gap(design.freezing_curve):.1f} K below where it "
            "melts, which this run leaves out. Set pcm.hysteresis from 0 to 1 for the share of that gap that applies.",
            stacklevel=3,
        )
    if design.parameters["pcm.hysteresis"] and not design.freezing_curve:
        warnings.warn(f"pcm.hysteresis has no effect: this material has no {FREEZING_CURVE}.", stacklevel=3)
