"""One implicit step of a linear chain of heat capacities.

The method is two-stage Radau IIA: third order and L-stable. For a linear system its two stages
are complex conjugates, so one tridiagonal solve in complex numbers gives both.
"""

from collections.abc import Sequence
from math import sqrt

POLE = complex(2.0, -sqrt(2.0))  # of the stability function (1 + z/3) / (1 - 2z/3 + z²/6)
MEAN_WEIGHT = sqrt(0.5)  # a node's mean rise is Re + this × Im of the solution
RAMP = 1 / POLE - 0.5  # stands for time, from -1/2 to 1/2 of the span


def mean_rises(
    T: Sequence[float],
    warming: Sequence[float],
    faces: Sequence[float],
    core: tuple[float, float],
    line: tuple[float, float, float],
    span: float,
) -> list[float]:
    """How far each node's mean temperature over `span` lies above its start.

    `warming` is K per J, and 0 on a front. The first node loses `core`: W, and W/K of its rise. The last
    loses `line`: W in the mean, their steady change over the span, and W/K of its rise.
    """
    shift = POLE / span
    passed_on = core[0]
    behind, drive = complex(core[1]), 0j  # what the eliminated nodes add to this one's conductance and heat flow
    rows = []
    for i, face in enumerate(faces):
        own = warming[i]
        received = face * (T[i + 1] - T[i])
        held = shift + own * behind
        share = own * face
        inverse = 1.0 / (held + share)
        rise = own * (received - passed_on + drive) * inverse
        rows.append((rise, share * inverse))
        behind, drive, passed_on = face * held * inverse, face * rise, received
    own, outflow, outflow_slope = warming[-1], line[0] + line[1] * RAMP, line[2]
    solution = own * (drive - passed_on - outflow) / (shift + own * (behind + outflow_slope))
    rises = [solution.real + MEAN_WEIGHT * solution.imag]
    for rise, coupling in reversed(rows):
        solution = rise + coupling * solution
        rises.append(solution.real + MEAN_WEIGHT * solution.imag)
    rises.reverse()
    return rises
