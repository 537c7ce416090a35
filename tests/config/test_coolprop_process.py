import os
import sys
from concurrent.futures import ThreadPoolExecutor

import CoolProp.CoolProp as CP
import pytest
from pytest import approx

from tes_fmu import TankError, simulate
from tes_fmu.config import table_cache
from tes_fmu.config.coolprop import process


def test_a_table_neither_takes_nor_changes_the_callers_reference_state(tmp_path, monkeypatch):
    expected = table_cache.refrigerant_table("ref_coil.fluid", "R404A")
    monkeypatch.setenv("TES_FMU_CACHE", str(tmp_path))
    CP.set_reference_state("R404A", "ASHRAE")
    try:
        table_cache.refrigerant_table.cache_clear()
        assert simulate("charge")["charge_ratio"][-1] == approx(0.900, abs=0.001)
        assert CP.PropsSI("H", "T", 233.15, "Q", 0, "R404A") == approx(0, abs=1e-3)
    finally:
        CP.set_reference_state("R404A", "DEF")
    assert list(tmp_path.glob("refrigerant-*"))
    assert table_cache.refrigerant_table.__wrapped__("ref_coil.fluid", "R404A") == expected  # as a later process would


def name_of(written):
    return process.worker().ask("liquid", "bath.fluid", written)["name"]


def test_threads_get_their_own_answers():
    names = [f"INCOMP::MEG[0.{k}]" for k in range(1, 7)]
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(name_of, names)) == names


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_leaves_its_parents_worker_alone():
    assert name_of("water") == "Water"
    parents = process.worker()
    if (child := os.fork()) == 0:
        fine = False
        try:
            fine = process.worker() is not parents and name_of("MEG-30%") == "INCOMP::MEG[0.3]"
        finally:
            os._exit(not fine)
    assert name_of("MPG-30%") == "INCOMP::MPG[0.3]"
    assert os.waitpid(child, 0)[1] == 0


def test_a_worker_that_dies_is_reported_and_replaced(monkeypatch):
    worker = process.Worker()
    monkeypatch.setattr(process, "_START", "raise SystemExit('no CoolProp here')")
    with pytest.raises(TankError, match=r"CoolProp stopped.*no CoolProp here"):
        worker.ask("liquid", "bath.fluid", "Water")
    monkeypatch.setattr(process, "_START", """input(); input(); print('chatter\\n{"table": {}}')""")
    assert worker.ask("liquid", "bath.fluid", "Water") == {}
    worker.stop()


def test_a_program_that_embeds_python_is_not_started_in_its_place(monkeypatch, tmp_path):
    (tmp_path / "host").touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "host"))
    assert process._python().startswith(sys.exec_prefix)
    monkeypatch.setattr(sys, "exec_prefix", str(tmp_path))
    with pytest.raises(TankError, match="needs a Python program"):
        process._python()
