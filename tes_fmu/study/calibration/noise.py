"""How far noise that is correlated in time moves a least-squares fit.

The errors are taken as white noise plus a drift. A cosine transform makes their parts independent, each with the
variance of a spectrum. Each spectrum of a family is weighed by its restricted likelihood, which allows for the slow
errors that the fit has swallowed.
"""

from collections.abc import Iterator, Sequence
from itertools import compress, pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.fft import dct
from scipy.optimize import brentq
from scipy.special import stdtr

from .logs import Array

CONFIDENCE = 0.95
BANDS = 48  # of frequency; the slowest parts have one each
MEMORIES = 16  # of the drift, from half an interval to the longest log
DRIFT_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 0.99, 0.999, 0.99999)  # of the variance
SMOOTHNESS = (1, 2)  # first-order lags in a row: 1 is a wandering sensor, 2 more like a model's own error


class Series(NamedTuple):
    """One column of one log."""

    time: Array
    errors: Array
    slopes: Array  # a column for each unknown


class _Bands(NamedTuple):
    interval: float
    frequency: Array  # radians a sample
    parts: Array  # in each band
    products: Array  # in each band, of every two of the columns


class Scatter(NamedTuple):
    """The covariance of the fitted values under each spectrum, and that spectrum's probability."""

    covariances: Array
    probabilities: Array
    freedom: int

    def half_width(self, direction: Array) -> float:
        """Of the interval around `direction @ values`."""
        deviations = np.sqrt(np.maximum(self.covariances @ direction @ direction, 0.0))
        if not deviations.all():
            return 0.0

        def excess(width: float) -> float:
            return float(self.probabilities @ stdtr(self.freedom, width / deviations)) - (1 + CONFIDENCE) / 2

        return float(brentq(excess, 0.0, 20 * deviations.max(), xtol=1e-6 * deviations.min()))


def scatter(logs: Sequence[Sequence[Series]]) -> Scatter:
    """The slopes must be independent of each other, and fewer than the errors."""
    every = [series for log in logs for series in log]
    floor = 1e-3 * max(map(_size, every)) or 1e-150
    is_noisy = [_size(series) >= floor for series in every]  # a column that is met exactly says nothing of noise
    freedom = max(sum(len(series.time) for series in compress(every, is_noisy)) - every[0].slopes.shape[1], 1)
    alone = [_bands(s.time, np.column_stack([s.slopes, s.errors]) / max(_size(s), floor)) for s in every]
    together = [_shared_bands(log) for log in logs if log]

    longest = max(bands.interval * bands.parts.sum() for bands in alone)
    memories = np.geomspace(min(bands.interval for bands in alone) / 2, longest, MEMORIES)
    family = np.array([(longest, 0.0, 1), *product(memories, DRIFT_SHARES, SMOOTHNESS)])
    prior = np.append(len(family) - 1.0, np.ones(len(family) - 1))  # white noise is as likely as all the rest

    spectra = list(_spectra(alone, family))
    products = np.sum([np.tensordot(1 / s, bands.products, 1) for s, bands in zip(spectra, alone)], axis=0)
    normal, mixed = products[:, :-1, :-1], products[:, :-1, -1:]
    explained = (mixed * np.linalg.solve(normal, mixed)).sum(axis=(1, 2))
    squares = np.maximum(products[:, -1, -1] - explained, 1e-12 * products[:, -1, -1] + 1e-300)
    volume = sum(np.log(spectrum) @ bands.parts for spectrum, bands in compress(zip(spectra, alone), is_noisy))
    likelihood = -0.5 * (volume + np.linalg.slogdet(normal)[1] + freedom * np.log(squares))
    weights = prior * np.exp(likelihood - likelihood.max())

    inverse = np.linalg.inv(sum(series.slopes.T @ series.slopes for series in every))
    pushes = sum(np.tensordot(s, bands.products, 1) for s, bands in zip(_spectra(together, family), together))
    return Scatter((squares / freedom)[:, None, None] * (inverse @ pushes @ inverse), weights / weights.sum(), freedom)


def independent_count(errors: Array) -> float:
    """About how many independent errors these are worth, by the correlation of neighbours."""
    alike = max(float(errors[1:] @ errors[:-1]) / (float(errors @ errors) or 1.0), 0.0)
    return max(len(errors) * (1 - alike) / (1 + alike), 1.0)


def _size(series: Series) -> float:
    return float(np.sqrt(np.mean(series.errors**2)))


def _bands(time: Array, columns: Array) -> _Bands:
    count = len(time)
    parts = dct(columns, axis=0, norm="ortho")
    edges = np.unique(np.append(0, np.geomspace(1, count, BANDS).round())).astype(int)
    products = [parts[a:b].reshape(-1, columns.shape[-1]) for a, b in pairwise(edges)]
    intervals = np.diff(np.unique(time))
    return _Bands(
        float(np.median(intervals)) if len(intervals) else 1.0,
        np.pi * (edges[:-1] + edges[1:] - 1) / (2 * count),
        np.diff(edges).astype(float),
        np.array([band.T @ band for band in products]),
    )


def _shared_bands(log: Sequence[Series]) -> _Bands:
    """The slopes as independent noises of size 1 push on them. The columns of one log err together."""
    time = np.unique(np.concatenate([series.time for series in log]))
    errors = np.zeros((len(time), len(log)))
    slopes = np.zeros((*errors.shape, log[0].slopes.shape[1]))
    for column, series in enumerate(log):
        rows = np.searchsorted(time, series.time)
        errors[rows, column] = series.errors / np.sqrt(len(rows))
        np.add.at(slopes[:, column], rows, series.slopes)
    variances, mixtures = np.linalg.eigh(errors.T @ errors)
    return _bands(time, (mixtures * np.sqrt(np.maximum(variances, 0.0))).T @ slopes)


def _spectra(all_bands: Sequence[_Bands], family: Array) -> Iterator[Array]:
    """For each series: a row for each member of the family, a column for each band."""
    memory, share, smoothness = family.T[:, :, None]
    for bands in all_bands:
        kept = np.exp(-bands.interval / memory)
        lag = (1 - kept**2) / ((1 - kept) ** 2 + 4 * kept * np.sin(bands.frequency / 2) ** 2)
        variance = np.where(smoothness == 1, 1.0, (1 + kept**2) / (1 - kept**2))
        yield 1 - share + share * lag**smoothness / variance
