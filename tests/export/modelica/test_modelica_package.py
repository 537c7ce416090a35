"""What an export writes, and what it refuses."""

import re
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest
from support import BED, COIL

from tes_fmu import TankError, export_modelica, make_tank
from tes_fmu.cli import main
from tes_fmu.config.kinds import is_used
from tes_fmu.export.modelica import exporting
from tes_fmu.export.modelica.examples import cycle_schedule, example_fields
from tes_fmu.export.modelica.exporting import package_files
from tes_fmu.model.fluids import Isobar
from tes_fmu.model.variables import PARAMETERS

STRING = r'"(?:[^"\\]|\\["\\])*"'
SHIPPED = ["ice-store", "nist-ice", "nrel-ice", "paper", "paraffin-bed", "salt-slabs"]


def classes(design):
    return {path: data.decode() for path, data in package_files(design, "Tank").items() if path.endswith(".mo")}


@pytest.fixture
def uncompiled(monkeypatch):
    monkeypatch.setattr(exporting, "library_binaries", lambda _, library, platforms: dict.fromkeys(platforms, b""))


@pytest.mark.parametrize("settings", [{}, BED])
def test_a_fault_ends_the_run_at_its_event_since_an_assertion_may_be_forgiven(settings):
    store = classes(make_tank(settings=settings).design)["Store.mo"]
    checked = re.search(r"is_sound = Internal\.faulty\((.+?)\) < 0\.5;", store, re.DOTALL).group(1)
    assert f"when not is_sound then\n    failures = Internal.fail({checked}, instance);" in store


@pytest.mark.parametrize("settings", [{"pcm.latent_heat": 1e5 / 3, "bath.mass": 3e9}, BED, COIL])
def test_every_parameter_of_the_fmu_is_declared_with_its_value(settings):
    design = make_tank(settings=settings).design
    store = classes(design)["Store.mo"]
    for variable in PARAMETERS[1:]:
        name = variable.name.replace(".", "_")
        final, kind, attributes, value, description = re.search(
            rf'(final )?parameter (\w+) {name}\((.*)\) = (\S+)\n +"(.*)" annotation \(Dialog\(tab=".+", group=".+"\)',
            store,
        ).groups()
        assert (float(value), description) == (design.parameters[variable.name], variable.description)
        assert kind == "Integer" if variable.integer else f'unit="{variable.unit}"' in attributes
        assert not value.isdigit() or int(value) < 2**31
        assert bool(final) != is_used(variable.name, design.kind)
    assert ("RealInput m_flow_ref" in store) == design.has_coils


def test_a_fluids_name_stays_text_and_the_pages_are_well_formed():
    design, name = make_tank("ice-store").design, 'a"b\\"); end <b>&$name\n//if coil\n'
    named = replace(design, **{key: replace(getattr(design, key), name=name) for key in ("sec_fluid", "ref_fluid")})
    for (path, text), plain in zip(classes(named).items(), classes(design).values()):
        assert re.sub(STRING, "", text) == re.sub(STRING, "", plain)
        for page in re.findall(rf"info=({STRING})", text):
            html = re.sub(r"\\(.)", r"\1", page[1:-1])
            assert not ElementTree.fromstring(html).findall(".//b")
            assert name in unescape(html) or path not in ("Store.mo", "Brine.mo")


@pytest.mark.parametrize("tank", SHIPPED)
def test_the_medium_and_the_plant_suit_the_tanks_fluid(tank):
    design = make_tank(tank).design
    brine, fluid = classes(design)["Brine.mo"], design.sec_fluid
    T_0, cp, slope = (
        float(re.search(rf"{key} ?= ?([-\d.e]+)", brine)[1]) for key in ("reference_T", "cp_reference", r"K2\)\"\)")
    )
    plant = [float(example_fields(design)[name]) for name in ("T_source", "T_supply", "T_load")]
    assert plant in (sorted(plant), sorted(plant, reverse=True))
    assert fluid.T[0] < min(plant) < design.parameters["pcm.T_melt"] < max(plant) < fluid.T[-1]
    for T in plant:
        rise = np.interp(T, fluid.T, fluid.h) - np.interp(T_0, fluid.T, fluid.h)
        assert (cp + slope / 2 * (T - T_0)) * (T - T_0) == pytest.approx(rise, rel=0.003)
        for key, column, scale in (("eta := exp.", fluid.viscosity, np.exp), ("lambda := ", fluid.conductivity, float)):
            coefficients = list(map(float, re.search(rf"{key}fitted\({{(.*?)}}", brine)[1].split(",")))
            assert scale(np.polyval(coefficients, T - T_0)) == pytest.approx(np.interp(T, fluid.T, column), rel=0.02)


def test_the_plants_refrigerant_cannot_freeze_its_brine():
    design = make_tank("ice-store", {"sec_coil.fluid": "INCOMP::MEG[0.15]"}).design
    T_evaporating = Isobar(design.ref_fluid, float(example_fields(design)["p_charging"])).T_bubble
    assert design.sec_fluid.T[0] < T_evaporating < design.parameters["pcm.T_melt"] - 3


def test_the_cycles_boundary_keeps_from_the_end_of_its_fluids_range():
    design = make_tank("ice-store", {"pcm.T_melt": "95 degC"}).design
    assert 371 < max(cycle_schedule(design).inputs["T_sec_in"]) < design.sec_fluid.T[-1] - 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "model"}, "a keyword of Modelica"),
        ({"name": "Modelica"}, "taken by Modelica"),
        ({"name": "max"}, "taken by Modelica"),
        ({"name": "My tank"}, "is not allowed"),
        ({"name": "../up"}, "is not allowed"),
        ({"platforms": ["win32"]}, "platform"),
        ({"settings": {"method": "paper"}}, "method = paper"),
        ({"settings": {"method": "reference"}}, "method = reference"),
        ({"settings": {"pcm.supercooling": 2}}, "pcm.supercooling"),
        ({"settings": {"pcm.freezing_curve": [["-33 degC", 0], ["-32 degC", 1]]}}, "pcm.hysteresis"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(tmp_path, options, message):
    with pytest.raises(TankError, match=message):
        export_modelica(output=tmp_path, **options)
    assert not any(tmp_path.iterdir())


def test_a_second_export_replaces_the_first_and_no_other_folder(tmp_path, uncompiled, capsys):
    command = ["export", "modelica", "--name", "Ice", "--output", str(tmp_path)]
    assert main([*command, "--platforms", "win64,darwin64"]) == 0
    assert main([*command, "--tank", "nrel-ice", "--set", "pcm.mass=5000", "--platforms", "linux64"]) == 0
    assert "Ice.Examples.Cycle" in capsys.readouterr().out
    resources = tmp_path / "Ice" / "Resources"
    assert [path.name for path in (resources / "Library").iterdir()] == ["linux64"]
    again, meant = make_tank(resources / "tank.toml").design, make_tank("nrel-ice", {"pcm.mass": 5000}).design
    assert (again.parameters, again.choices()) == (meant.parameters, meant.choices())

    (tmp_path / "Mine").mkdir()
    (tmp_path / "Mine" / "package.mo").write_text("mine")
    with pytest.raises(TankError, match="not an earlier export"):
        export_modelica(output=tmp_path, name="Mine")
    assert (tmp_path / "Mine" / "package.mo").read_text() == "mine"
