"""Quick figures of a column, however long it is."""

from array import array
from math import inf, nan

WORTH_NUMPY = 50_000  # values
_SAMPLED = 2000


def extremes(values: "array[float]") -> tuple[float, float]:
    """The least and the greatest, or NaN if any value is."""
    if len(values) >= WORTH_NUMPY:
        import numpy as np

        numbers = np.frombuffer(values)
        return float(numbers.min()), float(numbers.max())
    total = sum(values)
    if total != total and any(value != value for value in values):
        return nan, nan
    return min(values, default=inf), max(values, default=-inf)


def sample(values: "array[float]") -> list[float]:
    """All of a short column, and the same random part of a long one each time."""
    if len(values) <= _SAMPLED:
        return list(values)
    from random import Random

    return Random(0).choices(values, k=_SAMPLED)
