"""Wild cells in input columns: suspects without which the model meets the measured columns clearly better."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ....model.errors import TankError
from ..logs import Log
from .evidence import Comparison, Evidence
from .spikes import Indices, are_few
from .suspects import Cells, Suspect, apart, mended, suspects
from .witness import Witness

CLEAR = 9.0  # errors' worth of the squared error: three standard deviations
NOTABLE = 4.0  # the same for two, which is about a fitted value's interval
MOST_RUNS = 16  # more suspects than this share the runs of the model
SIDE_RUNS = 3  # the same, to choose the side of a step that lends its value
MOST_ROUNDS = 5  # one suspect can hide another
REFUSED = Evidence(loss=np.inf, least_loss=np.inf, unrest=1.0, pull=0.0, size=np.inf)


class WildInputs(NamedTuple):
    log: Log  # in which each wild cell has a neighbour's value
    wild: dict[str, Indices]
    doubtful: dict[str, Indices]  # these stay and move the fit, though no measured column confirms them


def without_wild_inputs(read: Log, witness: Witness) -> WildInputs:
    log, found = read, suspects(read)
    settled: set[Cells] = set()
    undecided: dict[Cells, Evidence] = {}
    for rounds_left in reversed(range(MOST_ROUNDS)):
        found = sorted((each for each in found if each.cells not in settled), key=lambda each: each.cells in undecided)
        try:
            weighed = _weighed(log, apart(found), witness)
        except TankError:  # no suspect is the cause, or they are what the tank needs
            break
        wild = {each for each, evidence in weighed.items() if _is_wild(each, evidence)}
        shown = [each for each, evidence in weighed.items() if evidence.size > CLEAR]
        # A fit to a glitch bends the tank until it is no witness. So the first fit goes without all that show.
        if witness.awaits_fit and are_few(len(shown), len(log.time)):
            log = mended(log, [*shown, *wild])
            break
        kept = {each.cells: evidence for each, evidence in weighed.items() if each not in wild}
        real = {cells for cells, evidence in kept.items() if evidence.least_loss < -NOTABLE}
        settled |= real | {cells for cells, evidence in kept.items() if evidence.size < NOTABLE}
        undecided |= kept
        # The others were weighed in a run that lacked the real ones, so they wait for the next round.
        if wild and not (real and rounds_left):
            log = mended(log, list(wild))
            found = suspects(log)
        elif not real and all(each.cells in undecided for each in found):
            break
    # In the first rows nothing shows that the column went out, and a start is often unlike the rest.
    left = (each for each in found if each.first and each.cells in undecided and each.cells not in settled)
    changed = {name: np.flatnonzero(values != read.given[name]) for name, values in log.given.items()}
    return WildInputs(
        log,
        {name: rows for name, rows in changed.items() if len(rows)},
        _rows_by_column(each for each in left if undecided[each.cells].pull > NOTABLE),
    )


def _is_wild(suspect: Suspect, evidence: Evidence) -> bool:
    if suspect.is_unlikely:
        # One that moves the fit is not mended against the log's word, however faint that is.
        return evidence.size > 0 and evidence.least_loss > (0 if evidence.pull > NOTABLE else -CLEAR)
    return evidence.least_loss > CLEAR * evidence.unrest


def _weighed(log: Log, found: Sequence[Suspect], witness: Witness) -> dict[Suspect, Evidence]:
    """The model runs with none of the suspects, and then with each."""
    if not found:
        return {}
    comparison = _compared(log, found, witness)
    turned = {each: each._replace(lenders=each.lenders[::-1]) for each in found if len(each.lenders) > 1}
    on_turning = _in_groups(
        comparison, list(turned), lambda group: mended(log, [turned[s] if s in group else s for s in found]), SIDE_RUNS
    )
    if better := {each: turned[each] for each, evidence in on_turning.items() if evidence.loss < 0}:
        found = [better.get(each, each) for each in found]
        comparison = _compared(log, found, witness)
    return _in_groups(
        comparison, found, lambda group: mended(log, [each for each in found if each not in group]), MOST_RUNS
    )


def _compared(log: Log, found: Sequence[Suspect], witness: Witness) -> Comparison:
    base = mended(log, found)
    try:
        return Comparison(base, log, witness)
    except TankError:  # a suspect cannot even be turned into an input
        return Comparison(base, base, witness)


def _in_groups(
    comparison: Comparison, found: Sequence[Suspect], changed: Callable[[set[Suspect]], Log], runs: int
) -> dict[Suspect, Evidence]:
    def of_group(group: Sequence[Suspect]) -> dict[Suspect, Evidence]:
        try:
            return dict(zip(group, comparison.evidence(changed(set(group)), [each.first for each in group])))
        except TankError:
            return {group[0]: REFUSED} if len(group) == 1 else of_group(group[::2]) | of_group(group[1::2])

    groups = (found[first::runs] for first in range(min(runs, len(found))))
    return {each: evidence for group in groups for each, evidence in of_group(group).items()}


def _rows_by_column(found: Iterable[Suspect]) -> dict[str, Indices]:
    rows: dict[str, list[int]] = {}
    for each in found:
        rows.setdefault(each.name, []).extend(range(each.first, each.stop))
    return {name: np.unique(cells) for name, cells in rows.items()}
