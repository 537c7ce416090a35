"""A result in memory, as an array for each column."""

from array import array
from typing import TYPE_CHECKING, Any

from ..model.errors import TankError
from ..running.run import Run

if TYPE_CHECKING:
    from numpy.typing import NDArray

Result = dict[str, "NDArray[Any]"]  # of floats, but for the timestamps

MAX_VALUES_IN_MEMORY = 500_000_000


class Arrays:
    def __init__(self, run: Run) -> None:
        if run.most_rows * len(run.names) > MAX_VALUES_IN_MEMORY:
            raise TankError(
                f"step = {run.step:g} s gives {run.most_rows:.3g} rows, more than is kept in memory; take a "
                "longer step, or stream them with tes-fmu simulate --output."
            )
        self._names, self._timestamps, self._rows = run.names, run.timestamps, array("d")

    def add(self, block: "array[float]") -> None:
        self._rows += block

    def columns(self) -> Result:
        import numpy as np

        result: Result = dict(zip(self._names, np.frombuffer(self._rows).reshape(-1, len(self._names)).T))
        if self._timestamps:
            result["timestamp"] = self._timestamps.instants(result["time"])
        return result
