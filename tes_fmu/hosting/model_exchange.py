"""The Model Exchange FMU through fmpy: periods of constant inputs under CVode, and its equations at one point."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import fmpy
import numpy as np

from ..model.variables import Inputs

Periods = Iterable[tuple[float, float, Inputs, object]]  # start, end and inputs, as a schedule gives them


def fmpy_input(periods: Periods) -> Any:
    """fmpy interpolates between rows, and takes two rows at one time as a step."""
    rows = [(time, *inputs) for start, end, inputs, _ in periods for time in (start, end)]
    return np.array(rows, dtype=[(name, float) for name in ("time", *Inputs._fields)])


def solve_with_cvode(fmu: Path, periods: Periods, interval: float, stop: float, **options: Any) -> Any:
    signals = fmpy_input(periods)
    return fmpy.simulate_fmu(
        str(fmu),
        fmi_type="ModelExchange",
        solver="CVode",
        start_time=float(signals["time"][0]),
        stop_time=stop,
        output_interval=interval,
        input=signals,
        **options,
    )


def evaluate(fmu: Path, knowns: Mapping[int, float], unknowns: Sequence[int]) -> list[float]:
    """States and inputs in, derivatives and outputs out, all by value reference."""
    with TemporaryDirectory(prefix="tes-fmu-", ignore_cleanup_errors=True) as folder:
        description = fmpy.read_model_description(fmpy.extract(str(fmu), folder), validate=False)
        instance = fmpy.instantiate_fmu(folder, description, "ModelExchange")
        try:
            instance.enterInitializationMode()
            instance.exitInitializationMode()
            instance.setReal(list(knowns), list(knowns.values()))
            return list(instance.getReal(unknowns))
        finally:
            instance.freeInstance()
