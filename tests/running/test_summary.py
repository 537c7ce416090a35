from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

from tes_fmu import simulate, sweep
from tes_fmu.cli import main
from tes_fmu.running.scenarios import load_study
from tes_fmu.running.steps import count_steps, steps


@pytest.fixture
def summary(capsys):
    def summary(*arguments):
        assert main(["simulate", *map(str, arguments)]) == 0
        return {line[:17].strip(): line[17:] for line in capsys.readouterr().out.splitlines()}

    return summary


def row_of(schedule, **options):
    with ThreadPoolExecutor(1) as pool:
        return sweep(schedule, {"capsule.layers": [10]}, executor=pool, **options)[0]


def test_one_circuit_that_charges_and_discharges_shows_both(summary, tmp_path):
    (tmp_path / "s.csv").write_text("time [h],m_flow_sec,T_sec_in [degC]\n0,4,-6\n10,4,10\n20,0,10\n")
    lines = summary(tmp_path / "s.csv", "--tank", "ice-store")
    assert [float(lines[f"Cold {way}"].split()[0]) for way in ("charged", "delivered")] == approx([349, 444], abs=1)


@pytest.mark.parametrize(("scenario", "held"), [("paraffin-bed-cycle", "Heat"), ("nist-ice-day", "Cold")])
def test_charging_is_what_fills_the_store(summary, scenario, held):
    lines, energy = summary(scenario), abs(simulate(scenario)["E_sec"]) / 3.6e6
    charged, delivered, lost, change = (
        float(lines[title].split()[0])
        for title in (f"{held} charged", f"{held} delivered", "Lost to ambient", "Change of store")
    )
    assert charged == approx(energy.max(), rel=1e-3)
    assert charged - delivered - lost == approx(change, abs=1e-3 * charged)


def test_heat_in_and_out_add_up_both_circuits_across_blocks(monkeypatch):
    monkeypatch.setattr("tes_fmu.kernel.blocks.VALUES_IN_A_BLOCK", 2000)
    schedule = {"time [h]": [0, 1, 2, 3, 4], "m_flow_ref": [0.004, 0.004, 0, 0.003, 0], "m_flow_sec": [0.1] * 5}
    schedule |= {"T_sec_in": [233, 255, 255, 255, 255], "T_evap": [233, 233, 233, 263, 263], "quality": [0.5] * 5}
    result, row = simulate(schedule), row_of(schedule)
    flows = np.array([result["Q_flow_ref"], result["Q_flow_sec"]])
    for way, part in (("out", flows.clip(0)), ("in", (-flows).clip(0))):
        assert part.all(axis=0).any()
        assert row[f"E_heat_{way}"] == approx(60 * part[:, 1:].sum(), rel=1e-9)
        assert row[f"Q_flow_{way}_max"] == approx(part.sum(axis=0).max(), rel=1e-12)


def test_no_figure_depends_on_the_step(summary, tmp_path):
    usual = summary("partial")
    assert usual.pop("Simulated") == "3 h in 180 steps"
    for count, options in ((10800, ["1"]), (6, ["1800"]), (5, ["1h", "--plot", tmp_path / "run.svg"])):
        lines = summary("partial", "--step", *options)
        assert lines.pop("Simulated") == f"3 h in {count} steps; the figures are from 180 of up to 60 s"
        assert lines == usual
    assert row_of("partial", step=3600) == row_of("partial", step=7)


@pytest.mark.parametrize("method", ["paper", "reference"])
def test_the_printed_methods_keep_the_step_that_was_asked_for(summary, method):
    rows = simulate("partial", method=method, step=300)
    lines, row = (
        summary("partial", "--method", method, "--step", 300),
        row_of("partial", settings={"method": method}, step=300),
    )
    assert lines["Simulated"] == "3 h in 36 steps"
    assert lines["Charge ratio"].startswith("0.4053" if method == "paper" else f"{rows['charge_ratio'][-1]:.4f}")
    assert (row["charge_ratio_end"], row["Q_flow_ref_max"]) == (rows["charge_ratio"][-1], rows["Q_flow_ref"].max())


@pytest.mark.parametrize("step", [0.1, 0.25, 1, 7])
def test_steps_are_counted_as_they_are_taken(step):
    schedule = load_study({"time": [0.2, 0.5, 0.5000000001, 3.2, 9], "m_flow_ref": [0.01, 0, 0.01, 0, 0]})[0]
    assert count_steps(schedule, step) == len(list(steps(schedule, step)))


def test_a_sweeps_first_columns_keep_their_places():
    assert list(row_of("charge")).index("error") == 14
