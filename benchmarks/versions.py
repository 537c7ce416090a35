"""An earlier commit and this checkout, each run as a command of its own."""

import io
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from tes_fmu.validation.accuracy import Table

ROOT = Path(__file__).resolve().parent.parent
# A child's peak memory starts at its parent's, so a small process stands between.
_MEASURE = """import resource, subprocess, sys
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(status, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)"""


class Usage(NamedTuple):
    seconds: float  # of CPU time, with the children's
    mebibytes: float


class Version:
    """With a cache of its own, and with bytecode as an install has it."""

    def __init__(self, source: Path, folder: Path, statuses: Collection[int] = (0,)) -> None:
        folder.mkdir()
        self._statuses = statuses
        self.folder, self.cache = folder, folder / "cache"
        self._environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        self._environment |= {"PYTHONPATH": str(source), "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}

    def command(self, *arguments: str | Path) -> Usage:
        command = [sys.executable, "-m", "tes_fmu", *map(str, arguments)]
        environment = self._environment | {"TES_FMU_CACHE": str(self.cache)}
        said = subprocess.check_output([sys.executable, "-c", _MEASURE, *command], cwd=self.folder, env=environment)
        status, *usage = said.split()
        if int(status) not in self._statuses:
            raise subprocess.CalledProcessError(int(status), command)
        return Usage(*map(float, usage))


class SideBySide:
    def __init__(self, commit: str, folder: Path) -> None:
        archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
        ZipFile(io.BytesIO(archive)).extractall(folder / "source")
        # In the releases, pythonfmu's binary now and then aborts a build that has finished.
        self.versions = Version(folder / "source", folder / "then", (0, -signal.SIGABRT)), Version(ROOT, folder / "now")
        self.table = Table(f"Against the commit {commit}", [["", "Then", "Now", "Times faster", "Bound"]])

    def compare(self, title: str, measure: Callable[[Version], float], rounds: int, least: float) -> None:
        then, now = map(min, zip(*([measure(version) for version in self.versions] for _ in range(rounds))))
        self.table.rows.append([title, f"{then:.3g}", f"{now:.3g}", f"{then / now:.3g}", f"{least:g}"])
        self.table.require(then / now >= least, f"{title}: under {least:g} times better")
