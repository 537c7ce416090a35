"""The header of a schedule file: where it is, its delimiter, and what each column holds."""

import csv
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..config.units import conversion
from ..model.errors import TankError, nearest
from ..model.variables import BY_NAME, INPUTS, OUTPUTS, PARAMETERS, UNLIMITED, Variable

if TYPE_CHECKING:
    from _csv import Reader

TIME = Variable(-1, "time", "s", -UNLIMITED, UNLIMITED, "")
DELIMITERS = ("\t", ";", ",", "|", " ")
LINES_SEARCHED = 200
RESEMBLANCE = 0.72
INPUT_NAMES = tuple(variable.name for variable in INPUTS)
# By name, the words of its title, between which any separator or none may stand.
_TITLES = [
    *((name, name.split("_")) for name in INPUT_NAMES),
    ("time", ["date", "time"]),
    ("time", ["time", "stamp"]),
    ("time", ["time"]),
    ("date", ["date"]),
]
_PATTERNS = [(name, re.compile(r"[\s_.\-/]*".join(words), re.IGNORECASE)) for name, words in _TITLES]
_RESULT_COLUMN = re.compile("|".join([*(variable.name for variable in OUTPUTS), r"layer\[\d+\]\.[hT]"]), re.I)


class Column(NamedTuple):
    position: int
    name: str
    unit: str


def split(lines: Iterable[str], delimiter: str) -> "Reader":
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)


def find_header(lines: Sequence[str]) -> tuple[int, str, list[str]]:
    """The index, delimiter and titles of the first line that names the most columns."""
    best, best_score = (0, ",", [""]), 0.0
    for index, line in enumerate(lines[:LINES_SEARCHED]):
        if not re.search(r"[^\W\deE]", line):  # only numbers
            continue
        commented = line.lstrip().startswith("#")
        for delimiter in DELIMITERS:
            titles = [title.strip() for title in next(split([line.lstrip(" #")[:10000]], delimiter), [])]
            if delimiter == " ":
                titles = re.findall(r"""[^\s"]+(?:\s+[\[(][^\])]*[\])])?""", line.lstrip(" #")[:10000])
            names = {name for name, _ in map(identify, titles) if name}
            # Prose above the header can name columns too.
            is_table = delimiter != " " or len(names) * 2 >= len(titles)
            score = (2.0 * bool(names & {"time", "date"}) + len(names) + 0.1 * (len(titles) > 1)) * is_table
            if names and score - 0.5 * commented > best_score:
                best, best_score = (index, delimiter, titles), score - 0.5 * commented
    if not best_score:
        raise TankError(f"no header row was found. It must name time and any of: {', '.join(INPUT_NAMES)}.")
    return best


def identify(title: str) -> tuple[str, str]:
    """The name and the unit in a title, or two empty texts."""
    title = title.strip().strip("'").strip()
    if re.fullmatch(r"t\s*([\[(].*)?", title):
        title = "time" + title[1:]
    for name, pattern in _PATTERNS:
        if match := pattern.match(title):
            rest = title[match.end() :].strip()
            if bracketed := re.fullmatch(r"[_,]?\s*(?:\[(.*)\]|\((.*)\)|\{(.*)\}|/(.*))", rest, re.DOTALL):
                return name, (bracketed[bracketed.lastindex or 0]).strip()
            unit = re.sub(r"^[\s_,:-]*(in[\s_])?", "", rest)
            if is_unit(unit.replace("_per_", "/").replace("_", "/"), name):
                return name, unit.replace("_per_", "/").replace("_", "/")
    return "", ""


def is_unit(text: str, name: str) -> bool:
    try:
        conversion(text, BY_NAME.get(name, TIME))
    except TankError:
        return False
    return True


def read_columns(titles: Sequence[str], source: str) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    ignored = []
    for position, title in enumerate(titles):
        name, unit = identify(title)
        if name in columns:
            first = columns[name].position
            raise TankError(
                f"the column {name} is there twice, as column {first + 1} ({titles[first]!r}) "
                f"and column {position + 1} ({title!r}). Remove one."
            )
        if name:
            columns[name] = Column(position, name, unit)
        elif title:
            _refuse_if_misspelt(title)
            ignored.append(title)
    if "time" not in columns and "date" not in columns:
        raise TankError(f"there is no column named time among {list(titles)!r:.200}.")
    if ignored:
        listed = ", ".join(map(repr, ignored[:5])) + (f" and {len(ignored) - 5} more" if len(ignored) > 5 else "")
        warnings.warn(f"{source}: ignoring what is no input: {listed}.", stacklevel=2)
    return columns


def _refuse_if_misspelt(title: str) -> None:
    bare = re.sub(r"\s*[\[(].*", "", title)
    if _RESULT_COLUMN.fullmatch(title) or _RESULT_COLUMN.fullmatch(bare):
        return
    if bare.lower() in (variable.name.lower() for variable in PARAMETERS):
        raise TankError(f"the column {title!r} is a parameter, fixed for a run. Set it in the tank file.")
    plain = re.sub(r"[\s.-]+", "_", bare).lower()
    partly = [name for name in INPUT_NAMES if len(plain) > 3 and (plain in name.lower() or name.lower() in plain)]
    match = nearest(plain, INPUT_NAMES, RESEMBLANCE) or nearest(plain, ["time"], 0.75) or nearest(plain, partly, 0)
    if match:
        raise TankError(f"the column {title!r} is not known. Did you mean {match!r}?")
