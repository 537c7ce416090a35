"""The unit in the title of a column that the user has chosen."""

import re

from .titles import BRACKETED, FREQUENCY, INDEX, LONGEST_TITLE, spelt_out, suits, without_brackets


def unit_in(title: str, name: str) -> str:
    """The unit in any title, such as "Flow [kg/h]" or "flow_kg_h", when the column holds `name`."""
    title = re.sub(INDEX, ".", FREQUENCY.sub("", title[:LONGEST_TITLE].strip()))
    bracketed = [match[match.lastindex or 0].strip() for match in BRACKETED.finditer(title)]
    bare = re.sub(r"(?i)[\s_]of[\s_](?:the[\s_])?(?:day|year)", "", without_brackets(title))
    bare = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", bare)  # FlowGPM
    gaps = list(re.finditer(r"[\s_,:/.|-]+", bare))
    starts = [0, *(gap.end() for gap in gaps)]
    endings = [bare[start:] for start in starts]
    # Within a title, a letter or two is more likely a label than a unit.
    within = [bare[start : gap.start()] for k, start in enumerate(starts) for gap in reversed(gaps[k : k + 3])]
    within = [part for part in within if len(part) > 2 and part.lower() not in ("day", "second")]
    for unit in (*reversed(bracketed), *(unit for part in endings + within for unit in (part, spelt_out(part)))):
        if unit and suits(unit, name):
            return unit
    # What stands where a unit would, and is none, must be refused: taking SI could be wrong.
    unknown = re.search(r",\s*(\S+)$|\b((?:k?g|lbs?|t|l|m3|m³|gal)/\w+)$", bare, re.IGNORECASE)
    return bracketed[-1] if bracketed else unknown[unknown.lastindex or 0] if unknown else ""
