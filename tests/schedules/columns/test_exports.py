"""Files as controllers, loggers and simulation programs write them, and the choice of their columns."""

import pickle
import re
from math import isnan

import pytest
from support import ROOT

from tes_fmu import TankError

FAULTS = ROOT / "tests" / "data" / "faults"
CHARGE = {"m_flow_ref": [0.009, 0]}
LOAD = {"m_flow_sec": [0.07, 0.07], "T_sec_in": [255.15, 255.15]}
COLD = {"T_sec_in": [255.15] * 3}


def values(schedule):
    return {name: list(column) for name, column in (schedule.inputs | schedule.derived).items()}


@pytest.mark.parametrize(
    ("name", "minutes", "inputs", "warning"),
    [
        ("hint_time_first.csv", 240, CHARGE, None),
        ("mm_ss.csv", 59, {"m_flow_ref": [0.009, 0, 0]}, None),
        ("gmt_sign.csv", 120, CHARGE, None),
        ("commented_units.csv", 240, {"m_flow_ref": [pytest.approx(0.5 / 60), 0]}, None),
        ("yyyymmddhh.csv", 240, CHARGE, None),
        ("clock_change.csv", 120, {"m_flow_ref": [0, 0.009, 0, 0]}, "row 4 repeats the time of row 3"),
        ("gap.csv", 362, {"m_flow_ref": [0, 0, 0.009, 0, 0, 0]}, "row 5 comes 5.967 h after row 4"),
        ("sentinel.csv", 120, {"m_flow_sec": [0.07, 9999, 0]} | COLD, "row 3: m_flow_sec = 9999"),
        ("units_row_date.csv", 240, CHARGE, None),
        ("energyplus.csv", 120, {"m_flow_ref": [0.009, 0.009, 0], "T_ambient": [293.15] * 3}, "--stamps end"),
        ("logger_header.csv", 60, LOAD, "ignoring .* 'RECORD'"),
        ("logger_zone.csv", 60, CHARGE, "ignoring .* '#'"),
        ("trend_log.csv", 60, CHARGE, "ignoring .* 'Status'"),
        ("status_columns.csv", 60, LOAD, "ignoring .* 'm_flow_sec_status', 'T_sec_in_status'"),
        ("modelica_result.csv", 120, {"m_flow_ref": [0.009, 0.009, 0, 0], "T_sec_in": [253] * 4}, "ignoring .*der"),
        ("modelica_table.txt", 120, {"m_flow_ref": [0.009, 0, 0], "m_flow_sec": [0, 0.07, 0]}, None),
        ("wide.csv", 60, {"m_flow_ref": [0.009, 0.009]}, "ignoring .* and 595 more"),
        ("noise.csv", 120, {"m_flow_sec": [0.07, 0, 0]} | COLD, "row 3: m_flow_sec = -0.0003 .* counts as 0"),
    ],
)
def test_a_known_export(read, name, minutes, inputs, warning):
    schedule, warnings = read(FAULTS / name)
    assert (schedule.duration, values(schedule)) == (60 * minutes, inputs)
    assert [bool(re.search(warning or "", text)) for text in warnings] == [True] * bool(warning)
    assert pickle.loads(pickle.dumps(schedule)) == schedule


def test_a_year_that_may_come_first_is_asked_for(read):
    with pytest.raises(TankError, match=r"row 2: .* order .* is ambiguous.*time \[yy/mm/dd\]"):
        read(FAULTS / "yy_mm_dd.csv")
    assert read(FAULTS / "yy_mm_dd.csv", columns={"time [yy/mm/dd]": "time"})[0].duration == 4 * 3600


BODY = "0,36,-20\n2,0,-10\n"
NAMES = "time,m_flow_sec,T_sec_in\n"
BY_NUMBER = {"time [h]": 1, "m_flow_sec [kg/h]": "2", "T_sec_in [degC]": 3}


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("Hours,Flow [kg/h],Inlet (°C)\n" + BODY, {"time": "hours", "m_flow_sec": "Flow", "T_sec_in": "Inlet (°C)"}),
        ("t_h,flow_kg_h,temp_C\n" + BODY, ["time=1", "m_flow_sec=flow_kg_h", "T_sec_in = 3"]),
        ("hour_of_day,flow_kg_h_avg,SupplyC\n" + BODY, ["time=1", "m_flow_sec=2", "T_sec_in=3"]),
        ("time|h,tank.m_flow_sec|kg/h,tank.T_sec_in|degC\n" + BODY, None),
        ("time [h],m_flow_sec,T_sec_in\n0,36 kg/h,-20 °C\n2,off,-10°C\n", None),
        (NAMES + "# [h] [kg/h] [degC]\n" + BODY, None),
        (NAMES + "%h,kg/h,degC\n" + BODY, None),
        ("a,b=1,c\nh,kg/h,degC\n" + BODY, ["time=a", "m_flow_sec=b=1", "T_sec_in=c"]),
        ("Zeit,Strom [t/d],Vorlauf\nh,?,K\n" + BODY, BY_NUMBER),
        ("Log of 2026\n\nZeit,Strom,Vorlauf\n" + BODY, BY_NUMBER),
        (BODY, BY_NUMBER),
        (BODY.replace(",", "\t"), BY_NUMBER),
        ("#1\ndouble tab(2,3) # cold\n0, 36, -20 # on\n2;0;-10", BY_NUMBER),
        ("#1\ndouble tab(2,3)\n# time [h], m_flow_sec [kg/h], T_sec_in [C]\n0\t36\t-20\n2\t0\t-10\n", None),
        (
            'time [h],"Flow, kg/h (LGR S/N: 1)",NODE 1:System Node Temperature [C](Hourly)\n' + BODY,
            {"m_flow_sec": "Flow", "T_sec_in": "NODE 1:System Node Temperature"},
        ),
        ("time [h],plant.tanks[1].m_flow_sec [kg/h],Site/Store:T_sec_in [C](TimeStep)\n" + BODY, None),
        (NAMES + "# units: h, kg/h, degC\n" + BODY, None),
        (NAMES + '"#h","kg/h","degC"\n' + BODY, None),
        ("#h,kg/h,degC\n" + NAMES + BODY, None),
        ("h,kg/h,degC\n" + NAMES + BODY, None),
        ("time [h],m_flow_sec [kg/h],T_sec_in\nh,kg/h,Deg C\n,Avg,Min\n" + BODY, None),
        (NAMES + "h,kg/h,degC\n" + BODY.replace("2,0", "2,OFF"), None),
    ],
)
def test_names_and_units_from_anywhere(read, content, columns):
    schedule, warnings = read(content, columns=columns)
    expected = {"m_flow_sec": [0.01, 0], "T_sec_in": [253.15, 263.15]}
    assert (list(schedule.time), values(schedule), warnings) == ([0, 7200], expected, [])


def test_a_chosen_or_plain_column_outranks_its_likenesses(read):
    content = "time,pump.m_flow_sec,m_flow_sec (max),m_flow_sec,m_flow,other\n0,1,2,3,4,5\n60,0,0,0,0,0\n"
    schedule, (warning,) = read(content)
    assert values(schedule) == {"m_flow_sec": [3, 0]}
    assert "'pump.m_flow_sec', 'm_flow_sec (max)', 'm_flow', 'other'" in warning
    assert values(read(content, columns="m_flow_sec=other")[0]) == {"m_flow_sec": [5, 0]}


@pytest.mark.parametrize("title", ["Brine [kg/h]", "Supply temperature", "OAT", "V_flow", "B7 (°C)", "load", ""])
def test_a_column_that_may_matter_is_named_among_hundreds(read, title):
    titles = ["time", *(f"Point{k}" for k in range(100)), title, "m_flow_ref"]
    _, (warning,) = read(",".join(titles) + "\n0" + ",1" * 102 + "\n60" + ",1" * 102)
    assert repr(title or "column 102, with no title") in warning


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time,Brine,Inlet\n" + BODY, {}, "no column is an input. Its columns are: 1 'time', 2 'Brine', .*--column"),
        ("Zeit,Strom,Vorlauf\n" + BODY, {}, "no column named time. Its columns are: 1 'Zeit', .*--column"),
        ("#1\ndouble tab(2,3)\n" + BODY, {}, "no column is an input.* 1 to 3.*--column"),
        ("time,Brine,Inlet\n" + BODY, {"columns": "m_flow_sec=Brin"}, "no column 'Brin' .* Did you mean 'Brine'"),
        ("time,Brine,Inlet\n" + BODY, {"columns": "m_flow_sec=4"}, "no column '4'"),
        ("time,Brine,Inlet\n" + BODY, {"columns": "m_flow_sec=0"}, "no column '0'"),
        ("time,Brine,Inlet\n" + BODY, {"columns": "Brine=m_flow_sec"}, "name comes first: m_flow_sec=Brine"),
        ("time,Brine,Inlet\n" + BODY, {"columns": "m_flow_sec"}, "needs the file's header"),
        ("time,Brine,Inlet\n" + BODY, {"columns": "T_sec_out=Inlet"}, "is an output"),
        ("time,Brine,Inlet\n" + BODY, {"columns": ["m_flow_sec=2", "M_flow_sec=3"]}, "chosen twice"),
        ("time,B [kg/s],B [K]\n" + BODY, {"columns": "m_flow_sec=B"}, "could be column 2 .* and column 3"),
        ("time,B [t/d],C\n" + BODY, {"columns": "m_flow_sec=B"}, "cannot be given in 't/d'.* Give the unit"),
        ("time,B t/d,C\n" + BODY, {"columns": "m_flow_sec=2"}, "cannot be given in 't/d'"),
        ("time,a.m_flow_sec,b.m_flow_sec\n" + BODY, {}, 'there twice.*--column "m_flow_sec=2"'),
        ("time,m_flow_sec,V_flow_sec\n" + BODY, {}, "m_flow_sec is there twice"),
        (NAMES + "h,t/d,degC\n" + BODY, {}, "row 2: .* m_flow_sec cannot be given in 't/d'"),
        (NAMES + "#h,t/d,degC\n" + BODY, {}, "m_flow_sec cannot be given in 't/d'"),
        ("time [s],m_flow_sec,T_sec_in\nh,kg/h,degC\n" + BODY, {}, "row 2: time has one unit here and another"),
        ("#1\ndouble a(2,3)\n" + BODY + "double b(2,3)\n" + BODY, {}, "tables a, b. Choose one with --sheet"),
        (NAMES + "0,1 kg/h,250\n1,1,250\n", {}, "row 3: m_flow_sec = '1' lacks the first row's unit, kg/h"),
        ("#REF!,1,\n" + BODY, {"columns": BY_NUMBER}, "row 1: time = '#REF!'"),
        (NAMES + BODY, {"sheet": "Log"}, "has no sheet 'Log'"),
        (NAMES + BODY, {"fill": "zero"}, "Unknown fill 'zero'"),
        (NAMES + "0,1,250\n1,,250\n2,0,250\n", {}, "row 3: the cell for m_flow_sec is empty.*--fill hold"),
        (NAMES + "0,1,\n1,1,250\n", {"fill": "hold"}, "row 2: .* T_sec_in is empty, and has no value above"),
        (NAMES + "0,1,250\n,1,250\n2,0,250\n", {"fill": "hold"}, "row 3: the cell for time is empty"),
        ("time,m_flow_sec,T_sec_out [kW]\n" + BODY, {"measured": True}, "T_sec_out cannot be given in 'kW'"),
    ],
)
def test_what_cannot_be_read_says_what_to_do(read, content, options, message):
    with pytest.raises(TankError, match=message):
        read(content, **options)


def test_one_of_several_modelica_tables(read):
    content = f"#1\ndouble a(2,3)\n5 5 5\n6 6 6\ndouble b(2,3)\n{BODY}double c(1,2)\n7 7\n"
    schedule = read(content, sheet="b", columns=BY_NUMBER)[0]
    assert (list(schedule.rows), list(schedule.time)) == ([6, 7], [0, 7200])


def test_empty_cells_hold_on_request(read):
    content = "time;m_flow_sec;T_sec_in [degC]\n0;0,5;-18\n1;;NaN\n2;off;\n3;;-17\n4;1;#N/A\n"
    expected = {"m_flow_sec": [0.5, 0.5, 0, 0, 1], "T_sec_in": [255.15] * 3 + [256.15] * 2}
    assert values(read(content, fill="hold")[0]) == expected


def test_a_schedule_in_which_nothing_flows_lists_its_columns(read):
    *_, warning = read("time,m_flow_sec,Pump\n0,0,1\n60,1,1\n")[1]
    assert re.search("nothing ever flows.* 3 'Pump'.*--column", warning)


def test_a_unit_in_prose_draws_a_warning(read):
    schedule, (warning,) = read("# Times are in hours.\ntime,m_flow_ref\n0,1\n4,0\n")
    assert (schedule.duration, "row 1 mentions hours, but time has no unit" in warning) == (4, True)


def test_the_users_unit_outranks_the_titles_with_a_warning(read):
    schedule, (warning,) = read("time,Brine [m3/h]\n0,1\n60,0\n", columns={"m_flow_sec [kg/s]": "Brine"})
    assert (values(schedule), "is read in kg/s, as you say" in warning) == ({"m_flow_sec": [1, 0]}, True)


def test_a_mass_flow_in_a_unit_of_volume_is_the_volume_flow(read):
    schedule = read("time,V [gal/min]\n0,60\n60,0\n", columns={"m_flow_sec": "V"})[0]
    assert values(schedule) == {"V_flow_sec": [0.003785411784, 0]}


def test_measured_columns_may_have_empty_cells(read):
    content = "time,m_flow_sec,t_sec_out_degC,zone[2].T_core [degF],Meter [kW]\n0,1,5,,1.5\n60,1,,50,NaN\n"
    schedule, warnings = read(content, measured=True, columns={"Q_flow_sec": "Meter"})
    measured = {name: [None if isnan(x) else x for x in column] for name, column in schedule.measured.items()}
    assert measured == {"T_sec_out": [278.15, None], "zone[2].T_core": [None, 283.15], "Q_flow_sec": [1500, None]}
    assert (warnings, read(content)[0].measured) == ([], {})
