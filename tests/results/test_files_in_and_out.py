"""A user's file through the commands and the Python API, and the result's way back."""

import stat
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from tes_fmu import TankError, simulate, sweep
from tes_fmu.cli import main
from tes_fmu.plots import shared as plots
from tes_fmu.results.files import table_file
from tes_fmu.running.scenarios import load_study

pytestmark = pytest.mark.filterwarnings("ignore:.*ignoring what is no input")

LOG = "When,Brine [L/min],Inlet\n2026-03-29 01:00,4,-18\n2026-03-29 03:30,,-16.5\n2026-03-29 04:00,0,-18\n"
COLUMNS = {"time [Europe/Berlin]": "When", "V_flow_sec": "Brine", "T_sec_in [degC]": "3"}
OPTIONS = [*(part for pair in COLUMNS.items() for part in ("--column", "=".join(pair))), "--fill", "hold"]
STAMPS = ["2026-03-29 01:00:00+01:00", "2026-03-29 03:00:00+02:00", "2026-03-29 03:30:00+02:00"]
STAMPS += ["2026-03-29 04:00:00+02:00"]
READERS = {"csv": pd.read_csv, "tsv": pd.read_table, "xlsx": pd.read_excel, "parquet": pd.read_parquet}


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text(LOG)
    return "log.csv"


@pytest.mark.parametrize("ending", READERS)
@pytest.mark.parametrize("units", ["si", "plant"])
def test_a_result_has_its_format_and_timestamps_and_reads_back(log, ending, units):
    output = f"result.{ending}"
    assert main(["simulate", log, *OPTIONS, "--step", "1h", "--output", output, "--units", units]) == 0
    expected, written = simulate(log, columns=COLUMNS, fill="hold", step="1h"), READERS[ending](output)
    assert list(pd.to_datetime(written["timestamp"], utc=True)) == list(map(pd.Timestamp, STAMPS))
    assert ending == "parquet" or list(written["timestamp"]) == STAMPS
    if units == "plant":
        assert list(written["T_sec_in [degC]"])[:3] == [-18, -18, -16.5]
        for title, factor in (
            ("Q_flow_sec [kW]", 1e3),
            ("E_sec [kWh]", 3.6e6),
            ("p_ref [bar]", 1e5),
            ("superheat [K]", 1),
        ):
            assert list(written[title] * factor) == pytest.approx(expected[title.split()[0]], rel=1e-12)
    else:
        assert list(written) == list(expected)
    again = simulate(output, step="1h")
    assert list(again.pop("timestamp")) == list(expected.pop("timestamp"))
    assert again == {name: pytest.approx(values, rel=1e-9, abs=1e-9) for name, values in expected.items()}


def test_timestamps_without_a_zone_are_dates_in_a_workbook(tmp_path):
    stamps = [datetime(2026, 1, 31, 23), datetime(2026, 2, 1, 1)]
    result = simulate({"time": stamps, "m_flow_ref": [0.009, 0]}, step="2h", output=tmp_path / "r.xlsx")
    assert result["timestamp"].tolist() == stamps
    assert [row[-1] for row in openpyxl.load_workbook(tmp_path / "r.xlsx").active.values] == ["timestamp", *stamps]


def test_guessed_dates_are_warned_of_where_they_are_shown():
    with pytest.warns(UserWarning, match="row 1: .* take it as 2026-02-01"):
        simulate({"time": ["01/02/2026 1:00", "01/02/2026 1:05"], "m_flow_ref": [0.009, 0]})


def test_the_plot_shows_the_schedules_clock(log):
    schedule = load_study(log, columns=COLUMNS, fill="hold")[0]
    axes = plots.new_figure(4, 3).subplots()
    plots.show_timestamps(axes, np.array([0, 3600, 5399, 5400, 7200.0]), schedule.timestamps)
    ticks = dict(zip((text.get_text() for text in axes.get_xticklabels()), axes.get_xticks()))
    assert [ticks["01:00"], ticks["04:00"]] == pytest.approx([0, 2], abs=1e-6)
    assert axes.get_xlabel() == f"Time, from {STAMPS[0]}"


def test_a_volume_flow_takes_each_tanks_density_at_the_inlet():
    schedule = {"time": [0, 60, 120], "V_flow_sec [gpm]": [1, 2, 0], "T_sec_in": [255, 275, 275]}
    for fluid in ("INCOMP::MEG-50%", "INCOMP::MPG-55%"):
        result = simulate(schedule, settings={"sec_coil.fluid": fluid})
        expected = [n * 6.30902e-5 * PropsSI("D", "T", T, "P", 101325, fluid) for n, T in ((1, 255), (2, 275))]
        assert list(result["m_flow_sec"][:2]) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("ending", READERS)
def test_a_sweep_reads_and_writes_alike(log, ending):
    options = ["--vary", "start.T=-30degC,=1+1", "--jobs", "1", "--units", "plant", "--output", f"s.{ending}"]
    assert main(["sweep", log, *OPTIONS, *options]) == 0
    written = READERS[ending](f"s.{ending}")
    alone = simulate(log, columns=COLUMNS, fill="hold", settings={"start.T": "-30degC"})
    assert (float(written["start.T [degC]"][0]), written["start.T [degC]"][1].lstrip("'")) == (-30, "=1+1")
    assert written["E_sec [kWh]"][0] == pytest.approx(alone["E_sec"][-1] / 3.6e6)
    assert written["T_bath_max [degC]"][0] == pytest.approx(alone["T_bath"].max() - 273.15)


def test_text_stays_text_in_a_workbook(tmp_path):
    texts = ["=1+1", "{=A1}", "https://example.org", "007", "<r>a</r>"]
    with table_file(tmp_path / "t.xlsx") as write:
        write([{"=A2": text} for text in texts])
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "t.xlsx").active.rows]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(t, "s", None) for t in ["=A2", *texts]]


@pytest.mark.parametrize("command", [["simulate"], ["sweep", "--vary", "bath.mass=50"]])
@pytest.mark.parametrize(
    ("options", "message"),
    [(["--output", "r.MAT"], "not written as .mat. Use .csv, .xlsx"), (["--units", "us"], "Choose from: si, plant")],
)
def test_an_unwritten_format_is_refused_before_anything_is_read(log, capsys, tmp_path, command, options, message):
    assert main([*command, "missing.csv", *options]) == 1
    assert (message in capsys.readouterr().err, [path.name for path in tmp_path.iterdir()]) == (True, [log])


def test_more_rows_than_a_sheet_holds_are_refused_before_the_run(tmp_path):
    with pytest.raises(TankError, match="A sheet holds 1048575 rows"):
        simulate({"time": [0, 2**20], "m_flow_ref": [1e4, 0], "p_ref": [1, 1]}, step=1, output=tmp_path / "r.xlsx")


@pytest.mark.parametrize("ending", READERS)
def test_an_earlier_file_keeps_its_mode_and_survives_a_failure(tmp_path, ending):
    output = tmp_path / f"r.{ending}"
    output.write_text("earlier")
    output.chmod(0o440)
    with pytest.raises(TankError, match="read-only"):
        simulate("charge", step="1h", output=output)
    output.chmod(0o640)
    with pytest.raises(TankError, match=r"row 2, .*p_ref"):
        simulate({"time": [0, 60, 120], "m_flow_ref": [0.01] * 3, "p_ref": [126500, 1, 1]}, output=output)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
    simulate("charge", step="1h", output=output)
    assert (len(READERS[ending](output)), stat.S_IMODE(output.stat().st_mode)) == (4, 0o640)


@pytest.mark.parametrize(
    "step", ["15min", "900", timedelta(minutes=15), np.timedelta64(15, "m"), pd.Timedelta("15min")]
)
def test_python_takes_a_step_as_the_command_line_does(step):
    assert list(simulate("charge", step=step)["time"][:2]) == [0, 900]


def test_python_takes_a_sweep_as_the_command_line_does():
    rows = sweep("charge", {"capsule.radius": "20mm:30mm:2", "bath.mass": "56"}, step="1h", jobs="1")
    assert [(row["capsule.radius"], row["bath.mass"], row["error"]) for row in rows] == [(0.02, 56, ""), (0.03, 56, "")]
