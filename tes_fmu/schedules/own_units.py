"""A message's temperatures, in the unit that the schedule has them in."""

import re
from collections.abc import Mapping

from ..config.units import Conversion, conversion
from ..model.variables import BY_NAME, COLDEST
from .columns.known import KNOWN

_ANY = BY_NAME["T_sec_in"]
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"
_TEMPERATURE = re.compile(rf"(\bT_\w+ = |allowed: )?(?<![\w.=])(?:({_NUMBER}) to )?({_NUMBER}) (K|degC)\b")
_KELVIN_HINT = re.compile(rf" Temperatures are in kelvin: {_NUMBER} degC is {_NUMBER} K\.")


def with_own_temperatures(message: str, units: Mapping[str, str]) -> str:
    """Of the columns' `units`, it takes that of the first temperature that the message names, or else the first."""
    names = [name for name in units if name in KNOWN and KNOWN[name].variable.is_temperature]
    if not names or "superheat_set" in message:
        return message
    return in_unit(message, units[min(names, key=lambda name: (message + name).index(name))])


def in_unit(message: str, spelling: str) -> str:
    own = conversion(spelling, _ANY)
    unit = "K" if own == Conversion() else "degC" if own.factor == 1 else "degF"

    def rewritten(match: re.Match[str]) -> str:
        named, *numbers, written = match.groups("")
        is_difference = written == "K" and not named and float(numbers[-1]) < COLDEST
        if written == unit or is_difference:
            return match[0]
        digits = 4 if written == "degC" and unit == "degF" else 6
        kelvins = (conversion(written, _ANY)(float(number)) for number in numbers if number)
        shown = (f"{round((kelvin - own.offset) / own.factor, 6) + 0.0:.{digits}g}" for kelvin in kelvins)
        return f"{named}{' to '.join(shown)} {unit}"

    if _KELVIN_HINT.search(message) and unit == "K":
        return message
    return _TEMPERATURE.sub(rewritten, _KELVIN_HINT.sub("", message))
