"""The model, as it is asked about a doubtful cell."""

from collections.abc import Sequence
from dataclasses import dataclass

from ....config.tank_file import Settings
from ....model.design import Design
from ..logs import Array, Log


@dataclass(frozen=True)
class Witness:
    design: Design
    means: bool
    awaits_fit: bool  # so its errors say nothing yet of how good the model can be
    variants: Sequence[Settings] = ()  # each with one fitted value moved a little

    def run(self, log: Log) -> dict[str, Array]:
        return log.simulated(self.design, self.means)
