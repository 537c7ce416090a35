"""Energy meters that do not start at 0, as the model's integrals do."""

import numpy as np

from ..logs import Log
from .spikes import usual_step
from .witness import Witness

METERS = ("E_sec", "E_ref", "E_ambient")
NOISE_RATIO = 6.0  # of a first reading to the noise
LEAST_SHARE, SURE_SHARE = 1e-4, 0.03  # of the meter's range: between them the noise decides
MODEL_SLACK = 0.5  # of the model's value, where the first reading comes after the first row


def running_meters(log: Log, witness: Witness) -> dict[str, int]:
    """The row of the first reading, for each meter that had counted before the log began."""
    found = {}
    for name in (name for name in METERS if name in log.measured):
        rows = np.flatnonzero(~np.isnan(log.measured[name]))
        if len(rows) < 2:
            continue
        readings = log.measured[name][rows]
        expected = witness.run(log)[name][rows[0]] if rows[0] else 0.0
        noise = np.clip(NOISE_RATIO * usual_step(readings), *np.ptp(readings) * np.array([LEAST_SHARE, SURE_SHARE]))
        if abs(readings[0] - expected) > noise + MODEL_SLACK * abs(expected):
            found[name] = int(rows[0])
    return found
