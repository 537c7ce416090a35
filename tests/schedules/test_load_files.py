"""Load files as planners have them, from the command to the summary's load."""

import re
import shlex
from datetime import datetime, timedelta

import pandas as pd
import pytest
from pytest import approx
from support import TESTS

from tes_fmu import TankError, calibrate, simulate, size, sweep
from tes_fmu.cli import main

FAULTS = TESTS / "data" / "faults"
CHILLED = {"T_sec_set": "6 degC", "T_sec_in": "12 degC"}
INPUTS = '--input "T_sec_set=6 degC" --input "T_sec_in=12 degC"'
HOURLY = f"--interval 1h {INPUTS}"
NAMED = '--column "load [kW]=Qcold" --column "T_sec_set [degC]=Tsup" --column "T_sec_in [degC]=Tret"'
BILLED = "TYPE,DATE,START TIME,END TIME,USAGE kW\n" + "".join(
    f"x,2026-07-{day},{hour}:00,{hour}:59,10\n" for day, hour in ((13, 22), (13, 23), (14, 0), (14, 1))
)
LOAD = {"load [kW]": [22, 38, 47, 33]}
pytestmark = pytest.mark.filterwarnings("default")


@pytest.fixture
def command(capsys, tmp_path):
    """Its status, its summary, and its lines of warnings and errors."""

    def command(name, options="", verb="simulate"):
        path = FAULTS / name
        if "\n" in name:
            (path := tmp_path / "s.csv").write_text(name, encoding="utf-8")
        tank = "" if "--tank" in options else "--tank nrel-ice --set start.charge_ratio=0.9"
        status = main([verb, str(path), *shlex.split(f"{tank} {options}")])
        out, err = capsys.readouterr()
        return status, out, err.splitlines()

    return command


def kwh(summary, title="Load"):
    return float(re.search(rf"^{title} +([\d.]+) kWh", summary, re.MULTILINE)[1])


@pytest.mark.parametrize(
    ("name", "options", "load", "warning"),
    [
        ("load_only.csv", f"--column load=Cooling {INPUTS}", 140, None),
        ("energy_title.csv", "--column load=2", 140, None),
        ("power_title.csv", "--column load=2", 140, None),
        ("energy_unit.csv", "", 34, None),
        ("power_unit.csv", "", 146.54, None),
        ("hours_as_seconds.csv", NAMED, 70 / 3600, r'lasts 2 s.*--column "time \[h\]=TIME"'),
        ("period.parquet", "", 140, None),
        ("last_row.csv", "", 60, "row 5 only ends the run.* --stamps start"),
        ("last_row.csv", "--stamps start", 120, None),
        ("last_row.csv", "--stamps end", 120, None),
        ("last_row.csv", "--interval 30min", 60, "1 h apart.* give --interval 1h"),
        ("last_row.csv", "--interval 1h", 120, None),
        ("Zeit,load [kW]\n9:00,2\n9:15,3\n9:30,4\n", HOURLY, 9, "15 min apart.* give --interval 15min"),
        ("time,load [kW]\n2026-07-01 11:00,2\n2026-07-01 10:00,3\n", HOURLY, 5, "run backwards"),
        ("Date,Time,load [kW]\n2026-07-01,23:00,2\n" + "2026-07-02,0:00,3\n2026-07-02,1:00,4\n", HOURLY, 9, None),
        ("Coil [kW](Daily)\n2\n3\n", f"--column load=1 {HOURLY}", 5, "by their title .* 24 h apart"),
        ("no_time.csv", f'--column "load [kW]=1" --interval 1h {INPUTS}', 100, None),
        ("cooling_negative.csv", "", 200, r'negative load is for heating.*--column "load=-load \[kW\]"'),
        ("cooling_negative.csv", "--column load=-load", 200, None),
        ("heating_positive.csv", "--tank paraffin-bed", 1.5, r'positive load is for cooling.*"load=-load \[kW\]"'),
        ("load_noise.csv", "", 100, "row 3: load = -0.03 kW .* counts as 0"),
        ("footer.csv", f'{NAMED} --column "time [h]=TIME"', 140, "row 8 .*Largest values.* closing lines"),
        ("design_days.csv", "", 28, "only rows 6 to 8 are read.*--stamps end"),
        ("design_days.csv", "--interval 1h", 28, "only rows 6 to 8 are read"),
        ("fill_down.xlsx", "", 360, None),
        ("time [h],load [kW],m_flow_sec\n0,40,2\n1,0.1,0\n2,0,0\n", '--input "T_sec_set=6 degC"', 40, "counts as 0"),
        ("Cooling load (kW)\n22\n38\n", f"--column load=1 --interval 1h {INPUTS}", 60, None),
        ("Kälte kW\n22,5\n38,5\nSumme\n", f"--column load=1 --interval 1h {INPUTS}", 61, "closing lines"),
        ("22,5\n38,5\n", f'--column "load [kW]=1" --interval 1h {INPUTS}', 61, "read as one number"),
        ("1,22\n2,38\n", f'--column "load [kW]=2" --interval 1h {INPUTS}', 60, None),
        ("load [kW]\n22\n\n38\n1\n", f"--interval 1h {INPUTS}", 61, "row 3 is empty"),
        ("load [kW]\n\n22\n38\n", f"--interval 1h {INPUTS}", 60, "row 2 is empty"),
        ("load\nkW\n22\n38\n", f"--interval 1h {INPUTS}", 60, None),
        ("Month,load [kWh]\nJan,22\nJan,38\nTotal,60\n", f"--interval 1h {INPUTS}", 60, "'Total'"),
        ("Hour,load [kWh]\n1,20\n2,30\n3,5\n4,5\n,60\n", f"--interval 1h {INPUTS}", 120, "sum of the others"),
        ("time,load [kW]\n9:00,2\n10:00,3\nSaved at 12:00\n", f"--stamps start {INPUTS}", 5, "'Saved at"),
        ("Hour,load [kWh]\n1,22\n2,38\nTotal,60\n", f"--interval 1h {INPUTS}", 60, "'Total'"),
        ("time [h],load [kWh]\n0,22\n1,38\nExported by A, B, C\n", f"--stamps start {INPUTS}", 60, "closing lines"),
        ("time [h],load [kW],T_sec_set\n0,22,1\n1,0,1\n", INPUTS, 22, "'T_sec_set' .--input takes its place"),
        ("time [h],-Q [kW]\n0,22\n1,0\n", f"--column load=-Q {INPUTS}", 22, None),
        ("time [h],load\n0,22\n1,0\n", INPUTS, 0.022, r'read in W.*"load \[kW\]=load"'),
        ("time [h],Cooling:Electricity [kW]\n0,22\n1,0\n", f"--column load=2 {INPUTS}", 22, "COP"),
        ("time [h],energy_consumption\n0,22\n1,0\n", f"--column load=2 {INPUTS}", 0.022, r"load \[kWh\]=energy_"),
        ("Month,Hour,load [kW]\nJul,1,22\nJul,2,38\nTotal,,60\nPeak,,38\nFactor,,0.8\n", HOURLY, 60, "'Total'"),
        ("Hour,load [kW]\nTotal,60\nPeak,38\n1,22\n2,38\n", HOURLY, 60, r"row 2 .'Total'. .and 1 more.: [^.]*\.$"),
        ("Hour,load [kW]\n1,20\n2,2\nDay 1 total,22\n1,38\nSum,38\n", HOURLY, 60, "row 4 .'Day 1 total'[^.]*\\.$"),
        ("A,B,C,load [kW]\na,b,c,22\na,b,Max,22\na,b,c,38\n", HOURLY, 60, "'Max'"),
        ("Day,time,load [kW]\nMo,9:00,22\nMo,10:00,38\nTotal,11:00,60\n", f"--stamps end {INPUTS}", 60, "'Total'"),
        ("Cooling kW\n" + "\n" * 6 + "22\n38\n", f"--column load=1 {HOURLY}", 60, "row 2 is empty"),
        (BILLED, f'--column load=5 --column "time=START TIME" --stamps start {INPUTS}', 40, None),
        ("load [kWh]\n" + "".join(f"{k % 20}\n" for k in range(30)), HOURLY, 235, "like a meter's reading"),
        ("load [kWh]\n" + "0\n" * 10 + "1\n2\n3\n4\n" + "0\n" * 10, HOURLY, 10, None),
        ("Tariff,load [kW]\nBase,1\nMid-Peak,2\nPeak,3\nPeak,4\n", HOURLY, 10, None),
        ("Time,Note,load [kW]\n09:00,,1\n10:00,chiller at max,2\n11:00,,3\n,Total,6\n", HOURLY, 6, "'Total'"),
        ("Hour,OAT,load [kW]\n1,20,1\n2,21,2\n3,No Data,3\n4,No Data,4\n", HOURLY, 10, None),
        ("Day,Note,load [kW]\n1,,1\n1,,2\n1,Total,3\n1,Total,3\n1,Total,3\n", HOURLY, 3, "as a total"),
        ("T_ambient [degC],load [kWh]\n20,22\n21,8\n", HOURLY, 30, None),
        ("Meter,load [kW]\nTotal cooling,22\nTotal cooling,38\n", HOURLY, 60, None),
        ("load [kWh]\n1\n2\n3\n4\n5\n6\n7\n8\n", f"--interval 1h {INPUTS}", 36, "like a meter's reading"),
    ],
)
def test_a_load_file_gives_its_load_and_one_warning_at_most(command, name, options, load, warning):
    status, summary, said = command(name, options)
    assert (status, [bool(re.search(warning or "", line)) for line in said]) == (0, [True] * bool(warning)), said
    assert kwh(summary) == approx(load, rel=1e-4)


def test_a_turned_sign_leaves_nothing_unmet_and_size_warns_of_the_sign(command):
    assert kwh(command("cooling_negative.csv", "--column load=-load")[1], "Unmet load") == 0
    assert "a positive load is for cooling" in command("heating_positive.csv", "--tank paraffin-bed", "size")[2][0]


@pytest.mark.parametrize("time", ["X_Value", "1"])
def test_the_header_is_found_below_a_preamble(read, time):
    schedule = read(FAULTS / "labview.csv", columns={"time": time, "m_flow_sec": 2, "T_sec_in": 3})[0]
    assert (schedule.duration, schedule.inputs["T_sec_in"][0]) == (1800, 284.15)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("load_only.csv", "--column load=Cooling", re.escape(INPUTS)),
        ("load_only.csv", "", re.escape(f'--column "load=Cooling (kW)" {INPUTS}')),
        ("load_only.csv", "--set T_sec_set=6", '--input "T_sec_set=VALUE"'),
        ("no_time.csv", '--column "load [kW]=1"', re.escape(f"--interval 1h {INPUTS}")),
        ("Zeit,Kälte kWh\n2031-07-14 09:00,2\n2031-07-14 10:00,2\n", "", '"time=Zeit" --column "load=Kälte kWh"'),
        ("time [h],Q [kW]\n0,-22\n1,0\n", f"--column load=Q {INPUTS}", r'--column "load=-Q \[kW\]"'),
        ("Stamp,load\n23:00,1\n01:00,0\n", f"--column time=1 {INPUTS}", r'Berlin\]=Stamp".*--interval'),
        ("time [h],load [kW]\n0,22\nnoon,3\n2,0\n", INPUTS, "row 3: time = 'noon'"),
        ("time [h],load [kW]\n0,22\n1,3\n,4\n", INPUTS, "row 4: the cell for time is empty"),
        ("time [h],load [kW]\n0,100\n1,-1\n9,0\n", INPUTS, "row 3: load = -1 kW is for heating"),
        ("n,load [kW]\n1,\n2,3\n", f"--interval 1h {INPUTS}", "row 2: the cell for load is empty"),
        (
            "Hour,Q kW\n" + "HE1,\n" * 6 + "HE7,3\n" * 3,
            f"--column load=2 {HOURLY}",
            "row 2: the cell for load is empty",
        ),
        ("HE1,\n" * 6 + "HE7,3\n" * 3, f'--column "load [kW]=2" {HOURLY}', "row 1: the cell for load is empty"),
        ("load [kW]\nNaN\n3\n", f"--interval 1h {INPUTS}", "row 2: load = 'NaN'"),
        ("load [kW]\nabout 2\n3\n", f"--interval 1h {INPUTS}", "row 2: load = 'about 2'"),
        ("Month,Day,Hour,Usage\n1,1,1,5\n1,1,2,5\n", "", r'perhaps: --interval 1h --column "load \[kWh\]=Usage"'),
        (BILLED, f"--column load=5 --stamps start {INPUTS}", 'Give --column "time=START TIME"'),
        (BILLED, f"--column load=5 --column time=2 {INPUTS}", '--column "date=DATE" --column "time=START TIME"'),
        (BILLED, "", 'perhaps: --column "time=START TIME" --column "load=USAGE kW"'),
        ("last_row.csv", "--interval 15", "needs a unit"),
        ("last_row.csv", "--interval 0h", "out of range"),
        ("last_row.csv", "--stamps middle", "Unknown stamps"),
        ("last_row.csv", "--input T_sec_set=6", "in kelvin"),
        ("last_row.csv", "--input T_sec_set", "needs a value"),
        ("last_row.csv", "--input T_sec_ste=280", "Did you mean 'T_sec_set'"),
        ("last_row.csv", '--input "load=5 kWh"', "cannot be given in 'kWh'"),
        ("last_row.csv", "--input load=5 --column load=2", "given twice"),
        ("last_row.csv", "--column T_sec_in=-4", "a minus turns the sign of a load"),
        ("last_row.csv", '--input "T_sec_in=40 degF"', "T_sec_in = 40 degF must be above T_sec_set = 42.8 degF"),
        ("last_row.csv", '--input "T_sec_in=277 K"', "T_sec_in = 277 K must be above T_sec_set = 279.15 K"),
        ("time,m_flow_sec,T_sec_in [degC]\n0,1,-60\n600,0,0\n", "", r"T_sec_in = -60 degC .*allowed: -\d.* degC"),
    ],
)
def test_a_refusal_shows_its_cure(command, name, options, message):
    status, _, said = command(name, options)
    assert (status, bool(re.search(message, said[-1]))) == (1, True), said


@pytest.mark.parametrize(
    ("title", "watts"),
    [
        *((title, 1e3) for title in ("kW_Chiller1", "ChillkW", "Q (kWth)", "Cooling kW (Avg)", "Peak kW")),
        *((title, 2e3) for title in ("out.cooling.energy_consumption..kwh", "ChillkWh", "CHW kW-hr", "kWh_total")),
        *((title, 293.071) for title in ("Coil MBH", "Q_kBtu_per_hr", "Load kBTU/Hr", "Coil kBtuh")),
        *((title, 3516.85) for title in ("CHW Tons", "Load (tons of refrigeration)", "Plant_TR_Avg")),
        *((title, 7033.71) for title in ("CHW Ton-Hours", "CHW_ton_hr", "Cooling (RTh)")),
        *((title, 1e3) for title in ("Chiller 2 kW", "CH1_kW_Avg", "Leistung kW therm.", "Cooling kW Wing J")),
        *((title, 1e3) for title in ("Chiller 10 kW", "Cooling kW (Building A)", "Q kW (kW)", "Bldg W Cooling kW")),
        *((title, 3516.85) for title in ("CHWTons", "BTU Meter Tons")),
        ("CHILLER 0 141TONS 0.7KW/TON:Chiller Evaporator Cooling Rate [W](TimeStep)", 1),
        ("PeakW", 1),
        ("Q [kJ/hr]", 1 / 3.6),
        ("Q Btu per hour", 0.293071),
        ("Meter [J](TimeStep)", 1 / 1800),
        ("Steam MM Btu", 586142),
    ],
)
def test_a_loads_unit_anywhere_in_its_title(read, title, watts):
    schedule, warnings = read({title: [1.0]}, columns={"load": 1}, interval="30min")
    assert (schedule.derived["load"][0], warnings) == (approx(watts, rel=1e-5), [])


@pytest.mark.parametrize(
    ("name", "title"),
    [
        *(("load", title) for title in ("Q kW/m2", "Q_kWh_per_ft2", "Q_W_m2", "Eff kW/ton", "Q MBtu/h", "Q M Btu")),
        *(("load", title) for title in ("Q 1000 Btu/h", "Q tons (x1000)", "Chill_kWe", "coolingkwh", "Building J")),
        *(("m_flow_sec", title) for title in ("Flow_cfs", "Flow MGD", "flow_m3_d", "Flow_kWh")),
        *(("load", title) for title in ("BTU Meter 1", "CHW_kBTU_Rate")),
        *(("load", title) for title in ("Cooling kW Bldg W", "Tons AHU W", "kW Cooling (W)", "Cooling kW RT")),
        *(("load", title) for title in ("kW of 500 ton", "Btu/h in thousands", "Btu/h ('000)", "Q Btu/h (k)")),
        *(("load", title) for title in ("Q k-ton-hr", "Q kW x10", "Q kW (x0.1)", "Q ton-days", "Q kW-min", "Q mW")),
        *(("load", title) for title in ("Q_Btu_s", "Q [kW] (scaled)", "Q x 100 [kW]", "Q kW Hours")),
        ("p_ref", "Suction_psi"),
    ],
)
def test_an_unknown_unit_is_never_taken_in_silence(read, name, title):
    try:
        said = read({title: [1.0]}, columns={name: 1}, interval="30min")[1][0]
    except TankError as error:
        said = str(error)
    assert re.search(rf'--column "{name} \[[\w/]+\]=', said)


@pytest.mark.parametrize("title", ["Cooling MBtu", "Q_MBtu_h", "Q M Btu", "Cooling W/m2", "Q kW (per m2)", "kW/ton"])
def test_a_load_for_each_area_or_in_mbtu_is_refused(read, title):
    with pytest.raises(TankError, match="load cannot be given in"):
        read({title: [1.0]}, columns={"load": 1}, interval="1h")


@pytest.mark.parametrize("title", ["Q_therm", "Cooling J", "Therm load"])
def test_a_bare_therm_or_j_is_a_label(read, title):
    schedule, (warning,) = read({"time [h]": [0, 1], title: [2e4, 0]}, columns={"load": 2})
    assert (schedule.derived["load"][0], "may be a label" in warning) == (2e4, True)


@pytest.mark.parametrize("options", [{}, {"stamps": "end"}, {"interval": "1h"}, {"inputs": CHILLED}])
def test_a_load_with_no_unit_is_doubted_under_a_planners_options(read, options):
    warnings = read({"time [h]": [0, 1], "Load": [6000, 0]}, **options)[1]
    assert ["read in W" in warning for warning in warnings] == [True] * bool(options)


@pytest.mark.parametrize("options", [{}, {"stamps": "start"}, {"interval": "1h"}, {"inputs": {"T_ambient": 290}}])
@pytest.mark.parametrize("title", ["Load [kWh]", "Load kWh", "load_MBH"])
@pytest.mark.parametrize("circuit", [{"m_flow_sec": [2, 0], "T_sec_in": [285] * 2}, {"V_flow_sec": [0.002, 0]}])
def test_a_logs_meter_in_a_later_unit_changes_nothing(read, circuit, title, options):
    log = {"time [h]": [0, 1], "T_sec_set": [279] * 2, title: [5, 0]} | circuit
    schedule, (warning,) = read(log, **options)
    assert ("load" in schedule.derived, f'--column "load={title}"' in warning) == (False, True)
    assert "load" in read(log, columns={"load": title}, **options)[0].derived


def test_a_load_in_a_later_unit_is_served_where_the_file_needs_it(read):
    log = "time [h],m_flow_sec,T_sec_in,T_sec_set,Load [kWh]\n0,,285,279,5\n1,0,285,279,0\n"
    assert read(log)[0].derived["load"][0] == 5000
    assert read({"time [h]": [0, 1], "load_kWh": [5, 0], "load [kW]": [2, 0]})[0].derived["load"][0] == 2000


@pytest.mark.parametrize(("stamps", "first"), [("start", "09:00"), ("end", "08:00")])
def test_stamps_place_the_intervals(read, stamps, first):
    schedule = read(FAULTS / "last_row.csv", stamps=stamps)[0]
    assert list(schedule.time) == [3600 * hour for hour in range(5)]
    assert schedule.timestamps.texts([0.0]) == [f"2031-07-14 {first}:00"]
    assert read({"time [h]": [1, 2, 3, 4]} | LOAD, stamps=stamps)[0].time[0] == 3600 * (stamps == "start")


@pytest.mark.parametrize("stamps", ["start", "end"])
@pytest.mark.parametrize("hours", [[0, 1, 1, 2], [0, 0, 1, 2], [0, 1, 2, 2], [0, 1, 5, 6]])
def test_no_energy_is_lost_in_uneven_rows(read, hours, stamps):
    schedule = read({"time [h]": hours, "load [kWh]": [1, 2, 4, 8]}, stamps=stamps)[0]
    pairs = zip(schedule.derived["load"], schedule.time, schedule.time[1:])
    assert sum(load * (end - start) for load, start, end in pairs) == approx(15 * 3.6e6)


@pytest.mark.parametrize(
    ("title", "start", "days"),
    [("time", datetime(2028, 2, 26), (0, 1, 2, 4, 5)), ("time [Europe/Berlin]", datetime(2026, 10, 23), range(5))],
)
def test_a_typical_year_in_a_real_calendar_shows_the_interval(read, title, start, days):
    frame = {title: [start + timedelta(day, hours=hour) for day in days for hour in range(24)], "load": [0] * 120}
    assert "--interval 1h" in read(frame, inputs={"m_flow_sec": 1})[1][0]
    assert read(frame, interval="1h")[0].duration == 120 * 3600


def test_a_year_in_local_time_draws_one_warning(read):
    times = pd.date_range("2026-01-01", periods=8760, freq="h", tz="America/New_York").tz_localize(None)
    (warning,) = read({"time": times, "load [kWh]": [1] * 8760}, stamps="start")[1]
    assert re.search("repeats the time.* comes 2 h after.* give the zone", warning)


@pytest.mark.parametrize(
    ("stamps", "dates"),
    [("end", "01-31 02-28 03-31 04-30"), ("end", "02-01 03-01 04-01 05-01"), ("start", "01-01 02-01 03-01 04-01")],
)
def test_monthly_rows_last_their_months(read, stamps, dates):
    time = read({"date": [f"2026-{date}" for date in dates.split()]} | LOAD, stamps=stamps)[0].time
    assert [second / 86400 for second in time] == [0, 31, 59, 90, 120]


def test_two_dropped_flows_are_plural(read):
    (warning,) = read({"time [h]": [0, 1, 2], "m_flow_ref": [0.01] * 3, "m_flow_sec": [1] * 3})[1]
    assert "its m_flow_ref and m_flow_sec are dropped" in warning


@pytest.mark.parametrize("inputs", [{"m_flow_sec": "3.6 m3/h"}, {"m_flow_sec [L/s]": 1}, ["V_flow_sec=0.001"]])
def test_a_constant_has_its_unit_in_its_name_or_its_value(read, inputs):
    assert list(read(LOAD, interval=900, inputs=inputs)[0].derived["V_flow_sec"]) == [0.001] * 5


def test_a_size_is_refused_in_the_users_unit():
    with pytest.raises(TankError, match="T_sec_set = 30 degF is not above the melting point of 32 degF"):
        size(LOAD, "nrel-ice", interval="1h", inputs={"T_sec_set": "30 degF", "T_sec_in": "54 degF"})


def test_an_input_cannot_be_varied_as_a_key(command):
    assert "--input" in command("last_row.csv", "--vary T_sec_set=279,280", "sweep")[2][0]


def test_every_study_takes_the_same_keywords():
    options = {"inputs": CHILLED, "interval": timedelta(hours=1), "settings": {"start.charge_ratio": 0.9}}
    assert simulate(pd.DataFrame(LOAD), "nrel-ice", step="1h", **options)["load"][:4].sum() == 140e3
    assert sweep(LOAD, {"store.zones": [1]}, "nrel-ice", jobs=1, **options)[0]["E_load"] == approx(140 * 3.6e6)
    assert size(LOAD, "nrel-ice", **options).figures["E_load"] == approx(140 * 3.6e6)


@pytest.mark.parametrize(
    ("hours", "options"), [(0, {"stamps": "start"}), (1, {"stamps": "end"}), (7, {"interval": "1h"})]
)
def test_a_log_of_means_is_compared_over_its_own_intervals(hours, options):
    options = options | {"inputs": {"m_flow_sec": 1}, "settings": {"start.charge_ratio": 0.9}}
    log = {"time [h]": [hours + k for k in range(4)], "T_sec_in [degC]": [5, 12, 7, 10]}
    log["Q_flow_sec"] = simulate(log, "nrel-ice", step="1h", **options)["Q_flow_sec"][1:]
    (score,) = calibrate(log, tank="nrel-ice", **options).scores
    assert (score.samples, score.before) == (4, approx(0, abs=1e-3 * abs(log["Q_flow_sec"]).max()))
