"""What `describe` returns. Released pickles name it here."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Curve = dict[str, NDArray[np.float64]]


@dataclass(frozen=True)
class Description:
    """In SI units. `print` gives the report."""

    figures: dict[str, float]
    charging: Curve  # time, charge, power and T_outlet
    discharging: Curve
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text
