"""Which keys each kind of store has a use for."""

import warnings
from typing import NamedTuple

from .tank_file import Settings


class KindKeys(NamedTuple):
    zones: int  # unless set
    unused: tuple[str, ...]  # keys, or their beginnings
    bath_fluid: str  # the keys that name the fluid around the PCM, and the one that flows
    sec_fluid: str


_CAPSULE_SIZES = ("shape", "count", "radius", "wall_", "length", "width", "thickness")
KINDS = {
    "bath": KindKeys(1, ("bed.", "pcm.mass", "sec_coil.coil_diameter"), "bath.fluid", "sec_coil.fluid"),
    "packed_bed": KindKeys(4, ("ref_coil.", "sec_coil.", "pcm.mass"), "bath.fluid", "bath.fluid"),
    "ice_on_coil": KindKeys(
        1,
        ("ref_coil.", "bed.", "bath.fluid", "bath.mass", "bath.film_factor", *(f"capsule.{k}" for k in _CAPSULE_SIZES)),
        "sec_coil.fluid",
        "sec_coil.fluid",
    ),
}


def is_used(key: str, kind: str) -> bool:
    return not key.startswith(KINDS[kind].unused)


def used_settings(settings: Settings, kind: str) -> Settings:
    """Warns of the others, but for those that are set to 0."""
    if unused := [key for key in settings if not is_used(key, kind) and settings[key] != 0]:
        warnings.warn(f"store.kind = {kind} has no use for {', '.join(unused)}; ignoring that.", stacklevel=2)
    return {key: value for key, value in settings.items() if is_used(key, kind)}
