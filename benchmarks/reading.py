"""How reading a schedule and writing a result scale: python benchmarks/reading.py

It exits non-zero if ten years cost more a row than one year does, or if a workbook that is too large is not refused
at once. It needs 1 GB of disk. Times are CPU time, each in a fresh process; absolute ones are shown and not judged.
"""

import subprocess
import sys
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from math import cos, pi
from pathlib import Path
from tempfile import TemporaryDirectory

from verdict import verdict

from tes_fmu.schedules.formats.workbook_archive import MAX_UNPACKED_BYTES
from tes_fmu.validation.accuracy import Table

LINEAR = 1.5  # how much a row may cost in ten years, against one
DAY = 1440  # rows
_MEASURED = """
import resource, sys, time
from array import array
from tes_fmu.running.scenarios import load_study
from tes_fmu.results.files import result_file
def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
path, started = sys.argv[1], time.process_time()
{}
print(time.process_time() - started, peak())
"""
_READ = "load_study(path)"
_REFUSE = "try: load_study(path)\nexcept ValueError as error: assert 'limit' in str(error)\nelse: sys.exit(1)"
_WRITE = """
names, block = ["time", *map(str, range(44))], array("d", (300 * k / 7 % 1 for k in range(45 * 1440)))
with result_file(path, names) as write:
    for _ in range({}):
        write(block)
"""


def measure(code: str, path: Path) -> tuple[float, float]:
    """Seconds, and the process's peak MiB."""
    seconds, memory = subprocess.check_output([sys.executable, "-c", _MEASURED.format(code), path]).split()
    return float(seconds), float(memory)


def lines(days: int, as_logged: bool) -> Iterator[str]:
    """Minute rows in which every input changes: in SI, or with timestamps, units and decimal commas."""
    waves = [cos(2 * pi * minute / DAY) for minute in range(DAY)]
    cells = [
        f"{0.009 + 1e-3 * x:.7f},{0.07 + 0.01 * x:.6f},{126500 + 2000 * x:.1f},{255000 + 1500 * x:.1f},"
        f"{253.15 + x:.4f},{293.15 + 5 * x:.4f}\n"
        for x in waves
    ]
    if not as_logged:
        yield "time,m_flow_ref,m_flow_sec,p_ref,h_ref_in,T_sec_in,T_ambient\n"
        yield from (f"{60 * row},{cells[row % DAY]}" for row in range(days * DAY))
        return
    yield "time;m_flow_ref [kg/h];m_flow_sec [kg/h];p_ref [hPa];h_ref_in [Wh/kg];T_sec_in [degF];T_ambient [degF]\n"
    cells = [f"{k // 60:02}:{k % 60:02};{text.replace(',', ';').replace('.', ',')}" for k, text in enumerate(cells)]
    for day in range(days):
        date = f"{datetime(2026, 1, 1) + timedelta(days=day):%d.%m.%Y} "
        yield from (date + text for text in cells)


def scaling(folder: Path) -> Table:
    table = Table("Minute rows", [["", "1 year, s", "MiB", "10 years, s", "MiB", "A row's time, 10 years to 1"]])
    for title, name in (
        ("Read CSV in SI", "si.csv"),
        ("Read CSV with timestamps, units and decimal commas", "logged.csv"),
        ("Write 45 columns as CSV", "result.csv"),
        ("Write 45 columns as Parquet", "result.parquet"),
    ):
        runs, path = [], folder / name
        for days in (365, 3650):
            if title.startswith("Read"):
                with path.open("w") as file:
                    file.writelines(lines(days, as_logged=name == "logged.csv"))
            else:  # through a link to the null device: ten years are 4 GB
                path.symlink_to("/dev/null")
            runs.append(measure(_READ if title.startswith("Read") else _WRITE.format(days), path))
            path.unlink()
        (year, year_memory), (decade, decade_memory) = runs
        figures = (f"{year:.1f}", f"{year_memory:.0f}", f"{decade:.1f}", f"{decade_memory:.0f}")
        table.rows.append([title, *figures, f"{decade / 10 / year:.2f}"])
        table.require(decade <= 10 * LINEAR * year, f"{title}: time grows faster than the rows")
        table.require(decade_memory <= 10 * year_memory, f"{title}: memory grows faster than the rows")
    return table


def too_large(folder: Path) -> Table:
    path = folder / "large.xlsx"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("xl/sharedStrings.xml", "w") as part:
        for _ in range(4 * MAX_UNPACKED_BYTES // 2**20):
            part.write(bytes(2**20))
    seconds, memory = measure(_REFUSE, path)
    start_memory = measure("", path)[1]
    table = Table(
        "A workbook of four times the limit", [["Refused after, s", "MiB"], [f"{seconds:.2f}", f"{memory:.0f}"]]
    )
    table.require(memory < 2 * start_memory, "the workbook was unpacked before it was refused")
    return table


def main() -> int:
    with TemporaryDirectory(prefix="tes-fmu-") as folder:
        tables = [scaling(Path(folder)), too_large(Path(folder))]
    return verdict(tables)


if __name__ == "__main__":
    sys.exit(main())
