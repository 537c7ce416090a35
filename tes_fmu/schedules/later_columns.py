"""Titles that got their meaning after the first release. Logs use them for other things, and such a log must still run.

So a column that is found by such a title, and cannot be read in that meaning, is left out with a warning. One that can
be read in some rows is meant, and a faulty cell in it is an error: a run without it would be plausible and wrong.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import chain, repeat
from typing import TypeVar

from ..config.units import quantity
from ..model.errors import TankError
from ..model.variables import COLDEST, Variable
from .columns.known import KNOWN, SELF_SUFFICIENT, TIME_NAMES, input_of
from .columns.selection import Column
from .columns.titles import Title, has_later_spelling, identify, is_unit, name_for
from .figures import extremes
from .options import ReadOptions
from .schedule import Schedule
from .table import RowError, Table, as_text

LeftOut = Mapping[int, str]  # why, by position
Read = TypeVar("Read")
_MOST_TEXTS = 50_000  # so many different cells, of which none suits, are no gap in a log
_RELEASED = re.compile(r"(?i)|[km]?w|btu ?/ ?hr?|tr|rt|tons?").fullmatch  # a load's units


def meters(table: Table, options: ReadOptions, is_refused_without: bool) -> LeftOut:
    """The loads in a unit that no release took, if the table runs without them and no option asks for a load."""
    chosen = {choice.name for choice in options.choices}
    titles = dict(enumerate(map(identify, table.titles)))
    later = {k: t for k, t in titles.items() if t.name == "load" and is_unit(t.unit, "load") and not _RELEASED(t.unit)}
    others = {input_of(name) for name in (*chosen, *(t.name for k, t in titles.items() if k not in later))}
    is_driven = others & (KNOWN.keys() if options.is_controlled else SELF_SUFFICIENT) and not is_refused_without
    if (
        "load" in chosen
        or any(constant.name == "T_sec_set" for constant in options.constants)
        or not (is_driven or "load" in others)
    ):
        return {}
    return {k: f"to serve it, give {Column(k, 'load', '', table.titles[k]).option()}" for k in later}


def dispensable_columns(table: Table, options: ReadOptions, left_out: LeftOut) -> list[list[int]]:
    """The positions of the columns that the schedule can do without, in one group for each name."""
    titles = [Title() if k in left_out else identify(title) for k, title in enumerate(table.titles)]
    given = [title[:2] for title in titles if title.name]
    given += [choice[:2] for choice in options.choices] + [constant[:2] for constant in options.constants]
    names = {name_for(*each) for each in given}
    circuit = {"m_flow_sec", "T_sec_in"} & set(map(input_of, names))
    has_unit = any(name == "load" and is_unit(unit, name) for name, unit in given)
    serves_load = {"load", "T_sec_set"} <= names and circuit and (has_unit or len(circuit) == 1)
    # The first release took no controller, served no load, and refused V_flow_sec as a typo.
    is_old = names & SELF_SUFFICIENT and not (options.is_controlled or serves_load)
    has_time = any(
        name in ("time", "timestamp") and not has_later_spelling(title)
        for (name, _, _), title in zip(titles, table.titles)
    )
    later = {name for name, known in KNOWN.items() if not known.is_original}
    groups: dict[str, list[int]] = {}
    for position, (name, _, is_prefixed) in enumerate(titles):
        if position == table.frame_index:
            if any(other.name in TIME_NAMES for other in titles[:position]):
                groups["index"] = [position]
        elif name in TIME_NAMES:
            if name != "date" and has_time and has_later_spelling(table.titles[position]):
                groups.setdefault(name, []).append(position)
        elif name == "quality" or (is_old and name in later and (is_prefixed or name != "V_flow_sec")):
            groups.setdefault(name, []).append(position)
    return list(groups.values())


def partly_readable(table: Table, groups: list[list[int]]) -> list[list[int]]:
    """The groups with a cell that suits their name. Not `quality`, which any flag's 1 suits."""
    texts: dict[int, dict[str, None]] = {position: {} for position in chain(*groups)}
    for chunk in table.chunks:
        for position, distinct in texts.items():
            if len(distinct) < _MOST_TEXTS:
                with suppress(TankError):  # what is given as a column in Python may be none
                    distinct |= dict.fromkeys(map(as_text, chunk.column(position)))

    def has_suiting_cell(position: int) -> bool:
        name, unit, _ = identify(table.titles[position])
        if name not in KNOWN or name == "quality":
            return False
        low, high = _bounds(KNOWN[name].variable)
        for text in texts[position]:
            unit = text if text and is_unit(text, name) else unit  # a row of units
            with suppress(TankError):
                value = quantity(text.replace(",", ".") + f" {unit}" * text[-1:].isdigit(), KNOWN[name].variable)
                if low <= value <= high:
                    return True
        return False

    return [group for group in groups if any(map(has_suiting_cell, group))]


def without_the_unreadable(
    read: Callable[[LeftOut], Read], groups: list[list[int]], meant: list[list[int]], refusal: TankError
) -> Read:
    """After the `refusal` of a whole table. If it fails without all the `groups` too, that fault is raised."""

    def leaving(left: list[list[int]], fault: object) -> dict[int, str]:
        return {position: str(fault).removesuffix(".") for group in left for position in group}

    def blaming(group: list[int], fault: TankError) -> dict[int, str]:
        if group in meant and isinstance(fault, RowError):
            raise fault
        return leaving([group], fault)

    bare = read(leaving(groups, refusal))
    if len(groups) == 1:
        blaming(groups[0], refusal)
        return bare
    unreadable: dict[int, str] = {}
    for group in groups:
        try:
            read(leaving([other for other in groups if other is not group], ""))
        except TankError as fault:
            unreadable |= blaming(group, fault)
    try:
        return read(unreadable)
    except TankError as fault:  # they conflict with each other
        return read(leaving(groups, fault) | unreadable)


def _bounds(variable: Variable) -> tuple[float, float]:
    return COLDEST if variable.is_temperature else variable.minimum, variable.maximum


def check_meaning(schedule: Schedule, name: str) -> None:
    """Refuse values that no tank would take under this name."""
    known, values = KNOWN[name], {**schedule.inputs, **schedule.derived}[name]
    variable = known.variable
    low, high = _bounds(variable)
    least, most = extremes(values)
    if known.is_flow or low <= least <= most <= high:
        return
    flows = schedule.inputs.get(known.acts_with, ()) if known.acts_with else repeat(1.0)
    for row, value, flow in zip(schedule.rows[:-1] if known.acts_with else schedule.rows, values, flows):
        if flow and not low <= value <= high and (value or not known.can_be_off):
            try:
                variable.check_between(value, low, high)
            except TankError as error:
                raise RowError(row, schedule.in_own_units(str(error))) from None


def foreign_column_doubts(columns: Mapping[str, Column]) -> list[str]:
    """Chiller.T_evap beside a plain m_flow_ref may be another component's."""

    def owner(column: Column) -> str:
        return re.split(r"[.:/\\]", column.title)[0] if identify(column.title).is_prefixed else ""

    found = {name: column for name, column in columns.items() if name in KNOWN and not column.is_chosen}
    owners = {owner(column) for name, column in found.items() if KNOWN[name].is_original}
    return [
        f"{column.title!r} is read as {name}. If it is the store's, say so with --column \"{name}="
        f'{column.position + 1}"; if not, rename it.'
        for name, column in found.items()
        if owners and owner(column) not in {"", *owners}
    ]
