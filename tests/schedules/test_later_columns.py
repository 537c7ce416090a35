"""Files that carry a column's name in another meaning, and lines above the header that only look like units."""

import warnings

import pandas as pd
import pytest
from support import TESTS

from tes_fmu import TankError, simulate

FAULTS = TESTS / "data" / "faults"
CHARGE = "time,m_flow_ref\n0,0.00918\n600,0\n"
AT_PRESSURE = "time,m_flow_ref,p_ref\n0,0.00918,130000\n600,0,130000\n"
BRINE = "time,m_flow_sec\n0,0.074\n600,0\n"
CIRCUIT = "time,m_flow_sec,T_sec_in\n0,0.074,255\n600,0,255\n"


def beside(table, titles, first, last=None):
    return "".join(f"{line},{more}\n" for line, more in zip(table.splitlines(), (titles, first, last or first)))


# The schedule, what stands beside it, and the cause that the warning names.
OTHER_MEANINGS = {
    "a flag": (CHARGE, ("Quality", "1"), "logger's flag"),
    "a flag that changes": (CHARGE, ("Quality", "0", "1"), "logger's flag"),
    "a flag in percent": (CHARGE, ("Quality [%]", "100"), "logger's flag"),
    "a flag beside a pressure": (AT_PRESSURE, ("quality", "1"), "logger's flag"),
    "a status code": (AT_PRESSURE, ("Quality", "192"), "quality = 192 is out of range"),
    "a flag that is mostly empty": (CHARGE, ("Quality", "", "1"), "cell for quality is empty"),
    "a flag for each point": (CHARGE, ("Flow.Quality,Pump.Quality", "1,1"), "there twice"),
    "a flag of another point": (CHARGE, ("Flow.Quality", "Good"), "'Good' is not a finite number"),
    "a grade": (CHARGE, ("Quality (OPC)", "3"), "cannot be given in 'OPC'"),
    "an evaporator in degC": (CHARGE, ("T_evap", "-35"), "Temperatures are in kelvin"),
    "an evaporator that is not logged": (CHARGE, ("T_evap [degC]", ""), "cell for T_evap is empty"),
    "two evaporators": (BRINE, ("A.T_evap,B.T_evap", "250,251"), "there twice"),
    "a liquid in degF": (AT_PRESSURE, ("T_liquid", "85"), "T_liquid = 85 K is out of range"),
    "a liquid that is no refrigerant": (BRINE, ("T liquid [degC]", "20"), "no refrigerant flows"),
    "a liquid and a quality": (AT_PRESSURE, ("T_liquid [degC],Quality", "20,0.9"), "there twice"),
    "another pump's flow": (BRINE, ("plant.chiller.V_flow_sec", "0.01"), "there twice"),
    "a set point in degC": (BRINE, ("T_sec_set", "-25"), "Temperatures are in kelvin"),
    "a set point's mode": (BRINE, ("T_sec_set", "Auto"), "'Auto' is not a finite number"),
    "a superheat's mode": (CHARGE, ("Superheat set", "Auto"), "'Auto' is not a finite number"),
    "a superheat's code": (CHARGE, ("superheat_set", "-1"), "superheat_set = -1 K is out of range"),
    "a load beside the refrigerant": (CHARGE, ("Load [kW],T_sec_set", "1,off"), "add m_flow_sec or T_sec_in"),
    "a load beside the ambient": ("time,T_ambient\n0,290\n600,290\n", ("Load", "5"), "add T_sec_set"),
    "a load in percent": (CIRCUIT, ("Load [%],T_sec_set", "80,off"), "cannot be given in '%'"),
    "several at once": (CHARGE, ("Quality,T_evap,Load", "Good,-35,High"), "'Good' is not a finite number"),
    "a second clock": (CHARGE, ("Timestamp UTC", "2026-01-31 22:00", "2026-01-31 23:00"), "disagree"),
    "a fraction of a second": (CHARGE, ("time_us", "17", "4"), "there twice"),
}
# What stands above the header, and what the warning mentions.
HEADINGS = {
    "Hours,": "Hours",
    "MINUTES,,": "MINUTES",
    "# days,": "days",
    "Min,": "Min",
    "Hours,Charge/discharge": "Hours",
    "Day,On/Off": "Day",
    "Hours,N/A": "Hours",
    "Day,T/F": "Day",
    "Date,Load,Quality": None,
    "Date,Time,Load": None,
    "# time,m_flow_ref,load,T_evap": None,
}
DAYS, HOURS = pd.date_range("2026-01-31", periods=3), pd.date_range("2026-01-31 22:00", periods=3, freq="h")


def framed(title, times, index, name):
    return pd.DataFrame({title: times, "m_flow_ref": [0.009, 0.009, 0]}, index=pd.Index(index, name=name))


INDEXED = {
    "days and seconds": framed("time", [0, 1800, 3600], DAYS, "date"),
    "one day and seconds": framed("time", [0, 1800, 3600], [DAYS[0]] * 3, "date"),
    "one day and hours": framed("time [h]", [0, 0.5, 1], [DAYS[0]] * 3, "Date"),
    "timestamps and hours": framed("time [h]", [0, 0.5, 1], HOURS, "date"),
    "labels": framed("time [h]", [0, 0.5, 1], ["a", "b", "c"], "date"),
    "other timestamps": framed("time", [0, 1800, 3600], HOURS, "timestamp"),
    "a second time": framed("time [min]", [0, 30, 60], HOURS, "Time"),
    "a near miss": framed("time", [0, 1800, 3600], [1, 2, 3], "times"),
}


@pytest.fixture
def run(tmp_path):
    def run(schedule, **options):
        if isinstance(schedule, str):
            (tmp_path / "s.csv").write_text(schedule)
            schedule = tmp_path / "s.csv"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = simulate(schedule, step=600, **options)
        return {name: list(values) for name, values in result.items()}, " ".join(str(w.message) for w in caught)

    return run


@pytest.mark.parametrize(
    ("name", "charge", "warning"),
    [
        ("quality_flag.csv", 0.427, "ignoring 'Quality'"),
        ("quality_text.csv", 0.427, "ignoring what is no input: 'Quality'"),
        ("load_beside_flow.csv", 0, "ignoring what is no input: 'Load [kW]' (to serve it, add T_sec_set)"),
        ("title_hours.csv", 0.427, "row 1 mentions Hours"),
    ],
)
def test_a_file_of_the_first_release(run, name, charge, warning):
    result, said = run(FAULTS / name)
    assert (result["time"][-1], result["charge_ratio"][-1]) == (3600, pytest.approx(charge, abs=1e-3))
    assert warning in said


@pytest.mark.parametrize("name", OTHER_MEANINGS)
def test_a_title_in_another_meaning_changes_nothing_and_is_named(run, name):
    table, more, cause = OTHER_MEANINGS[name]
    result, said = run(beside(table, *more))
    assert result == run(table)[0]
    assert "ignoring" in said and repr(more[0].split(",")[0]) in said and cause in said


def test_only_the_unreadable_column_is_left_out(run):
    table = beside(CHARGE, "T_evap [degC]", "-36")
    assert run(beside(table, "Quality", "Good"))[0] == run(table)[0] != run(CHARGE)[0]


@pytest.mark.parametrize("title", ["Quality", "T_evap"])
def test_an_iterator_survives_the_second_reading(run, title):
    assert run({"time": iter([0, 600]), "m_flow_ref": iter([0.00918, 0]), title: "ab"})[0] == run(CHARGE)[0]


@pytest.mark.parametrize(
    ("table", "more", "warning"),
    [
        (CHARGE, ("quality", "0.25"), "quality is read as the refrigerant's state at the inlet, but neither T_evap"),
        (CHARGE, ("Quality", "0"), "quality is read as"),
        (CHARGE, ("T_liquid [degC]", "20"), "T_liquid is read as"),
        (AT_PRESSURE, ("Quality", "0"), "If it is a logger's flag, rename it"),
        (AT_PRESSURE, ("Quality [%]", "100", "99"), "though that leaves little to evaporate"),
        (CHARGE, ("T_evap [degC],quality", "-38,1"), "though that leaves little to evaporate"),
        (CHARGE, ("Chiller.T_evap [degC]", "-36"), "'Chiller.T_evap [degC]' is read as T_evap"),
    ],
)
def test_a_reading_that_may_be_meant_is_kept_with_a_warning(run, table, more, warning):
    result, said = run(beside(table, *more))
    assert result["E_ref"] != run(table)[0]["E_ref"]
    assert warning in said


def test_a_controllers_quality_with_no_pressure_draws_that_warning(run):
    assert "quality is read as" in run(CHARGE, controller=lambda *_: {"quality": 0.25})[1]


def test_dry_vapour_is_used_where_it_condenses_or_is_chosen(run):
    result, said = run(beside(CHARGE, "T_evap [degC],quality", "-20,1"))
    assert (result["E_ref"][-1] < 0, result["h_ref_in"][0] > 3.4e5, said) == (True, True, "")
    assert run(FAULTS / "quality_flag.csv", columns="quality=Quality")[0]["h_ref_in"][0] > 3.4e5


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (beside(CHARGE, "Quality", "Good"), {"columns": "quality=Quality"}, "row 2: quality = 'Good'"),
        (beside(CHARGE, "Quality", "Good").replace("600,0", "600,x"), {}, "row 3: m_flow_ref = 'x'"),
        (beside(BRINE, "load,T_sec_set", "100,Auto"), {}, "row 2: T_sec_set = 'Auto'"),
        (beside(BRINE, "load,T_sec_set", "1OO,250"), {}, "row 2: load = '1OO'"),
        (beside(BRINE, "T_sec_set [degC]", "-25", " "), {}, "row 3: the cell for T_sec_set is empty"),
        (beside(CHARGE, "T_evap [degC],Quality", ",Good", "-35,Good"), {}, "row 2: the cell for T_evap is empty"),
        (beside(CHARGE, "T_evap", "-3b", "238"), {}, "row 2: T_evap = '-3b'"),
        ("time,m_flow_ref,T_evap\ns,kg/s,degC\n0,0.009,-35\n600,0,\n", {}, "row 4: the cell for T_evap is empty"),
    ],
)
def test_a_column_that_is_needed_or_chosen_is_still_refused(run, table, options, message):
    with pytest.raises(TankError, match=message):
        run(table, **options)


@pytest.mark.parametrize("gap", ["", "-9999"])
def test_a_column_whose_values_start_late_is_meant(run, gap):
    rows = 70_000
    with pytest.raises(TankError, match=r"row 1: .*T_evap"):
        run({"time": range(rows + 2), "m_flow_ref": [0.009] * (rows + 2), "T_evap": [gap] * rows + ["238"] * 2})


@pytest.mark.parametrize("heading", HEADINGS)
def test_a_heading_is_neither_units_nor_the_header(read, heading):
    schedule, said = read(f"{heading}\n{CHARGE}")
    assert (schedule.duration, list(schedule.inputs["m_flow_ref"])) == (600, [0.00918, 0])
    assert [f"mentions {HEADINGS[heading]}" in text for text in said] == [True] * bool(HEADINGS[heading])


@pytest.mark.parametrize(("above", "hours", "doubts"), [("h,", 600, 1), (",kg/h", 1 / 6, 1), ("Hours,kg/h", 600, 0)])
def test_a_lone_unit_above_the_header_is_kept_with_a_warning(read, above, hours, doubts):
    schedule, said = read(f"{above}\n{CHARGE}")
    assert (schedule.duration / 3600, ["is read as a row of units" in text for text in said]) == (
        hours,
        [True] * doubts,
    )


@pytest.mark.parametrize("unit", ["ml/min", "cm3/s", "dm3/h", "ft3/h", "oz/Sec"])
def test_any_amount_over_a_time_above_a_flow_is_a_unit(read, unit):
    with pytest.raises(TankError, match=unit):
        read(f"Seconds,{unit}\n{CHARGE}")


@pytest.mark.parametrize("name", INDEXED)
def test_an_index_does_not_disturb_a_column_of_times(read, name):
    schedule, said = read(INDEXED[name])
    assert (list(schedule.time), said) == ([0, 1800, 3600], [])


@pytest.mark.parametrize(
    ("schedule", "hours", "doubts"),
    [
        (framed("time [h]", [0, 24, 48], DAYS, "date"), 48, 0),
        (framed("time [h]", [0, 2, 4], DAYS, "date"), 4, 1),
        (framed("time [h]", [22, 2, 1], DAYS, "date"), 27, 0),
        (framed("time", ["22:00", "2:00", "1:00"], DAYS, "date"), 27, 0),
        (framed("time [h]", [0, 24, 48], DAYS, "date").reset_index(), 48, 1),
        (framed("time [h]", [0, 2, 4], DAYS, "date").reset_index(), 52, 0),
        ("Date UTC,time,m_flow_ref\n2026-01-31,0,1\n2026-01-31,3600,0\n", 1, 0),
    ],
)
def test_a_time_beside_a_date_is_of_the_run_or_of_the_day(read, schedule, hours, doubts):
    schedule, said = read(schedule)
    assert (schedule.duration / 3600, ["counts on from the start" in text for text in said]) == (hours, [True] * doubts)
