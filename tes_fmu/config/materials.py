"""The library of phase-change materials."""

import re
import tomllib
from functools import cache
from typing import Any

from ..model.errors import unknown
from .files import resource

MELTING_KEYS = ("pcm.T_melt", "pcm.melting_range", "pcm.melting_curve")
MATERIAL_KEYS = (
    *MELTING_KEYS,
    *(f"pcm.{key}" for key in ("freezing_curve", "latent_heat", "melt_viscosity", "melt_expansion")),
    *(f"pcm.{key}_{phase}" for key in ("cp", "k", "rho") for phase in ("solid", "liquid")),
)


@cache
def library() -> dict[str, dict[str, Any]]:
    """Each material's `pcm.` values and its `source`, by name."""
    return tomllib.loads(resource("materials.toml").read_text(encoding="utf-8"))


def material_settings(name: str) -> dict[str, object]:
    """A material's values under their tank-file names. Case, spaces and hyphens do not matter."""
    for known, values in library().items():
        if _plain(known) == _plain(name):
            sharp = {} if "melting_curve" in values else {"melting_range": 0}
            whole: dict[str, object] = {"freezing_curve": [], **values, **sharp}
            return {f"pcm.{key}": value for key, value in whole.items() if key != "source"}
    raise unknown("pcm.material", name, library())


def _plain(name: str) -> str:
    return re.sub(r"\W", "", name).lower()
