"""The default paths of this checkout against those of an earlier commit, side by side. speed.py runs it.

On its own: python benchmarks/against_release.py [COMMIT]
"""

import sys
from math import cos, pi
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import fmpy
from c_host import build_host, run_host
from verdict import verdict
from versions import SideBySide
from workloads import DAY, daily_cycles

from tes_fmu.validation.accuracy import Table

RELEASE = "c255aaa"


def flows_at(hour: float) -> tuple[float, float]:
    return next((ref, sec) for start, ref, sec in reversed(DAY) if hour % 24 >= start)


def write_year(path: Path, interval: int) -> Path:
    """The daily cycles, with inputs that all follow the time of day and of year."""
    with path.open("w") as file:
        file.write("time,m_flow_ref,m_flow_sec,p_ref,h_ref_in,T_sec_in,T_ambient\n")
        for time in range(0, 365 * 86400 + 1, interval):
            x = cos(2 * pi * time / 86400) + cos(2 * pi * time / (365 * 86400))
            ref, sec = (flow * (1 + 0.05 * x) for flow in flows_at(time / 3600))
            others = f"{126500 + 2000 * x:.1f},{255000 + 1500 * x:.1f},{253.15 + x:.4f},{293.15 + 5 * x:.4f}"
            file.write(f"{time},{ref:.7f},{sec:.6f},{others}\n")
    return path


def fmpy_step(unpacked: Path, days: int = 20) -> float:
    """Seconds a step of 900 s, with two inputs set and three outputs read."""
    slave = fmpy.instantiate_fmu(str(unpacked), fmpy.read_model_description(str(unpacked)), "CoSimulation")
    slave.setupExperiment(startTime=0.0)
    slave.enterInitializationMode()
    slave.exitInitializationMode()
    steps = [(900.0 * k, flows_at(k / 4)) for k in range(96 * days)]
    started = perf_counter()
    for time, flows in steps:
        slave.setReal([0, 1], flows)
        slave.doStep(time, 900.0)
        slave.getReal([100, 101, 115])
    seconds = perf_counter() - started
    slave.terminate()
    slave.freeInstance()
    return seconds / len(steps)


def against_release(commit: str = RELEASE) -> Table:
    with TemporaryDirectory() as scratch:
        both = SideBySide(commit, folder := Path(scratch))
        versions, compare = both.versions, both.compare
        for version in versions:
            for name, flags in (("python", []), ("native", ["--native"])):
                version.command("build", "--output", f"{name}.fmu", *flags)
                fmpy.extract(str(version.folder / f"{name}.fmu"), version.folder / name)
        host, year = build_host(folder), daily_cycles(365)
        hours, minutes = write_year(folder / "hours.csv", 3600), write_year(folder / "minutes.csv", 60)
        compare("The default FMU under fmpy, µs a step", lambda v: 1e6 * fmpy_step(v.folder / "python"), 7, 5)
        compare(
            "The native FMU in the C host, ms a year",
            lambda v: 1e3 * run_host([host], v.folder / "native", year, 900.0, runs=3).seconds,
            7,
            1.5,
        )
        compare("`simulate`, a year of hourly rows, s", lambda v: v.command("simulate", hours).seconds, 2, 50)
        long_runs = {version: version.command("simulate", minutes, "--output", "result.csv") for version in versions}
        compare("`simulate --output`, a year of minute rows, s", lambda v: long_runs[v].seconds, 1, 10)
        compare("The same, peak MiB", lambda v: long_runs[v].mebibytes, 1, 1)
    return both.table


if __name__ == "__main__":
    raise SystemExit(verdict([against_release(*sys.argv[1:])]))
