"""Names, numbers and users' text as Modelica, and the templates that take them."""

import re
from collections.abc import Collection, Iterable, Mapping
from html import escape
from pathlib import Path
from string import Template

from ...kernel.sources import source_bytes
from ...model.errors import TankError
from ..folder import check_name

_KEYWORDS = """algorithm and annotation block break class connect connector constant constrainedby der discrete each
else elseif elsewhen encapsulated end enumeration equation expandable extends external false final flow for function if
import impure in initial inner input loop model not operator or outer output package parameter partial protected public
pure record redeclare replaceable return stream then true type when while within"""
# A package with one of these names would hide a built-in name, or a part of the standard library.
_TAKEN = """Real Integer Boolean String Clock StateSelect AssertionLevel ExternalObject Connections time
Modelica ModelicaServices ModelicaReference Complex OpenModelica
abs sign sqrt div mod rem ceil floor integer sin cos tan asin acos atan atan2 sinh cosh tanh exp log log10
delay cardinality homotopy semiLinear inStream actualStream spatialDistribution getInstanceName
terminal noEvent smooth sample pre edge change reinit assert terminate rooted
ndims size scalar vector matrix identity diagonal zeros ones fill linspace min max sum product transpose outerProduct
symmetric cross skew cat array promote previous hold subSample superSample shiftSample backSample noClock firstTick
interval transition initialState activeState ticksInState timeInState"""
_SECTION = re.compile(r"^//if (\w+)\n(.*?)(?:^//else\n(.*?))?^//end\n", re.MULTILINE | re.DOTALL)


def check_package_name(name: str) -> None:
    check_name(name)
    if name in _KEYWORDS.split() or name in _TAKEN.split():
        what = "a keyword of Modelica" if name in _KEYWORDS.split() else "taken by Modelica itself"
        raise TankError(f"The name {name!r} is not allowed: it is {what}. Choose another, such as IceTank.")


def in_string(text: str) -> str:
    """For between the quotes of a string."""
    return text.replace("\\", "\\\\").replace('"', '\\"')


def in_html(text: str) -> str:
    """For a page of documentation, which is a string too."""
    return in_string(escape(text))


def number(value: float) -> str:
    """Every digit is kept. A whole number too large for an Integer is written as a Real."""
    return str(int(value)) if value == int(value) and abs(value) < 2**31 else repr(float(value))


def figure(value: float) -> str:
    """Of what is fitted or chosen, where further digits would say nothing."""
    return number(float(f"{value:.7g}"))


def vector(items: Iterable[str]) -> str:
    return "{" + ", ".join(items) + "}"


def render(template: str, fields: Mapping[str, object], features: Collection[str]) -> bytes:
    """A template's `$field`s filled in. Its lines from `//if feature` to `//else` or `//end` need that feature."""
    text = source_bytes(Path(__file__).with_name("templates") / template).decode()
    text = _SECTION.sub(lambda section: section[2] if section[1] in features else section[3] or "", text)
    return Template(text).substitute(fields).encode()
