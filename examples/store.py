"""The FMU under fmpy, stepped and read by its variables' names."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import fmpy


class Store:
    def __init__(self, unpacked: str, parameters: dict[str, float]) -> None:
        description = fmpy.read_model_description(unpacked)
        self._references = {variable.name: variable.valueReference for variable in description.modelVariables}
        self.fmu = fmpy.instantiate_fmu(unpacked, description, "CoSimulation")
        self.fmu.setupExperiment(startTime=0.0)
        self._set(parameters)
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()
        self.time = 0.0

    def __getitem__(self, name: str) -> float:
        return float(self.fmu.getReal([self._references[name]])[0])

    def _set(self, values: dict[str, float]) -> None:
        self.fmu.setReal([self._references[name] for name in values], list(values.values()))

    def step(self, dt: float, inputs: dict[str, float]) -> None:
        self._set(inputs)
        self.fmu.doStep(self.time, dt)
        self.time += dt


@contextmanager
def open_store(fmu: Path, parameters: dict[str, float]) -> Iterator[Store]:
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        store = Store(fmpy.extract(str(fmu), folder), parameters)
        try:
            yield store
        finally:
            store.fmu.freeInstance()
