"""The one error type, and the phrases its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


class TankError(ValueError):
    """Bad input. Its text says which value was wrong and what would be right."""


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `name` most resembles, whatever the letter case."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    matches = get_close_matches(name.lower(), by_lower_case, 1, cutoff)
    return by_lower_case[matches[0]] if matches else None


def unknown(what: str, name: str, known: Iterable[str]) -> TankError:
    """An error for a name that is not among `known`, with the nearest one or the choice."""
    known = list(known)
    match = nearest(name, known, 0.6 if len(known) <= 15 else 0.0)
    advice = f"Did you mean {match!r}?" if match else f"Choose from: {', '.join(known)}."
    return TankError(f"Unknown {what} {name!r}. {advice}")
