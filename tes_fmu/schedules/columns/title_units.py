"""The unit in the title of a column that the user has chosen, and doubts about a title that shows none."""

import re

from ...config.units import si_unit_of
from .known import TIME_NAMES
from .titles import BRACKETED, FREQUENCY, INDEX, LONGEST_TITLE, spelt_out, suits, without_brackets

_GAP = re.compile(r"[\s_,:/.|-]+")
# FlowGPM and ChillkWh, but the k of PeakW is no kilo.
_GLUED = re.compile(r"(?i:(?<=[a-z\d])(?<!pea|[tb]an|wor|wee|sin|loc))(k[WJB])|(?<=[a-z]{3})(?=[A-Z])")
_STATISTIC = re.compile(r"(?i)[\s_,:.|-]+(?:avg|ave|average|mean|max|tot|total|sum|smp|value|pv)\d*")
_SHORT_UNIT = re.compile(r"(?i:[kM][WJ]|GJ|Wh|°[CF])")  # other words of a letter or two are more likely labels
# Beside a unit of power or energy these make another unit of it.
_SCALE = r"(?:x ?|\b)10{3,}s?\b|10[\^³⁶]\d?|\b1e\d|thousands?|millions?|\b000s"
_BEFORE = re.compile(rf"(?i)(?:{_SCALE}|kilo|mega|(?<![a-z])(?:k?wh?|btuh?)(?:/|.per))[\s_-]*\0")
_AFTER = re.compile(
    rf"(?i)\s*/\s*\w+|[\s_-]per[\s_-]\w+|[\s_.-]+(?:{_SCALE}|m[2²]|ft[2²]|sf|sq.?(?:ft|m)|hr?s?|hours?|el?)(?![a-z\d])"
)
_UNKNOWN_UNIT = re.compile(
    r"(?i)cf[sh]|[sna]cfm|mgd|gp[sd]|[sn]?(?:m|ft)[3³]\w*|kg\w*|lbs?|lbm|pph|tph|gal(?:lons?)?|lit(?:er|re)s?|"
    r"slpm|psi[ad]?|(?:in|mm)(?:hg|h2o|wc)|torr|(?:deg|°)\w*|rankine|pct|%|weeks?|months?|years?"
)


def unit_in(title: str, name: str) -> str:
    """The unit in any title, such as "Flow [kg/h]" or "flow_kg_h", when the column holds `name`.

    What stands where a unit would, and is none, is given too, and must be refused: taking SI could be wrong.
    """
    title = re.sub(INDEX, ".", FREQUENCY.sub("", title[:LONGEST_TITLE].strip()))
    bracketed = [match[match.lastindex or 0].strip() for match in BRACKETED.finditer(title)]
    bare = re.sub(r"(?i)[\s_]of[\s_](?:the[\s_])?(?:day|year)", "", without_brackets(title))
    bare = _GLUED.sub(r" \1", re.sub(r"(?i)(?<=tons)[\s_]of[\s_]refrigeration", "", bare))
    scales = [text for text in bracketed if re.fullmatch(rf"(?i)(?:in )?(?:{_SCALE})", text)]
    for text in reversed(bracketed):
        if unit := _suiting(re.sub(r"(?i)(?<=tons) of refrigeration", "", text), name):
            return " ".join([*scales, unit])
    for start, end in _spans(bare):
        if unit := _suiting(bare[start:end], name):
            if si_unit_of(unit) in ("W", "J"):
                before = _BEFORE.search(f"{bare[:start]}\0") or re.search(r"(?i)(?<![a-z])m.(?=btu)", bare[: start + 3])
                after = _AFTER.match(bare, end)
                if before or after or scales:
                    return " ".join(
                        [*scales, bare[before.start() if before else start : after.end() if after else end]]
                    )
            return unit
    unknown = re.search(r",\s*(\S+)$|\b((?:k?g|lbs?|t|l|m3|m³|gal)/\w+)$", bare, re.IGNORECASE)
    return bracketed[-1] if bracketed else unknown[unknown.lastindex or 0] if unknown else ""


def _suiting(text: str, name: str) -> str:
    return next((unit for unit in (text, spelt_out(text)) if unit and suits(unit, name)), "")


def _spans(bare: str) -> list[tuple[int, int]]:
    """Where a unit may stand, the likeliest first: the title's endings, and then up to three words within it."""
    gaps = list(_GAP.finditer(bare))
    starts = [0, *(gap.end() for gap in gaps)]
    within = [(start, gap.start()) for k, start in enumerate(starts) for gap in reversed(gaps[k : k + 3])]

    def is_telling(start: int, end: int) -> bool:
        text = bare[start:end]
        if len(text) > 2:
            return text.lower() not in ("day", "second")
        return bool(_SHORT_UNIT.fullmatch(text) or (start and text.isupper() and _STATISTIC.fullmatch(bare, end)))

    return [(start, len(bare)) for start in starts] + [span for span in within if is_telling(*span)]


def seeming_unit(title: str, name: str) -> str:
    """A word of a title in which `unit_in` found none, that is another quantity's unit or looks like one."""
    for word in _GAP.split(_GLUED.sub(r" \1", title[:LONGEST_TITLE]))[1:]:
        is_foreign = len(word) > 2 and name not in TIME_NAMES and si_unit_of(word) not in ("", "s", "m")
        if is_foreign or _UNKNOWN_UNIT.fullmatch(word):
            return word
    return ""
