import numpy as np
import pytest
from fmpy.util import write_csv

from tes_fmu import TankError, simulate
from tes_fmu.hosting.model_exchange import fmpy_input
from tes_fmu.model.variables import Inputs
from tes_fmu.running.scenarios import load_study

CLEAN = "time,m_flow_ref,p_ref,T_sec_in\n0,0.01,126500,253.15\n1800,0,131250,255.65\n7200,0,131250,255.65\n"
PERIODS = [(0, 1800, Inputs(0.01, p_ref=126500)), (1800, 7200, Inputs(p_ref=131250, T_sec_in=255.65))]
IN_UNITS = "time [h],m_flow_ref (kg/h),p_ref / bar,T_sec_in [°C]\n"
IN_UNITS += "0,36,1.265,-20\n0.5,0,1.3125,-17.5\n2,0,1.3125,-17.5\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def with_times(*times, title="time"):
    rests = [line.partition(",")[2] for line in CLEAN.splitlines()]
    return "".join(f'"{time}",{rest}\n' for time, rest in zip((title, *times), rests, strict=True))


@pytest.fixture
def periods_of(tmp_path):
    def read(content):
        (tmp_path / "s.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return [period[:3] for period in load_study(tmp_path / "s.csv")[0].periods()]

    return read


SAME = {
    "clean": CLEAN,
    "semicolons and decimal commas": GERMAN,
    "grouped thousands": GERMAN.replace("126500", "126.500").replace("1800", "1.800").replace("131250", "131 250"),
    "quoted thousands": CLEAN.replace("126500", '"126,500"').replace("131250", '"131,250.0"'),
    "quoted decimal commas": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "aligned by spaces": IN_UNITS.replace(" / bar", " [bar]").replace(",", "   "),
    "spaces": " " + CLEAN.replace(",", " , ").replace("\n", " \n "),
    "upper case": CLEAN.upper(),
    "words": CLEAN.replace("_", " "),
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "title": "Night charge, time and m_flow_ref as planned\nDate;2026-01-31\n\n" + GERMAN,
    "separator line": "sep=;\n" + GERMAN,
    "comments": "# time,m_flow_ref,p_ref,T_sec_in\n" + CLEAN.replace("\n1800", "\n# rest\n1800"),
    "other comments": CLEAN.replace("\n1800", "\n#Night\n#####\n#900,0.02,126500,253.15\n1800"),
    "numpy header": "# " + CLEAN,
    "line ends": CLEAN.replace("\n", "\r"),
    "units": IN_UNITS,
    "unit suffixes": "Time_h,m_flow_ref_kg_h,p_ref in bar,T_sec_in_degC\n" + IN_UNITS.partition("\n")[2],
    "unit row": CLEAN.partition("\n")[0] + "\n[h],[kg/h],bar,°C\n" + IN_UNITS.partition("\n")[2],
    "repeated rows": CLEAN.replace("\n1800", "\n900,0.01,126500,253.15\n1800"),
    **{
        encoding: IN_UNITS.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1250", "cp1252", "cp437", "cp932", "gbk")
    },
    "cyrillic title": ("График\n" + IN_UNITS).encode("cp1251"),
    "iso": with_times("2026-01-31 23:00", "2026-01-31T23:30:00", "2026-02-01 01:00:00.000", title="Timestamp"),
    "change of clocks": with_times("2026-03-29T01:00+01:00", "2026-03-29T00:30Z", "2026-03-29T04:00+02:00"),
    "dotted": with_times("1.2.2026 23:00", "01.02.26 23:30", "02.02.2026 01:00"),
    "day first": with_times("12/01/2026 23:00", "12/01/2026 23:30", "13/01/2026 01:00"),
    "month first": with_times("1/12/2026 11:00 PM", "1/12/2026 11:30 PM", "1/13/2026 1:00 AM"),
    "one day": with_times("01/02/2026", "01/02/2026 00:30", "01/02/2026 02:00"),
    "order given": with_times("01/02/2026 23:00", "01/02/2026 23:30", "01/03/2026 01:00", title="time [mm/dd/yyyy]"),
    "month names": with_times("31-Jan-2026 23:00", "Jan 31, 2026 11:30 pm", "1 February 2026 01:00"),
    "month names, year first": with_times("2026-Feb-01 23:00", "2026-Feb-01 23:30", "2026-Feb-02 01:00"),
    "clock": with_times("23:00", "23:30:00", "25:00"),
    "date and time apart": with_times(
        *(f'{d}","{t}' for d, t in (("31.1.2026", "23:00"), ("31.1.2026", "23:30"), ("1.2.2026", "1:00"))),
        title='Date","Time',
    ),
}


@pytest.mark.parametrize("name", SAME)
@pytest.mark.filterwarnings("error")
def test_a_schedule_as_people_save_it(periods_of, name):
    assert periods_of(SAME[name]) == PERIODS


def test_fmpys_own_input_file(periods_of, tmp_path):
    periods_of(CLEAN)
    write_csv(tmp_path / "fmpy.csv", fmpy_input(load_study(tmp_path / "s.csv")[0].periods()))
    assert periods_of((tmp_path / "fmpy.csv").read_bytes()) == PERIODS


def test_a_result_file_is_its_own_schedule(periods_of, tmp_path):
    periods_of(CLEAN)
    simulate(tmp_path / "s.csv", output=tmp_path / "result.csv")
    with pytest.warns(UserWarning, match="ignoring what is no input: 'charge_ratio'"):
        assert periods_of((tmp_path / "result.csv").read_bytes()) == PERIODS


def test_a_column_that_resembles_nothing_is_ignored_with_a_warning(periods_of):
    with pytest.warns(UserWarning, match="'remark'"):
        assert periods_of(CLEAN.replace("\n", ",remark\n", 1).replace("253.15", '253.15,"cheap,\nat night"')) == PERIODS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            with_times("01/02/2026 23:00", "01/02/2026 23:30", "02/02/2026 01:00"),
            "row 2: .* day and month are ambiguous",
        ),
        (with_times("01/02/2026", "01/03/2026", "01/04/2026"), "row 2: .* day and month are ambiguous"),
        (with_times(0, 1800, 900), "row 4: time runs backwards, from 1800 s to 900 s"),
        (with_times("23:00", "23:30", "01:00"), "row 4: time runs backwards"),
        (with_times("2026-01-31", "2026-02-31", "2026-03-01"), "row 3: time = '2026-02-31' is not a valid time"),
        (with_times("2026-01-30", "2026-01-31T00:00Z", "2026-02-01"), "row 3: .* with a time zone, but the first"),
        (with_times(46053.5, 46053.75, 46054), "row 2: time = 46053.5 may be a date"),
        (with_times(1769817600000, 1769819400000, 1769824800000), "row 2: .* may be a date"),
        *(
            (CLEAN.replace("1800", lost), "row 3: time = '#.* is not a finite number")
            for lost in ("#REF!", "#DIV/0!", "#NAME?", "#N/A", "#NV", "#WERT!", "#####")
        ),
        (with_times(0, "", 7200), "row 3: the cell for time is empty"),
        ("\n" + CLEAN.replace("1800,0,", "1800,,"), "row 4: the cell for m_flow_ref is empty"),
        (CLEAN.replace(",255.65\n7", "\n7"), "row 3: the cell for T_sec_in is empty"),
        (CLEAN.replace("p_ref", "M_FLOW_REF [kg/h]"), "row 1: the column m_flow_ref is there twice"),
        (CLEAN.replace("m_flow_ref", "m_flw_ref"), "row 1: .*'m_flw_ref' is not known. Did you mean 'm_flow_ref'"),
        (CLEAN.replace("T_sec_in", "T_sec"), "Did you mean 'T_sec_in'"),
        (CLEAN.replace("T_sec_in", "T_amb [degC]"), "Did you mean 'T_ambient'"),
        (CLEAN.replace("time", "tme"), "Did you mean 'time'"),
        (CLEAN.replace("p_ref", "bath.mass"), "is a parameter"),
        (CLEAN.replace("p_ref", "p_ref [psi]"), "row 1: p_ref cannot be given in 'psi'; allowed: .*psia.*psig"),
        (CLEAN.replace("0.01", "0,01"), "row 2: it has more cells .* decimal point"),
        (CLEAN.replace("0.01", "nan"), "row 2: m_flow_ref = 'nan' is not a finite number"),
        (CLEAN.replace("0.01", "1e999"), "row 2: m_flow_ref = '1e999' is not a finite number"),
        (CLEAN.replace("0.01", "-0.01"), "row 2: m_flow_ref = -0.01 kg/s is out of range"),
        ("time;p_ref\n0;126.500\n60;126.500", "row 2: p_ref = '126.500' is ambiguous: 126.5 or 126500"),
        ('time,m_flow_ref,note\n0,0,"open\n60,0.01,x\n120,0,y"\n180,0,z', "swallowed whole rows"),
        ("time,m_flow_ref\n0,0.01\n", "needs two rows"),
        ("0,0.01\n60,0.01\n", "no header row"),
        ("", "no header row"),
        (b"PK\x03\x04", "workbook"),
        (CLEAN.encode("utf-16")[:-1], "damaged"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_what_is_ambiguous_or_wrong_is_refused_with_row_and_cause(periods_of, content, message):
    with pytest.raises(TankError, match=message):
        periods_of(content)


def test_columns_from_python():
    columns = {"time [min]": np.array([0, 30, 120]), "m_flow_ref": [0.01, 0, 0]}
    assert [period[:3] for period in load_study(columns)[0].periods()] == [
        (0, 1800, Inputs(0.01)),
        (1800, 7200, Inputs()),
    ]
    for bad, message in (([0.01], "equally long"), ([0, np.nan, 0], "row 2: m_flow_ref = nan"), (0.01, "sequence")):
        with pytest.raises(TankError, match=message):
            load_study(columns | {"m_flow_ref": bad})
