"""One implicit step of a linear chain of heat capacities.

The method is two-stage Radau IIA: third order and L-stable. For a linear system its two stages
are complex conjugates, so one tridiagonal solve in complex numbers gives both.
"""

from collections.abc import Sequence
from math import sqrt

POLE = complex(2.0, -sqrt(2.0))  # of the stability function (1 + z/3) / (1 - 2z/3 + z²/6)
MEAN_WEIGHT = sqrt(0.5)  # a node's mean rise is Re + this × Im of the solution


def mean_rises(
    T: Sequence[float],
    warming: Sequence[float],
    faces: Sequence[float],
    outflow: float,
    outflow_slope: float,
    span: float,
) -> list[float]:
    """How far each node's mean temperature over `span` lies above its start.

    `warming` is K per J, and 0 on a front. The last node loses `outflow + outflow_slope × rise` W.
    """
    shift = POLE / span
    behind = drive = 0j  # what the eliminated nodes add to this one's conductance and heat flow
    passed_on = 0.0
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
    own = warming[-1]
    solution = own * (drive - passed_on - outflow) / (shift + own * (behind + outflow_slope))
    rises = [solution.real + MEAN_WEIGHT * solution.imag]
    for rise, coupling in reversed(rows):
        solution = rise + coupling * solution
        rises.append(solution.real + MEAN_WEIGHT * solution.imag)
    rises.reverse()
    return rises
