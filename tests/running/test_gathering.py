"""Figures from long steps, against those that are added up from rows of 60 s. benchmarks/figures.py has more."""

import pytest
from figures import BOUNDS, Study, added_up, errors, gathered, plant, reset_plant, size_error
from pytest import approx
from support import slow

from tes_fmu import TankError, make_tank, simulate
from tes_fmu.cli import main
from tes_fmu.config.designs import make_design
from tes_fmu.kernel.engines import make_engine
from tes_fmu.running.derived_inputs import with_derived_inputs
from tes_fmu.running.figures.summary import summarize
from tes_fmu.running.scenarios import load_study, shipped_scenarios

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def unlimited(monkeypatch):
    """A short run takes strides as long as a year's."""
    monkeypatch.setattr("tes_fmu.running.figures.gathering.LEAST_STRIDES", 1)


def summary_of(study, engine="auto", **options):
    schedule, settings = load_study(*study)
    design = make_design(settings)
    return summarize(make_engine(design, engine), with_derived_inputs(schedule, design), **options)


def assert_close(study):
    found, plain = gathered(study), added_up(study)
    assert {name: error for name, error in errors(found, plain).items() if not error <= BOUNDS[name]} == {}
    for name, tolerance in (("charge_ratio", 0.003), ("T_bath", 0.1)):
        for end in ("min", "max", "end"):
            assert found[f"{name}_{end}"] == approx(plain[f"{name}_{end}"], abs=tolerance)
    assert found["E_load"] == approx(plain["E_load"], rel=1e-12)
    assert found["time_unmet"] == approx(plain["time_unmet"], rel=0.01, abs=300)
    moved = found["E_heat_in"] + found["E_heat_out"]
    net = found["E_heat_out"] - found["E_heat_in"] + found["E_ambient"]
    assert found["E_stored_change"] == approx(net, abs=1e-10 * moved)


@pytest.mark.parametrize("scenario", shipped_scenarios())
def test_a_short_run_has_the_figures_of_its_rows(scenario):
    assert max(errors(gathered(study := Study(scenario, None, {})), added_up(study)).values()) < 1e-9


@pytest.mark.parametrize("scenario", shipped_scenarios())
def test_shipped_scenarios_in_the_longest_strides(unlimited, scenario):
    assert_close(Study(scenario, None, {}))


@pytest.mark.parametrize("seed", [*range(12), 38, 116, *map(slow, range(12, 38))])
def test_random_plants_in_the_longest_strides(unlimited, seed):
    assert_close(plant(seed, 4))


@pytest.mark.parametrize(("seed", "days"), [(116, 7), slow(97, 91)])
def test_a_peak_inside_a_subinterval_and_a_material_that_remembers(seed, days):
    assert_close(plant(seed, days))


@pytest.mark.parametrize("seed", [0, 9, 44, *map(slow, range(1, 7))])
def test_the_size_is_that_of_short_steps(seed):
    assert size_error(plant(seed, 2), unmet=0) <= BOUNDS["Size"]


@pytest.mark.parametrize("unmet", [0, 1e3])
def test_a_size_that_the_first_minute_of_a_lower_set_point_sets(unmet):
    hours, sets = [0, 9, 14, 16, 24], [6, 6, 2, 2, 2]
    day = {"time [h]": hours, "load [kW]": [0, 40, 20, 0, 0], "T_sec_set [degC]": sets}
    day |= {"T_sec_in [degC]": [-5, 12, 12, 12, 12], "m_flow_sec": [4.5, 0, 0, 0, 0]}
    assert size_error(Study(day, "nrel-ice", {}), unmet) <= BOUNDS["Size"]


@pytest.mark.parametrize(
    ("make", "seed"),
    [
        (reset_plant, 0),
        slow(reset_plant, 1),
        (plant, 0),
        (plant, 1),
        (plant, 3),
        *(slow(plant, k) for k in range(4, 16)),
    ],
)
def test_both_engines_take_the_same_strides(unlimited, make, seed):
    compiled, python = (summary_of(make(seed, 1), engine) for engine in ("compiled", "python"))
    assert compiled.tally.longest_step > 1800
    assert compiled.tally.steps == python.tally.steps
    assert compiled.figures() == approx(python.figures(), rel=1e-6, abs=1e-3)


def year(load):
    hours = range(8761)
    rows = {"time [h]": hours, "load [kW]": [load(hour) * (8 <= hour % 24 < 20) for hour in hours]}
    rows |= {"T_sec_in [degC]": [-5 if hour % 24 < 8 else 12 for hour in hours], "T_sec_set [degC]": [6] * len(hours)}
    return Study(rows | {"m_flow_sec": [4.5 * (hour % 24 < 8) for hour in hours]}, "nrel-ice", {})


@pytest.mark.parametrize(
    ("hours", "loads", "inlets", "flows"),
    [
        pytest.param([9, 13, 14], [40, 40, 10], [0, 0, 0], [2, 2, 2], id="behind a pump"),
        pytest.param([9, 14, 14.02], [40, 0, 20], [285.15] * 3, [0, 0, 0], id="after a minute's rest"),
    ],
)
def test_the_size_holds_however_a_lower_set_point_comes(hours, loads, inlets, flows):
    day = {"time [h]": [0, *hours, 16, 24], "load [kW]": [0, *loads, 0, 0], "T_sec_set [degC]": [6, 6, 6, 2, 2, 2]}
    day |= {"T_sec_in": [268.15, *inlets, 285.15, 285.15], "m_flow_sec": [4.5, *flows, 0, 0]}
    assert size_error(Study(day, "nist-ice", {}), 0) <= BOUNDS["Size"]


def test_a_year_takes_about_a_stride_for_each_change():
    tally = summary_of(year(lambda hour: 20 + hour % 7)).tally
    assert (tally.duration, tally.E_unmet) == (8760 * 3600, 0)
    assert tally.steps < 8760


def test_a_run_ends_once_too_much_is_unmet(engine):
    tally = summary_of(year(lambda hour: 30 if hour < 48 else 300), most_unmet=1e6).tally
    assert 56 * 3600 < tally.duration < 57 * 3600


def test_a_load_that_changes_under_equal_inputs_counts(tmp_path):
    schedule = {"time [h]": [0, 100, 200], "load [kW]": [10, 30, 0], "T_sec_set": [279] * 3, "T_sec_in": [285] * 3}
    simulate(schedule, "nrel-ice", step="20h", controller=lambda *_: {"m_flow_sec": 0}, output=tmp_path / "shut.csv")
    assert gathered(Study(tmp_path / "shut.csv", "nrel-ice", {}))["E_unmet"] == approx(4000 * 3.6e6)


def test_an_error_has_the_row_and_the_minute_of_short_steps(engine, tmp_path):
    (path := tmp_path / "s.csv").write_text("time [h],T_ambient\n0,243\n1,200\n9000,200\n")
    study, messages = Study(path, None, {"bath.UA_ambient": 100}), []
    for run in (lambda: simulate(path, settings=study.settings), lambda: summary_of(study)):
        with pytest.raises(TankError, match=r"row 3, at time = \d+ s") as caught:
            run()
        messages.append(float(str(caught.value).partition("time = ")[2].split()[0]))
    assert messages[1] == approx(messages[0], abs=60)


def test_the_summary_says_how_many_strides_it_took(tmp_path, capsys):
    (tmp_path / "s.csv").write_text("time [d],m_flow_ref\n0,0.009\n100,0\n")
    printed = []
    for step in ("60", "1h"):
        assert main(["simulate", str(tmp_path / "s.csv"), "--step", step]) == 0
        printed.append(capsys.readouterr().out.partition(" steps; the figures are from "))
    assert [text[0].split()[-1] for text in printed] == ["144000", "2400"]
    assert printed[0][2] == printed[1][2]
    assert 2000 <= int(printed[0][2].split()[0]) < 2100


def test_a_tank_goes_on_from_the_end_of_its_strides(unlimited, engine):
    tank, schedule = make_engine(make_tank().design), load_study({"time": [0, 3600], "m_flow_ref": [0.009, 0]})[0]
    ends = [summarize(tank, schedule).figures()["charge_ratio_end"] for _ in range(2)]
    assert ends == approx(simulate("charge", step=3600)["charge_ratio"][1:3], abs=0.02)


def test_no_stride_passes_over_an_outlet_that_freezes(engine):
    """The first hour sets the peaks, so that nothing else halves the strides of the second."""
    schedule = {"time": [0, 3600, 8340, 3e7], "m_flow_ref": [0.02, 0.012, 0, 0], "m_flow_sec": [0.3, 0.01, 0, 0]}
    study = Study(schedule | {"T_sec_in": [260, 250, 250, 250]}, None, {"sec_coil.fluid": "INCOMP::MEG-48%"})
    for run in (lambda: simulate(study.schedule, settings=study.settings), lambda: summary_of(study)):
        with pytest.raises(TankError, match=r"at time = 7(080|140|200) s: .*would freeze"):
            run()
