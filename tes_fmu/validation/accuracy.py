"""The comparisons with the paper and with converged solutions, each with its bound."""

import csv
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from ..config.designs import make_tank
from ..config.files import resource
from ..results.arrays import Result
from ..results.tables import markdown_table
from ..running.scenarios import PAPER_SCENARIOS
from ..study.simulation import simulate
from .speed import BASELINE, Case, stepping_times

PAPER_STEPS = (60.0, 180.0, 300.0)
# Largest and mean error in points at those steps, and the times in s at 2 s and those steps:
# the tables of Bejarano et al. (2018), sections 5 and 6.
PUBLISHED_ERRORS = {
    "charge": ((2.21, 1.27), (2.18, 1.22), (2.14, 1.16)),
    "discharge": ((2.59, 1.31), (2.55, 1.28), (2.51, 1.24)),
    "partial": ((2.09, 0.83), (1.80, 0.79), (2.31, 1.01)),
}
PUBLISHED_TIMES = {
    "charge": (507.1368, 15.8681, 6.1116, 3.9998),
    "discharge": (312.1315, 8.9100, 3.2213, 1.9465),
    "partial": (343.2252, 10.7955, 3.9215, 2.9326),
}
PAPER_BOUND = 3.0  # points
CONVERGED_BOUNDS = (0.3, 0.1)  # points, K
ACCELERATED_STEPS = (1.0, 10.0, 60.0, 300.0, 900.0, 1800.0)
STEFAN_BOUND = 1.5  # %
LEAST_SPEED_UPS: dict[Case, float] = {
    ("paper", 60.0): 25,
    ("paper", 180.0): 60,
    ("paper", 300.0): 90,
    ("accelerated", 300.0): 20,
}


@dataclass
class Table:
    title: str
    rows: list[list[str]]
    failures: list[str] = field(default_factory=list)

    def require(self, holds: object, failure: str) -> None:
        if not holds:
            self.failures.append(failure)

    def __str__(self) -> str:
        return f"{self.title}\n\n{markdown_table(self.rows)}\n"


@cache
def run(scenario: str, method: str, step: float, fmu: Path | None = None) -> Result:
    return simulate(scenario, method=method, step=step, fmu=fmu)


@cache
def converged(scenario: str) -> Result:
    table = np.genfromtxt(resource("validation", "converged", f"{scenario}.csv"), delimiter=",", names=True)
    return {name: table[name] for name in table.dtype.names or ()}


def deviation(result: Result, truth: Result, name: str) -> Result:
    """`result` less `truth`, at the times that both have."""
    time, ours, theirs = np.intersect1d(result["time"], truth["time"], return_indices=True)
    return {"time": time, name: result[name][ours] - truth[name][theirs]}


def largest_errors(result: Result, truth: Result) -> tuple[float, float]:
    """In points of charge ratio and in K of the bath."""
    charge, bath = (np.abs(deviation(result, truth, name)[name]).max() for name in ("charge_ratio", "T_bath"))
    return 100 * float(charge), float(bath)


def paper_errors(fmu: Path | None = None) -> Table:
    title = "`paper` against `reference`: largest / mean error in points, with the paper's own in brackets"
    table = Table(title, [["Step", *PAPER_SCENARIOS]])
    for index, step in enumerate(PAPER_STEPS):
        table.rows.append([f"{step:g} s"])
        for scenario in PAPER_SCENARIOS:
            ours, truth = run(scenario, "paper", step, fmu), run(scenario, "reference", 60.0, fmu)
            errors = 100 * np.abs(deviation(ours, truth, "charge_ratio")["charge_ratio"])
            largest, mean = PUBLISHED_ERRORS[scenario][index]
            table.rows[-1].append(f"{errors.max():.2f} / {errors.mean():.2f} ({largest:.2f} / {mean:.2f})")
            table.require(errors.max() <= PAPER_BOUND, f"paper, {scenario}, {step:g} s: over {PAPER_BOUND} points")
    return table


def converged_errors() -> Table:
    title = "Against the converged solution: largest error in points / in K of the bath"
    table = Table(title, [["Method", "Step", *PAPER_SCENARIOS]])
    for method, step in (("reference", 60.0), ("paper", 300.0), *(("accelerated", s) for s in ACCELERATED_STEPS)):
        table.rows.append([f"`{method}`", f"{step:g} s"])
        for scenario in PAPER_SCENARIOS:
            points, kelvin = largest_errors(run(scenario, method, step), converged(scenario))
            table.rows[-1].append(f"{points:.2f} / {kelvin:.3f}")
            within = points <= CONVERGED_BOUNDS[0] and kelvin <= CONVERGED_BOUNDS[1]
            failure = "{}, {}, {:g} s: over {} points or {} K".format(method, scenario, step, *CONVERGED_BOUNDS)
            table.require(within or method != "accelerated", failure)
    return table


def freezing_time(stefan: float, biot: float, layers: int = 50) -> float:
    """αt/R² at which a sphere of one density has frozen, in a bath that is held still."""
    radius, wall, k, rho, cp, latent_heat = 0.03, 0.001, 0.25, 900.0, 1500.0, 150e3
    wall_conductivity = min(biot * k * radius * (1 / radius - 1 / (radius + wall)), 1e12)
    pcm = {"k_solid": k, "rho_solid": rho, "rho_liquid": rho, "cp_solid": cp, "latent_heat": latent_heat}
    capsule = {"radius": radius, "wall_thickness": wall, "wall_conductivity": wall_conductivity, "layers": layers}
    T_bath = 243.15 - stefan * latent_heat / cp
    tank = make_tank(
        settings={"pcm": pcm, "capsule": capsule, "bath": {"mass": 1e12, "film_factor": 1e9}, "start": {"T": T_bath}}
    )
    time_scale = radius**2 * rho * cp / k
    elapsed, step = 0.0, time_scale / stefan / 100
    while step > 1e-5 * elapsed:  # halve the step each time that it would finish the freezing
        before = tank.state
        tank.step(step)
        if tank.outputs["charge_ratio"] == 1.0:
            tank.state, step = before, step / 2
        else:
            elapsed += step
    return elapsed / time_scale


def stefan_errors() -> Table:
    with resource("validation", "stefan_sphere.csv").open() as file:
        exact = {(float(row["Ste"]), float(row["Bi"])): float(row["tau"]) for row in csv.DictReader(file)}
    biots = sorted({biot for _, biot in exact})
    table = Table("A sphere's freezing time at 50 layers: error in %", [["Ste", *(f"Bi = {b:g}" for b in biots)]])
    for stefan in sorted({stefan for stefan, _ in exact if stefan <= 0.1}):
        errors = [100 * (freezing_time(stefan, biot) / exact[stefan, biot] - 1) for biot in biots]
        table.rows.append([f"{stefan:g}", *(f"{error:+.2f}" for error in errors)])
        table.require(max(map(abs, errors)) <= STEFAN_BOUND, f"freezing time, Ste = {stefan:g}: over {STEFAN_BOUND} %")
    return table


def published_speed_up(scenario: str, step: float) -> float:
    return PUBLISHED_TIMES[scenario][0] / PUBLISHED_TIMES[scenario][1 + PAPER_STEPS.index(step)]


def speed_ups(rounds: int = 15) -> tuple[Table, dict[Case, dict[str, float]]]:
    times = stepping_times([BASELINE, *LEAST_SPEED_UPS], rounds)
    title = "Times faster than `reference`, with the paper's own ratio in brackets"
    table = Table(title, [["Method", "Step", *PAPER_SCENARIOS, "All three", "Bound"]])
    ratios = {}
    for case, least in LEAST_SPEED_UPS.items():
        method, step = case
        ratios[case] = {scenario: times[BASELINE][scenario] / times[case][scenario] for scenario in PAPER_SCENARIOS}
        cells = [
            f"{ratio:.0f}" + (f" ({published_speed_up(scenario, step):.0f})" if method == "paper" else "")
            for scenario, ratio in ratios[case].items()
        ]
        overall = sum(times[BASELINE].values()) / sum(times[case].values())
        table.rows.append([f"`{method}`", f"{step:g} s", *cells, f"{overall:.1f}", f"{least:g}"])
        table.require(overall >= least, f"{method}, {step:g} s: under {least:g} times faster")
    return table, ratios
