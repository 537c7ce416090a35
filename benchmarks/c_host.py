"""Builds host.c, and runs an unpacked FMU in it."""

import os
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import fmpy

from tes_fmu.export.zig import PLATFORMS, compile_c, targets
from tes_fmu.model.variables import FIRST_INPUTS
from tes_fmu.schedules.schedule import Schedule


class HostRun(NamedTuple):
    outputs: list[list[float]]  # charge_ratio, T_bath and E_stored after each period
    seconds: float


def build_host(folder: Path, platform: str = fmpy.platform) -> Path:
    host = folder / ("host.exe" if platform == "win64" else "host")
    compile_c([str(Path(__file__).with_name("host.c")), "-o", host.name], targets(platform)[0], folder)
    return host


def run_host(
    command: Sequence[str | Path],
    unpacked: Path,
    schedule: Schedule,
    step: float,
    *,
    charge_ratio: float = 0.0,
    loads: int = 1,
    runs: int = 1,
    platform: str = fmpy.platform,
    environment: Mapping[str, str] | None = None,
) -> HostRun:
    """Each period of the schedule must be a whole number of steps. A failure raises with the host's messages."""
    library = unpacked / "binaries" / platform / f"PcmTank{PLATFORMS[platform][0]}"
    guid = fmpy.read_model_description(str(unpacked), validate=False).guid
    periods = "".join(
        " ".join(map(repr, (round((end - start) / step), step, *inputs[:FIRST_INPUTS]))) + "\n"
        for start, end, inputs, _ in schedule.periods()
    )
    arguments = [library, guid, (unpacked / "resources").as_uri(), loads, runs, charge_ratio]
    done = subprocess.run(
        [*command, *map(str, arguments)],
        input=periods,
        capture_output=True,
        text=True,
        env=os.environ if environment is None else environment,
    )
    if done.returncode:
        raise RuntimeError(f"The host ended with status {done.returncode}: {done.stderr}")
    *lines, seconds = done.stdout.splitlines()
    return HostRun([list(map(float, line.split())) for line in lines], float(seconds))
