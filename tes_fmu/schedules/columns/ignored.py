"""The columns that are not read: a typo is refused, and one that may matter is named."""

import re
from collections.abc import Collection, Mapping, Sequence
from difflib import SequenceMatcher

from ...model.errors import TankError
from ...model.variables import PARAMETERS
from ..options import COLUMN_OPTION
from .known import KNOWN, output_variable
from .selection import input_of, why_not_read
from .title_units import unit_in
from .titles import LONGEST_TITLE, identify, suits

RESEMBLANCE = 0.72
_OTHERS_LISTED = 5
_WEIGHTY_LISTED = 40
_PARAMETERS = {variable.name.lower() for variable in PARAMETERS}
_WEIGHTY_WORDS = re.compile(
    r"flow|temp|press|enthalp|load|power|evap|quality|inlet|supply|return|ambient|outdoor|set.?point|m_?dot|durchfl|"
    r"strom|d[eé]bit|caudal|time|zeit|dat[eu]|zone|am.?pm|no title$|"
    r"(?<![a-z])(?:t|p|h|m|v|q|tin|oat|hours?|days?|minutes?|k?w)(?![a-z])",
    re.IGNORECASE,
)


def describe_ignored(titles: Sequence[str], read: Collection[str], refuses: bool, faults: Mapping[str, str]) -> str:
    """A warning's text. With `refuses`, a parameter or a near miss of a column that is not `read` is an error.

    `faults` says, by title, why a column could not be read.
    """
    present = {input_of(name) for name in read} | {*read}
    weighty: list[str] = []
    others: list[str] = []
    for title in titles:
        bare = re.sub(r"\s*[\[(](?!\d+\]\.).*", "", title[:LONGEST_TITLE])
        if output_variable(bare) or output_variable(identify(title, outputs=True).name):
            others.append(repr(title))
            continue
        if refuses and bare.lower() in _PARAMETERS:
            raise TankError(f"the column {title!r} is a parameter, fixed for a run. Set it in the tank file.")
        if reason := faults.get(title) or why_not_read(identify(title).name, read, is_plain=False):
            weighty.insert(0, f"{title!r} ({reason})")
            continue
        match = _resembled(bare, present)
        if match and match not in present:
            if refuses and (match == "time" or KNOWN[match].is_original):
                raise TankError(
                    f"the column {title!r} is not known. Did you mean {match!r}? Rename it, or give "
                    f'--column "{match}={title}".'
                )
            weighty.insert(0, f"{title!r} (is it {match}?)")
        elif match or bare.lower() in _PARAMETERS or _WEIGHTY_WORDS.search(title) or _has_known_unit(title):
            weighty.append(repr(title))
        else:
            others.append(repr(title))
    shown = weighty[:_WEIGHTY_LISTED] + others[:_OTHERS_LISTED]
    more = f" and {len(titles) - len(shown)} more" if len(titles) > len(shown) else ""
    advice = f" To read one, give {COLUMN_OPTION}." if weighty else ""
    return f"ignoring what is no input: {', '.join(shown)}{more}.{advice}"


def _resembled(bare: str, present: Collection[str]) -> str | None:
    """The name most like a title. Of two that are equally like it, one that is present."""
    plain = re.sub(r"[\s.-]+", "_", bare).lower()
    scores = []
    for name in (*KNOWN, "time"):
        matcher = SequenceMatcher(None, name.lower(), plain)
        least = 0.75 if name == "time" else RESEMBLANCE
        is_part = name != "time" and len(plain) > 3 and (plain in name.lower() or name.lower() in plain)
        if is_part or (matcher.real_quick_ratio() >= least and matcher.ratio() >= least):
            scores.append((matcher.ratio(), name in present, name == "time" or KNOWN[name].is_original, name))
    return max(scores)[-1] if scores else None


def _has_known_unit(title: str) -> bool:
    by_unit = {known.variable.unit: name for name, known in KNOWN.items()}
    return any((unit := unit_in(title, name)) and suits(unit, name) for name in by_unit.values())
