"""What a user can say about how a schedule is to be read."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..model.errors import TankError, unknown
from .columns.known import KNOWN, output_variable
from .columns.titles import identify, positions_of

Columns = Mapping[str, str | int] | Iterable[str]

COLUMN_OPTION = '--column "NAME [unit]=HEADER"'


class Choice(NamedTuple):
    name: str
    unit: str
    header: str
    is_negated: bool = False

    @property
    def number(self) -> int | None:
        return int(self.header) if re.fullmatch(r"[0-9]{1,9}", self.header) else None

    def within(self, titles: list[str]) -> "Choice":
        """A minus may be a title's own first letter."""
        if self.is_negated and positions_of(f"-{self.header}", titles):
            return self._replace(header=f"-{self.header}", is_negated=False)
        return self


@dataclass(frozen=True)
class ReadOptions:
    choices: tuple[Choice, ...] = ()
    sheet: str | None = None
    holds: bool = False  # an empty cell repeats the one above
    measured: bool = False  # columns under the names of outputs are read too
    is_controlled: bool = False  # a controller gives what the schedule lacks


def read_options(
    columns: Columns | None = None, sheet: str | int | None = None, fill: str | None = None, measured: bool = False
) -> ReadOptions:
    """`columns` maps "NAME [unit]" to a header, or holds texts "NAME [unit]=HEADER" as on the command line."""
    if fill not in (None, "hold"):
        raise unknown("fill", str(fill), ["hold"])
    choices: dict[str, Choice] = {}
    for name, header in _pairs(columns or {}):
        choice = _choice(str(name), str(header).strip(), measured)
        if choices.setdefault(choice.name, choice) != choice:
            raise TankError(f"The column {choice.name} is chosen twice. Keep one.")
    return ReadOptions(tuple(choices.values()), None if sheet is None else str(sheet), fill == "hold", measured)


def _pairs(columns: Columns) -> Iterable[tuple[object, object]]:
    if isinstance(columns, Mapping):
        return columns.items()
    texts = [columns] if isinstance(columns, str) or not isinstance(columns, Iterable) else columns
    return [str(text).partition("=")[::2] for text in texts]


def _choice(title: str, header: str, measured: bool) -> Choice:
    if not header:
        raise TankError(f"The column {title!r} needs the file's header for it, as in {COLUMN_OPTION}.")
    name, unit, is_prefixed = identify(title, outputs=True)
    if not name or is_prefixed:
        if identify(header).name:
            raise TankError(f"Unknown column {title!r}. The model's name comes first: {header}={title}.")
        raise unknown("column", title, ["time", "date", *KNOWN])
    if output_variable(name) and not measured:
        raise TankError(f"The column {name} is an output, and a run reads only: time, {', '.join(KNOWN)}.")
    bare = header.removeprefix("-").strip() or header
    return Choice("time" if name == "timestamp" else name, unit, bare, is_negated=bare != header)
