"""The enthalpy that one zone hands to the next during a step, as straight pieces with exact means."""

from math import inf

MAX_PIECES = 1024  # the C twin has no more room; beyond it, neighbours are joined
STRAIGHTENING, MAX_STRAIGHTENINGS = 0.7, 20  # the factor by which a span with a bend in it is shortened, and how often


def tempered_change(start: float, mean: float, end: float) -> float:
    """The change along a line with this mean that stays between `start` and `end`."""
    early, late = mean - start, end - mean
    if early * late <= 0.0:
        return 0.0
    return 2.0 * (early if abs(early) < abs(late) else late)


class Trace:
    def __init__(self) -> None:
        self.pieces: list[tuple[float, float, float]] = []  # end time, mean, and change from start to end
        self.lowest, self.highest = inf, -inf
        self._current = 0  # the piece that is being read

    def append(self, until: float, start: float, mean: float, end: float) -> None:
        if until <= (self.pieces[-1][0] if self.pieces else 0.0):
            return  # too short for the clock to show
        if len(self.pieces) == MAX_PIECES:
            self._join_neighbours()
        change = tempered_change(start, mean, end)
        self.pieces.append((until, mean, change))
        self.lowest = min(self.lowest, mean - 0.5 * abs(change))
        self.highest = max(self.highest, mean + 0.5 * abs(change))

    def _join_neighbours(self) -> None:
        joined, since = [], 0.0
        for (between, first, first_change), (until, second, second_change) in zip(self.pieces[::2], self.pieces[1::2]):
            mean = first + (second - first) * (until - between) / (until - since)
            joined.append(
                (until, mean, tempered_change(first - 0.5 * first_change, mean, second + 0.5 * second_change))
            )
            since = until
        self.pieces = joined

    def _on_piece(self, i: int, time: float) -> float:
        until, mean, change = self.pieces[i]
        since = self.pieces[i - 1][0] if i else 0.0
        return mean + change * ((time - since) / (until - since) - 0.5)

    def move_to(self, time: float) -> float:
        """The enthalpy just after `time`, from which the other readings then start. It never goes back."""
        while self._current < len(self.pieces) - 1 and self.pieces[self._current][0] <= time:
            self._current += 1
        return self._on_piece(self._current, time)

    def mean_and_end(self, time: float, span: float) -> tuple[float, float]:
        i, end, integral, since = self._current, time + span, 0.0, time
        while i < len(self.pieces) - 1 and (until := self.pieces[i][0]) < end:
            integral += (until - since) * self._on_piece(i, 0.5 * (since + until))
            i, since = i + 1, until
        last = self._on_piece(i, 0.5 * (since + end))
        return last if since == time else (integral + (end - since) * last) / (end - time), self._on_piece(i, end)

    def steady_for(self, time: float, span: float, allowed: float) -> float:
        """How much of `span` passes before the enthalpy has moved by `allowed`."""
        start, since = self._on_piece(self._current, time), time
        for i in range(self._current, len(self.pieces)):
            until = self.pieces[i][0]
            early, late = abs(self._on_piece(i, since) - start), abs(self._on_piece(i, until) - start)
            if late > allowed:
                share = (allowed - early) / (late - early) if early < allowed else 0.0
                return min(span, since - time + share * (until - since))
            if until - time >= span:
                break
            since = until
        return span

    def straight_for(self, time: float, span: float, allowed: float) -> float:
        """`span`, shortened until the mean lies within `allowed` of the chord's."""
        start = self._on_piece(self._current, time)
        for _ in range(MAX_STRAIGHTENINGS):
            mean, end = self.mean_and_end(time, span)
            if abs(mean - 0.5 * (start + end)) <= allowed:
                break
            span *= STRAIGHTENING
        return span
