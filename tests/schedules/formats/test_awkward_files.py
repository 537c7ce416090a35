"""Parquet files and workbooks that are wide, sparse or oddly typed, and formats that are not read."""

import sqlite3
import struct
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from support import TESTS

from tes_fmu import TankError
from tes_fmu.schedules.formats import parquet

FAULTS = TESTS / "data" / "faults"
TABLE = [["time [h]", "m_flow_ref"], [0, 0.009], [2, 0]]
PEAK = """
import re, sys
from tes_fmu import TankError
from tes_fmu.running.scenarios import load_study
try:
    print(load_study(sys.argv[1])[0].duration)
except TankError as error:
    print(error)
print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024)
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")


def outcome_and_mebibytes(path):
    outcome, peak = subprocess.check_output([sys.executable, "-Wignore", "-c", PEAK, path], text=True).splitlines()
    return outcome, float(peak)


def workbook(path, **sheets):
    """Each sheet has its rows, and perhaps a stray cell."""
    with xlsxwriter.Workbook(path) as book:
        for name, (rows, stray) in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if stray:
                sheet.write(stray, "x")
    return path


@pytest.mark.parametrize("name", ["time", None])
@pytest.mark.parametrize("frequency", ["h", "15min", "D", "M"])
def test_periods_are_their_starts(read, tmp_path, frequency, name):
    periods = pd.period_range("2031-07-01", periods=3, freq=frequency, name=name)
    pd.DataFrame({"m_flow_ref": [1, 1, 0]}, periods).to_parquet(tmp_path / "s.parquet")
    schedule = read(tmp_path / "s.parquet")[0]
    assert schedule.timestamps.texts(schedule.time) == [str(start) for start in periods.start_time]


@on_linux
def test_periods_are_known_without_pandas():
    assert outcome_and_mebibytes(FAULTS / "period.parquet")[0] == "14400.0"


def test_periods_of_another_frequency_are_refused(read, tmp_path):
    pd.DataFrame({"m_flow_ref": [1, 0]}, pd.period_range("2031", periods=2, freq="W")).to_parquet(tmp_path / "s")
    with pytest.raises(TankError, match=r"'W-SUN'.*to_timestamp"):
        read(tmp_path / "s")


def test_parquet_columns_stay_in_step_across_row_groups(read, tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "CHUNK_ROWS", 4)
    flows = [k / 100 for k in range(23)]
    columns = [range(23), [9] * 23, pa.array(map(str, flows)).dictionary_encode(), [8] * 23]
    pq.write_table(pa.table(list(map(pa.array, columns)), ["time", "a.b", "a.b", "a"]), tmp_path / "s", 7)
    assert list(read(tmp_path / "s", columns="m_flow_sec=3")[0].inputs["m_flow_sec"]) == flows


@on_linux
def test_unused_parquet_columns_are_not_unpacked(tmp_path):
    zeros = pa.array([0.0] * 70_000)
    columns = {"time": pa.array(range(70_000)), "m_flow_ref": zeros} | {f"p{k}": zeros for k in range(1200)}
    pq.write_table(pa.table(columns), tmp_path / "wide.parquet")
    outcome, peak = outcome_and_mebibytes(tmp_path / "wide.parquet")
    assert (outcome, peak < 500) == ("69999.0", True)


@on_linux
@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"Log": (TABLE, "CQ1048576")}, "the sheet 'Log' has a stray cell far from its table, at CQ1048576"),
        ({"Log": (TABLE, "CQ1048576"), "Notes": ([["a"]], "")}, "at CQ1048576"),
        ({"Log": (TABLE, ""), "Notes": ([["a"]], "XFD1048576")}, "7200.0"),
        ({"Notes": ([["a"]], "XFD1048576"), "Log": (TABLE, "")}, "7200.0"),
    ],
)
def test_a_stray_cell_is_not_reached_for(tmp_path, sheets, expected):
    outcome, peak = outcome_and_mebibytes(workbook(tmp_path / "s.xlsx", **sheets))
    assert (expected in outcome, peak < 500) == (True, True)


def test_clock_times_that_are_filled_down_reach_midnight(read):
    assert list(read(FAULTS / "fill_down.xlsx")[0].time) == [4 * 3600 * k for k in range(7)]


def test_a_number_just_below_one_is_no_midnight(read, tmp_path):
    path = workbook(tmp_path / "s.xlsx", Log=([TABLE[0], [0, 0.99999999], TABLE[2]], ""))
    assert read(path)[0].inputs["m_flow_ref"][0] == 0.99999999


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "EnergyPlus's .sql, .* give eplusout.csv"),
        (b"Program Version,EnergyPlus, Version 25.2.0\n1,5,Environment Title[]\n", ".eso .* give eplusout.csv"),
        (struct.pack("<5i", 51, 4, 11, 0, 7) + b"Aclass\0", "Modelica result.* as CSV"),
        (b"MATLAB 5.0 MAT-file, Platform: posix" + bytes(100), ".mat file"),
    ],
)
def test_another_format_is_refused_by_its_name(read, tmp_path, content, message):
    if content:
        (tmp_path / "s").write_bytes(content)
    else:
        with closing(sqlite3.connect(tmp_path / "s")) as database:
            database.execute("create table ReportData (Value real)")
    with pytest.raises(TankError, match=message):
        read(tmp_path / "s")
