"""A sized or calibrated tank file is the tank that was reported."""

import pytest
from pytest import approx
from support import TESTS

from tes_fmu import TankError, calibrate, make_tank, simulate, size
from tes_fmu.cli import main
from tes_fmu.model.variables import PARAMETERS

FAULTS = TESTS / "data" / "faults"
DAY, TANK = FAULTS / "sized_range.csv", FAULTS / "sized_range.toml"
# With these, no key of the material is 0 and so beyond scaling.
FURTHER = {
    "pcm.freezing_curve": [["-24 degC", 0], ["-22 degC", 1]],
    "pcm.supercooling": 1,
    "pcm.melt_viscosity": 0.005,
    "pcm.melt_expansion": 8e-4,
    "bath.UA_ambient": 0.1,
}
pytestmark = pytest.mark.filterwarnings("ignore")


def summary_of(tank, capsys):
    assert main(["simulate", str(DAY), "--tank", str(tank)]) == 0
    return capsys.readouterr().out.splitlines()


def figures(lines):
    """Without the line that names the tank's file."""
    return [line for line in lines if ".toml" not in line]


def test_a_sized_range_keeps_its_melting_point(tmp_path, capsys):
    sizing = size(DAY, TANK, key="pcm.melting_range", output=tmp_path / "a.toml")
    assert make_tank(tmp_path / "a.toml").design.parameters["pcm.T_melt"] == approx(273.15 - 21)
    assert figures(str(sizing).partition("\n\n")[2].splitlines()) == figures(summary_of(tmp_path / "a.toml", capsys))


@pytest.mark.slow
def test_a_sized_file_gives_the_printed_summary_for_every_key(tmp_path, capsys):
    sized = []
    for key in (None, *(variable.name for variable in PARAMETERS)):
        try:
            sizing = size(DAY, TANK, settings=FURTHER, key=key, output=tmp_path / "a.toml")
        except TankError as error:
            assert "can be scaled" in str(error) or "has no use" in str(error), key
            continue
        printed = str(sizing).partition("\n\n")[2].splitlines()
        assert figures(printed) == figures(summary_of(tmp_path / "a.toml", capsys)), key
        sized.append(key)
    assert len(sized) > 30


def test_a_calibrated_range_keeps_its_melting_point(tmp_path):
    schedule = {"time": [0, 7200], "m_flow_sec": [0.07, 0], "T_sec_in": [263.15, 263.15]}
    run = simulate(schedule, TANK, settings={"pcm.melting_range": 4}, step=600)
    log = {name: run[name] for name in (*schedule, "T_bath")}
    calibrate(log, ["pcm.melting_range"], TANK, timing="samples", output=tmp_path / "a.toml")
    parameters = make_tank(tmp_path / "a.toml").design.parameters
    assert (parameters["pcm.T_melt"], parameters["pcm.melting_range"]) == (approx(273.15 - 21), approx(4, rel=0.03))
    assert simulate(schedule, tmp_path / "a.toml", step=600)["T_bath"] == approx(log["T_bath"], abs=0.02)
