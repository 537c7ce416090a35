"""An earlier commit and this checkout, each run as a command of its own."""

import io
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from tes_fmu.validation.accuracy import Table

ROOT = Path(__file__).resolve().parent.parent
# A child's peak memory starts at its parent's, so a small process stands between.
_MEASURE = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN); print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)"
)


class Usage(NamedTuple):
    seconds: float  # of CPU time, with the children's
    mebibytes: float


class Version:
    """With a cache of its own, and with bytecode as an install has it."""

    def __init__(self, source: Path, folder: Path) -> None:
        folder.mkdir()
        self.folder, self.cache = folder, folder / "cache"
        self._environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        self._environment |= {"PYTHONPATH": str(source), "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}

    def python(self, *arguments: str | Path) -> Usage:
        command = [sys.executable, "-c", _MEASURE, sys.executable, *map(str, arguments)]
        environment = self._environment | {"TES_FMU_CACHE": str(self.cache)}
        return Usage(*map(float, subprocess.check_output(command, cwd=self.folder, env=environment).split()))

    def command(self, *arguments: str | Path) -> Usage:
        return self.python("-m", "tes_fmu", *arguments)


class SideBySide:
    def __init__(self, commit: str, folder: Path) -> None:
        archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
        ZipFile(io.BytesIO(archive)).extractall(folder / "source")
        self.versions = Version(folder / "source", folder / "then"), Version(ROOT, folder / "now")
        self.table = Table(f"Against the commit {commit}", [["", "Then", "Now", "Times faster", "Bound"]])

    def compare(self, title: str, measure: Callable[[Version], float], rounds: int, least: float) -> None:
        then, now = map(min, zip(*([measure(version) for version in self.versions] for _ in range(rounds))))
        self.table.rows.append([title, f"{then:.3g}", f"{now:.3g}", f"{then / now:.3g}", f"{least:g}"])
        self.table.require(then / now >= least, f"{title}: under {least:g} times better")
