"""How fast the steppers are, as ratios within one run."""

from collections.abc import Sequence
from time import perf_counter

from ..config.designs import make_design
from ..model.tank import PythonTank
from ..running.scenarios import PAPER_SCENARIOS, load_study
from ..running.steps import steps

Case = tuple[str, float]  # method and communication step
# `reference` takes its 2 s steps inside one call of 300 s, so it pays the least overhead of all.
BASELINE: Case = ("reference", 300.0)


def stepping_times(cases: Sequence[Case], rounds: int) -> dict[Case, dict[str, float]]:
    """By case and scenario, the least seconds spent in the steps of the Python engine.

    The cases take turns, so that a busy spell of the computer hits them all.
    """
    runs = {}
    for scenario in PAPER_SCENARIOS:
        schedule, settings = load_study(scenario)
        for method, step in cases:
            calls = [(end - start, inputs) for start, end, inputs, _ in steps(schedule, step)]
            runs[(method, step), scenario] = make_design(settings | {"method": method}), calls
    times = {case: dict.fromkeys(PAPER_SCENARIOS, float("inf")) for case in cases}
    for _ in range(rounds):
        for (case, scenario), (design, calls) in runs.items():
            step_tank = PythonTank(design).step
            started = perf_counter()
            for arguments in calls:
                step_tank(*arguments)
            times[case][scenario] = min(times[case][scenario], perf_counter() - started)
    return times
