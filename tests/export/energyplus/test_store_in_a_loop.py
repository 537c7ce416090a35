"""The part of the plugin that needs no EnergyPlus."""

import ast
import gc
import sys
import tempfile
from pathlib import Path
from zipfile import ZipFile

import fmpy
import pytest

from tes_fmu import make_tank
from tes_fmu.export.energyplus import shipped
from tes_fmu.export.energyplus.shipped import fmu as binding
from tes_fmu.export.energyplus.shipped.store import Conditions, try_step
from tes_fmu.model.variables import BY_NAME

T_MELT = 243.15  # of the default tank, which starts molten
CHARGE = Conditions(3600.0, 0.1, T_MELT - 8, 3200.0, 293.15, T_MELT + 5)
DISCHARGE = CHARGE._replace(seconds=600.0, flow=0.02, T_in=T_MELT + 8)


def guid_of(path):
    return fmpy.read_model_description(str(path)).guid


@pytest.fixture
def tank(built):
    return binding.Fmu(built("native"), guid_of(built("native")))


@pytest.fixture
def charged(tank):
    try_step(tank, CHARGE._replace(seconds=86400.0), False, T_MELT)
    tank.keep()
    return tank


def test_the_value_references_are_the_fmus():
    for fields, references in (
        (binding.Inputs._fields, binding.INPUT_REFERENCES),
        (binding.Outputs._fields, binding.OUTPUT_REFERENCES),
    ):
        assert [BY_NAME[name].reference for name in fields] == list(references)


def test_it_needs_only_the_standard_library_and_the_python_of_older_builds():
    for path in Path(shipped.__file__).parent.glob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 8))))
        names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.level != 1]
        assert {name.partition(".")[0] for name in names} <= {*sys.stdlib_module_names, "pyenergyplus"}


def test_only_the_last_try_is_kept_and_a_restart_forgets_it(tank):
    model = make_tank()
    for _ in range(2):
        try_step(tank, DISCHARGE, False, T_MELT)
        step = try_step(tank, CHARGE, False, T_MELT)
        tank.keep()
        model.step(CHARGE.seconds, m_flow_sec=CHARGE.flow, T_sec_in=CHARGE.T_in)
        assert step.outputs == pytest.approx([model.outputs[name] for name in step.outputs._fields], rel=1e-6)
    tank.restart()
    assert 0 < try_step(tank, CHARGE, False, T_MELT).outputs.charge_ratio < 0.8 * step.outputs.charge_ratio


@pytest.mark.parametrize("T_set", [0.0, T_MELT + 5, T_MELT - 8, T_MELT - 12])
def test_a_cold_inlet_charges_whatever_the_set_point(tank, T_set):
    step = try_step(tank, CHARGE._replace(T_set=T_set), False, T_MELT)
    assert step.outputs.m_flow_sec_store == CHARGE.flow
    assert step.outputs.charge_ratio > 0.05


@pytest.mark.parametrize("cp", [2500.0, 3200.0, 4200.0])
def test_a_discharge_holds_the_set_point_with_the_loops_heat_capacity(charged, cp):
    step = try_step(charged, DISCHARGE._replace(cp=cp), False, T_MELT)
    assert step.T_out == pytest.approx(DISCHARGE.T_set, abs=0.003)
    assert step.outputs.Q_flow_sec == pytest.approx(DISCHARGE.flow * cp * (step.T_out - DISCHARGE.T_in))


@pytest.mark.parametrize("T_in", [T_MELT - 2, T_MELT + 3])
def test_an_inlet_that_is_cold_enough_for_the_load_does_not_draw_on_the_store(charged, T_in):
    step = try_step(charged, DISCHARGE._replace(T_in=T_in), False, T_MELT)
    assert (step.outputs.Q_flow_sec, step.T_out) == (0.0, T_in)


def test_a_heat_store_is_the_mirror(charged):
    warm = try_step(charged, DISCHARGE, True, T_MELT)
    assert warm.outputs.m_flow_sec_store == DISCHARGE.flow
    charged.restart()
    cold = try_step(charged, DISCHARGE._replace(T_in=T_MELT - 8, T_set=T_MELT - 6), True, T_MELT)
    assert cold.T_out == pytest.approx(T_MELT - 6, abs=0.003)


def test_a_refusal_has_the_tanks_message_and_leaves_it_usable(tank):
    with pytest.raises(binding.TankError, match=r"T_sec_in = 160 K is out of range"):
        try_step(tank, CHARGE._replace(T_in=160.0), False, T_MELT)
    assert try_step(tank, CHARGE._replace(flow=0.0, T_in=160.0), False, T_MELT).T_out == 160.0


def test_a_wrong_fmu_is_named_and_nothing_stays_unpacked(built, tmp_path, monkeypatch):
    right, scratch = built("native"), tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    ZipFile(tmp_path / "empty.fmu", "w").close()
    for path, message in ((right, "not the FMU"), (tmp_path / "empty.fmu", "--platforms"), (scratch / "no", "Cannot")):
        with pytest.raises(binding.TankError, match=message):
            binding.Fmu(path, "another")
    running = binding.Fmu(right, guid_of(right))
    assert sys.platform == "win32" or list(scratch.iterdir()) == []  # a killed run cleans up nothing
    del running
    gc.collect()
    assert list(scratch.iterdir()) == []
