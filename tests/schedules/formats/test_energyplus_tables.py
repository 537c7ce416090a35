"""EnergyPlus's tables: made up here, and as the program itself writes them."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import date, timedelta
from importlib.util import find_spec
from pathlib import Path

import pytest
from pytest import approx

from tes_fmu import TankError, sweep
from tes_fmu.config import files

CHILLED = {"T_sec_set": "6 degC", "T_sec_in": "12 degC"}
MIXED = "Date/Time,Node [C](TimeStep),Meter [J](Hourly),Meter [J](Monthly)\n" + (
    " 01/31  22:30:00,11\n 01/31  23:00:00,12,3600\n 01/31  23:30:00,13\n 01/31  24:00:00,14,7200,10800\n"
)
# A room with gains that change through the day and the year, cooled by an ideal system.
MODEL = """
Version, 25.2;
SimulationControl, No, No, No, Yes, Yes;
Building, Room, , , , , , 6, 1;
Timestep, 4;
GlobalGeometryRules, UpperLeftCorner, CounterClockWise, Relative;
Site:Location, Here, 45, 0, 0, 0;
SizingPeriod:DesignDay, Summer, 7, 21, SummerDesignDay, 35, 5, , , DewPoint, 10, , , , , 101325, 0, 0, , , ,
  ASHRAEClearSky, , , , , 0;
SizingPeriod:DesignDay, Winter, 12, 21, WinterDesignDay, 0, 0, , , DewPoint, -5, , , , , 101325, 0, 0, , , ,
  ASHRAEClearSky, , , , , 0;
RunPeriod, Year, 1, 1, , 12, 31, , Monday, No, No, No, No, No;
Zone, Room, 0, 0, 0, 0, 1, 1, 3, 300;
Material, Board, Rough, 0.02, 1, 1000, 1000;
Construction, Board, Board;
Floor:Adiabatic, Floor, Board, Room, , 0, 180, 0, 0, 0, 10, 10;
ScheduleTypeLimits, Any;
Schedule:Compact, Gains, Any,
  Through: 6/30, For: AllDays, Until: 08:00, 0.1, Until: 17:30, 0.7, Until: 24:00, 0.2,
  Through: 12/31, For: AllDays, Until: 08:00, 0.2, Until: 24:00, 1;
OtherEquipment, Oven, None, Room, Gains, EquipmentLevel, 2000;
Schedule:Constant, Cooling, Any, 2;
Schedule:Constant, Warmest, Any, 24;
ThermostatSetpoint:SingleCooling, Limit, Warmest;
ZoneControl:Thermostat, Stat, Room, Cooling, ThermostatSetpoint:SingleCooling, Limit;
ZoneHVAC:IdealLoadsAirSystem, Ideal, , Supply;
ZoneHVAC:EquipmentList, List, SequentialLoad, ZoneHVAC:IdealLoadsAirSystem, Ideal, 1, 1;
ZoneHVAC:EquipmentConnections, Room, List, Supply, , Air, Return;
OutputControl:Files, Yes;
Output:SQLite, Simple;
Output:Variable, *, Zone Ideal Loads Supply Air Total Cooling Rate, Timestep;
""" + "".join(
    f"Output:Meter, DistrictCooling:Facility, {each};" for each in ("Hourly", "Daily", "Monthly", "RunPeriod")
)
RUN = """
from pyenergyplus.api import EnergyPlusAPI
api = EnergyPlusAPI()
raise SystemExit(api.runtime.run_energyplus(api.state_manager.new_state(), ["-w", "year.epw", "model.idf"]))
"""
TOTAL = """
select Value from ReportData join ReportDataDictionary using (ReportDataDictionaryIndex)
where ReportingFrequency = 'Run Period' order by TimeIndex desc
"""


def loads(read, content, column=2, **options):
    schedule, warnings = read(content, columns={"load": column} | options.pop("columns", {}), **options)
    return list(schedule.derived["load"][:-1]), schedule.duration / 3600, warnings


def days(*dates):
    rows = (f" {day}  {hour:02}:00:00,{k}\n" for k, day in enumerate(dates, 1) for hour in range(1, 25))
    return "Date/Time,Coil [W](Hourly)\n" + "".join(rows)


@pytest.mark.parametrize("options", [{"stamps": "end"}, {"interval": "1h"}])
def test_a_column_is_read_at_its_own_frequency(read, options):
    assert loads(read, MIXED, 3, **options) == ([1, 2], 2, [])


def test_an_interval_may_be_that_of_the_rows_around_a_coarser_column(read):
    assert loads(read, MIXED, 3, interval="30min") == ([1, 1, 2, 2], 2, [])
    assert "are 1 h apart" in loads(read, MIXED, 3, interval="10min")[2][0]


def test_a_coarser_column_holds_through_its_interval(read):
    assert loads(read, MIXED, 3, stamps="end", columns={"T_sec_in": 2}) == ([1, 1, 2, 2], 2, [])


def test_a_gap_in_the_finest_column_is_refused(read):
    with pytest.raises(TankError, match="row 4: the cell for T_sec_in is empty"):
        read(MIXED.replace(",13", ",,"), columns={"T_sec_in": 2})


def test_a_lone_value_that_is_written_one_cell_too_far(read):
    assert loads(read, MIXED.replace("30:00,", "30:00,,"), 3, stamps="end") == ([1, 2], 2, [])
    assert loads(read, days("01/01").replace(":00,", ":00,,"), stamps="end") == ([1] * 24, 24, [])


@pytest.mark.parametrize(
    ("dates", "kept"),
    [
        (["07/21", "12/21", "01/01", "01/02"], [3, 4]),
        (["07/21", "07/21", "07/21"], [3]),
        (["01/21", "08/01", "08/02"], [2, 3]),
        (["01/01", "01/02", "07/21", "12/21"], [1, 2]),
        (["07/20", "07/21", "01/05"], [3]),
        (["07/01", "07/02", "07/03", "01/21", "07/21"], [1, 2, 3]),
        (["07/01", "07/02", "01/15"], [1, 2]),
        (["07/01", "01/21", "07/21"], [1]),
        (["07/21", "01/21", "07/01", "07/02", "07/06", "07/07"], [3, 4, 5, 6]),
        (["02/28", "03/01"], [1, 2]),
        (["12/31", "01/01"], [1, 2]),
        (["01/01", "01/02", "07/01", "07/02"], [1, 2, 3, 4]),
    ],
)
def test_only_the_last_run_period_is_read(read, monkeypatch, dates, kept):
    monkeypatch.setattr(files, "BLOCK_BYTES", 256)
    values, _, warnings = loads(read, days(*dates), interval="1h")
    assert (values, len(warnings)) == ([day for day in kept for _ in range(24)], len(kept) < len(dates))


@pytest.mark.parametrize(
    ("dates", "options"),
    [
        (["07/01", "07/02", "07/06", "07/07", "07/09"], {"stamps": "end"}),
        (["07/01", "07/03", "07/04"], {"interval": "1h"}),
        (["07/01", "07/02", "07/05"], {}),
        (["01/21", "08/01", "08/02"], {}),
    ],
)
def test_a_lone_day_in_a_table_that_runs_forward_is_kept_and_named(read, dates, options):
    schedule, warnings = read(days(*dates), columns={"load": 2}, **options)
    assert {*schedule.derived["load"]} == {*range(1, len(dates) + 1)}
    assert "If it is a design day" in warnings[-1]


def test_daily_rows_have_no_clock_time(read):
    content = "Date/Time,Meter [J](Daily)\n 07/21,1\n 01/01,86400\n 01/02,172800\n"
    assert loads(read, content, stamps="end")[:2] == ([1, 2], 48)


@pytest.mark.slow
@pytest.mark.skipif(not find_spec("pyenergyplus"), reason="needs the extra peers")
@pytest.mark.filterwarnings("ignore:.*only rows")
def test_a_year_from_energyplus_sums_to_its_own_total(tmp_path):
    header = "LOCATION,Here,,,Made up,0,45,0,0,0\nDESIGN CONDITIONS,0\nTYPICAL/EXTREME PERIODS,0\n"
    header += "GROUND TEMPERATURES,0\nHOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0\nCOMMENTS 1,\nCOMMENTS 2,\n"
    air = "0,?,20,10,53,101325,0,0,340,0,0,0,0,0,0,0,0,0,0,0,20,77777,9,999999999,0,0,0,88,0,0,1"
    year = (date(2001, 1, 1) + timedelta(day) for day in range(365))
    hours = "".join(f"2001,{day.month},{day.day},{hour},{air}\n" for day in year for hour in range(1, 25))
    (tmp_path / "year.epw").write_text(f"{header}DATA PERIODS,1,1,Data,Monday,1/1,12/31\n{hours}")
    (tmp_path / "model.idf").write_text(MODEL)
    subprocess.run([sys.executable, "-c", RUN], cwd=tmp_path, check=True, capture_output=True, timeout=200)
    with closing(sqlite3.connect(tmp_path / "eplusout.sql")) as database:
        (total,) = database.execute(TOTAL).fetchone()
    # Its two writers of CSV differ: ReadVarsESO keeps the design days, and the other mixes them into its months.
    shutil.move(tmp_path / "eplusout.csv", tmp_path / "native.csv")
    program = shutil.which("ReadVarsESO", path=Path(find_spec("pyenergyplus").origin).parents[1])
    subprocess.run([program], cwd=tmp_path, check=True, capture_output=True, timeout=200)
    assert total > 1e10
    for name, columns in (("native.csv", (2, 3, 4)), ("eplusout.csv", (2, 3, 4, 5)), ("eplusmtr.csv", (2, 3))):
        for column in columns:
            options = {"columns": {"load": column}, "inputs": CHILLED, "stamps": "end", "jobs": 1}
            (row,) = sweep(tmp_path / name, {"store.zones": [1]}, "nrel-ice", **options)
            assert row["E_load"] == approx(total, rel=1e-9), (name, column)
