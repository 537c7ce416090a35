"""Whether a store is one of heat or of cold, which decides what its reports call charging."""

from ...model.design import Design
from ...model.variables import Inputs
from ...schedules.figures import extremes
from ...schedules.schedule import Schedule


def stores_heat(design: Design, schedule: Schedule | None = None) -> bool:
    """Loads of one sign say so. Without them, a PCM that melts above room temperature stores heat."""
    if schedule is not None and schedule.load is not None:
        lowest, highest = extremes(schedule.load)
        if (lowest < 0.0) != (highest > 0.0):
            return lowest < 0.0
    return design.parameters["pcm.T_melt"] > Inputs().T_ambient
