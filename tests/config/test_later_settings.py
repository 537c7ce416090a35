"""A later material or curve replaces a file's own figures, and says which."""

import warnings

import pytest
from support import TESTS

from tes_fmu.cli import main
from tes_fmu.config.designs import gather

OWN = str(TESTS / "data" / "faults" / "own_figures.toml")
MATERIAL = {"pcm.material": "Axiotherm ATS -34"}
WITH_MATERIAL = ["--tank", OWN, "--set", "pcm.material=Axiotherm ATS -34"]


@pytest.mark.parametrize(
    "command",
    [
        ["simulate", "charge"],
        ["describe"],
        ["sweep", "charge", "--vary", "bath.mass=30,60", "--jobs", "1"],
        ["size", str(TESTS / "data" / "faults" / "sized_range.csv"), "--set", "start.charge_ratio=1"],
        ["calibrate", "log.csv"],
        pytest.param(["build"], marks=pytest.mark.slow),
    ],
    ids=lambda command: command[0],
)
@pytest.mark.filterwarnings("always")
def test_each_command_names_the_replaced_figures_once(tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text("time,m_flow_ref,T_bath\n0,0.009,239\n600,0.009,238\n1200,0,237\n")
    assert main([*command, *WITH_MATERIAL]) == 0
    printed, errors = capsys.readouterr()
    assert errors.count(f"replaces these figures of {OWN}: pcm.k_solid, pcm.k_liquid, pcm.T_melt.") == 1
    assert command[0] != "simulate" or "Charge ratio     0.651" in printed


@pytest.mark.parametrize(
    ("later", "lost"),
    [
        (MATERIAL | {"pcm.k_solid": 2, "pcm.k_liquid": 1}, "pcm.T_melt"),
        ({"pcm.melting_range": [240, 242]}, "pcm.T_melt"),
        ({"pcm.melting_curve": [[240, 0], [242, 1]]}, "pcm.T_melt"),
    ],
)
def test_only_what_is_lost_is_named(later, lost):
    with pytest.warns(UserWarning, match=f"later {next(iter(later))} replaces .*toml: {lost}\\. "):
        assert lost not in gather(OWN, later)


@pytest.mark.parametrize(
    ("tank", "later"),
    [
        (OWN, {"pcm.k_solid": 1, "pcm.melting_range": 2}),
        ("paper", MATERIAL),
        ("paraffin-bed", MATERIAL),
        (None, MATERIAL),
    ],
)
def test_a_number_or_a_shipped_tank_needs_no_warning(tank, later):
    with warnings.catch_warnings(action="error"):
        assert gather(tank, later).items() >= later.items()


def test_a_varied_material_names_the_replaced_figures_once(capsys):
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        assert (
            main(["sweep", "charge", "--tank", OWN, "--vary", "pcm.material=paper oil,ClimSel C-21", "--jobs", "1"])
            == 0
        )
    assert capsys.readouterr().err.count("replaces these figures") == 1
