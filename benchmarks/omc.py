"""Building and running a model with OpenModelica's compiler."""

import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tes_fmu.export.modelica.text import in_string
from tes_fmu.results.arrays import Result

# With its default Jacobian, IDA crawls, and lets an integral drift from its rate.
SOLVERS = {"dassl": [], "cvode": [], "ida": ["-idaLS=dense", "-jacobian=internalNumerical"]}


class Failed(Exception):
    """Its text is what OpenModelica printed."""


def quoted(path: Path) -> str:
    return f'"{in_string(path.as_posix())}"'


def script(folder: Path, statements: Sequence[str]) -> str:
    """What the statements print, after the standard library is loaded."""
    folder.mkdir(exist_ok=True)
    lines = (f"{statement}; getErrorString();\n" for statement in ["loadModel(Modelica)", *statements])
    (folder / "script.mos").write_text("".join(lines), encoding="utf-8")
    done = subprocess.run(["omc", "script.mos"], cwd=folder, capture_output=True, text=True, errors="replace")
    return done.stdout + done.stderr


@dataclass
class Simulator:
    folder: Path
    start: float
    seconds: float = 0.0  # that the last run took

    def run(self, overrides: Mapping[str, float] | None = None, solver: str = "dassl") -> Result:
        """Time counts from the start. An event has two rows."""
        launcher = next(path for name in ("model.bat", "model") if (path := self.folder / name).exists())
        command = [str(launcher), f"-s={solver}", *SOLVERS[solver]]
        if overrides:
            command.append("-override=" + ",".join(f"{name}={value}" for name, value in overrides.items()))
        began = time.perf_counter()
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, errors="replace", timeout=600)
        self.seconds = time.perf_counter() - began
        if done.returncode or "finished successfully." not in done.stdout.rstrip().rpartition("\n")[2]:
            raise Failed(done.stdout + done.stderr)
        header, *rows = (self.folder / "model_res.csv").read_text().splitlines()
        result = dict(zip(header.replace('"', "").split(","), np.loadtxt(rows, delimiter=",").T))
        return result | {"time": result["time"] - self.start}


def build(folder: Path, files: Sequence[Path], model: str, start: float, length: float, flags: str = "") -> Simulator:
    options = (
        f"startTime={start}, stopTime={start + length}, numberOfIntervals={round(length / 60)}, tolerance=1e-6, "
        'outputFormat="csv", fileNamePrefix="model"'
    )
    loading = [f"loadFile({quoted(path)})" for path in files]
    printed = script(folder, [f'setCommandLineOptions("{flags}")', *loading, f"buildModel({model}, {options})"])
    if "model_init.xml" not in printed:
        raise Failed(printed)
    return Simulator(folder, start)
