"""The model, as it is asked about a doubtful cell."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ....config.designs import quiet_design
from ....config.tank_file import Settings
from ....model.design import Design
from ....model.errors import TankError
from ..logs import Array, Log


@dataclass(frozen=True)
class Witness:
    design: Design
    means: bool
    awaits_fit: bool  # so its errors say nothing yet of how good the model can be
    variants: Sequence[Settings] = ()  # each with one fitted value moved a little

    def run(self, log: Log) -> dict[str, Array]:
        return log.simulated(self.design, self.means)

    def variant_runs(self, log: Log) -> Iterator[dict[str, Array]]:
        """Of those that the model does not refuse."""
        for tank in self.variants:
            with suppress(TankError):
                yield log.simulated(quiet_design(tank), self.means)
