"""A start that is allowed, and yet is rarely what was meant."""

import warnings

from ..config.tank_file import Settings
from ..model.design import Design
from ..model.materials.pcm import Pcm
from ..model.variables import ZERO_CELSIUS


def start_doubt(design: Design, settings: Settings) -> str:
    """`start.T` does not freeze the PCM: `start.charge_ratio` does, and is 0 unless it is set."""
    p = design.parameters
    if "start.T" not in settings or "start.charge_ratio" in settings or p["start.charge_ratio"]:
        return ""
    if p["start.T"] >= min(Pcm(p, design.curve).kink_T[0] + 1e-6, p["pcm.T_melt"]):
        return ""
    return (
        f"start.T = {p['start.T'] - ZERO_CELSIUS:.4g} degC is below the melting point of "
        f"{p['pcm.T_melt'] - ZERO_CELSIUS:.4g} degC, yet the PCM starts molten. For a store that is solid at start.T, "
        "set start.charge_ratio = 1; to keep it molten, set it to 0."
    )


def warn_of_start(design: Design, settings: Settings) -> None:
    if doubt := start_doubt(design, settings):
        warnings.warn(doubt, stacklevel=2)
