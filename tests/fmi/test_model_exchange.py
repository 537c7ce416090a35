from random import Random

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from pytest import approx
from solver_host import CONVECTION, ERROR, STORES, Host, python_rates, status_of
from support import BED, COIL
from workloads import daily_cycles

from tes_fmu import TankError, build_fmu, make_tank, simulate
from tes_fmu.export.fmu import build_check
from tes_fmu.export.fmu.description import Kind
from tes_fmu.hosting.model_exchange import solve_with_cvode
from tes_fmu.model.system import System
from tes_fmu.running.scenarios import PAPER_SCENARIOS, load_study
from tes_fmu.validation.accuracy import converged, largest_errors

CURVE = {"pcm.material": "Rubitherm SP-30", "capsule.shape": "slab", "capsule.count": 26}
LOSSES = {"bath.UA_ambient": 2}


def as_columns(result):
    return {name: result[name] for name in result.dtype.names}


@pytest.mark.parametrize("scenario", PAPER_SCENARIOS)
def test_cvode_matches_the_converged_data(built, scenario):
    fmu, (schedule, start) = built("model_exchange"), load_study(scenario)
    assert validate_fmu(str(fmu)) == []
    result = as_columns(solve_with_cvode(fmu, schedule.periods(), 60, schedule.duration, start_values=start))
    assert set(result["time"]) >= set(converged(scenario)["time"])
    points, kelvin = largest_errors(result, converged(scenario))
    print(f"largest error: {points:.2f} points, {kelvin:.3f} K")
    assert points <= 0.3
    assert kelvin <= 0.1


@pytest.mark.parametrize("build", [{}, pytest.param(CURVE, marks=pytest.mark.slow)])
@pytest.mark.parametrize("interval", [900, 3600])
def test_a_week_past_full_and_past_empty_does_not_chatter(built, build, interval):
    schedule, calls = daily_cycles(7), []
    result = solve_with_cvode(
        built("model_exchange", **build),
        schedule.periods(),
        interval,
        schedule.duration,
        fmi_call_logger=lambda m: calls.append(m[:18]),
    )
    print(f"{calls.count('fmi2GetDerivatives')} evaluations")
    assert calls.count("fmi2GetDerivatives") < 7 * 5000
    assert calls.count("fmi2EnterEventMode") <= len(schedule.time)  # only where the inputs change
    for day in range(7):
        charge = result["charge_ratio"][(result["time"] // 86400) == day]
        assert (charge.min(), charge.max()) == approx((0, 1), abs=1e-4)
    # The solver holds each energy to 1e-4 of its nominal 1e6 J.
    assert result["E_stored"] - result["E_stored"][0] == approx(result["E_ref"] + result["E_sec"], abs=100)
    stepped = simulate({"time": schedule.time, **schedule.inputs}, settings=build, step=interval)
    assert largest_errors(as_columns(result), stepped)[0] <= 0.5


def test_a_bath_that_freezes_is_an_error(built, capsys):
    schedule = load_study({"time": [0, 1e5], "m_flow_ref": [0.05] * 2, "p_ref": [4e4] * 2})[0]
    with pytest.raises(FMICallException):
        solve_with_cvode(built("model_exchange"), schedule.periods(), 600, 1e5)
    assert "has reached the freezing point" in capsys.readouterr().out


@pytest.mark.parametrize("build", [CURVE, *STORES.values()])
def test_derivatives_are_those_of_the_python_network(built, build):
    host, random = Host(built("model_exchange", **build), LOSSES), Random(7)
    system = System(make_tank(settings=build | LOSSES).design)
    for _ in range(100):
        knowns = host.random_knowns(random)
        host.set(knowns)
        assert host.vector("getDerivatives") == approx(python_rates(system, knowns), rel=1e-9, abs=1e-9)
        assert list(host(knowns).values())[len(host.outputs) :] == list(host.vector("getDerivatives"))


def test_derivatives_do_not_jump_where_a_layer_starts_or_ends_melting(built):
    host, random = Host(built("model_exchange"), LOSSES), Random(8)
    for _ in range(200):
        knowns, layer, kink = host.random_knowns(random), random.choice(host.states[:10]), random.choice([0, 145e3])
        below, above = (host(knowns | {layer: kink + side}) for side in (-1e-7, 1e-7))
        assert below == approx(above, rel=1e-5, abs=1e-3)


def rare_knowns(host, random, trial, has_stream):
    """What chance alone would seldom give."""
    layers, baths = ([name for name in host.states if word in name] for word in ("layer", "bath"))
    flow, knowns = random.choice([0.5, -0.5]) if has_stream else 0.5, {}
    if trial % 2:  # convection joins all layers where each is partly molten
        knowns |= {name: random.uniform(1.3e5, 1.45e5) for name in layers}
    if trial % 4 < 2:  # a warm store whose valve throttles
        knowns |= {name: random.uniform(3e4, 6e4) for name in baths}
        knowns |= {"m_flow_sec": flow, "T_sec_in": 240, "T_sec_set": 243}
    if trial % 8 == 2:  # a front at any depth, behind melt that a warm flow heats
        front = trial // 8 % 10
        knowns |= {name: np.interp(k % 10 - front, [-1, 0, 1], [-1e3, 7e4, 1.5e5]) for k, name in enumerate(layers)}
        knowns |= dict.fromkeys(baths, 6e4) | {"m_flow_sec": flow, "T_sec_in": 265, "T_sec_set": 0}
    if trial % 8 == 6 and has_stream:  # a flow that is turning, and a refrigerant inlet that is cut to its range
        knowns |= {"m_flow_sec": -5e-5, "T_sec_set": 0, "h_ref_in": 0}
    return knowns


@pytest.mark.parametrize("store", [*STORES.values(), pytest.param(BED | {"store.zones": 6}, marks=pytest.mark.slow)])
def test_declared_dependencies_are_exactly_the_true_ones(built, store):
    fmu, random = built("model_exchange", **store), Random(9)
    hosts = [Host(fmu, LOSSES), Host(fmu, LOSSES | CONVECTION | {"pcm.melting_range": 3})]
    host, found = hosts[0], {name: set() for name in hosts[0].unknowns}
    references = host.references(host.unknowns)
    for trial in range(80):
        host = hosts[trial % 2]
        knowns = host.random_knowns(random) | rare_knowns(host, random, trial, bool(store))
        before = np.array(list(host(knowns).values()))
        for known, value in knowns.items():
            host.set({known: value * 1.001 + 1e-3 * (known != "T_sec_set")})
            for changed in np.flatnonzero(~np.isclose(host.fmu.getReal(references), before, 1e-10, 1e-10)):
                found[host.unknowns[changed]].add(known)
            host.set({known: value})
    unknowns = host.description.outputs + host.description.derivatives
    declared = {u.variable.name: {known.name for known in u.dependencies} for u in unknowns}
    assert {name: knowns ^ declared[name] for name, knowns in found.items() if knowns != declared[name]} == {}


@pytest.mark.parametrize("store", STORES)
def test_directional_derivatives_agree_with_differences_of_the_python_model(built, store):
    host, random, errors = Host(built("model_exchange", **STORES[store]), LOSSES), Random(10), []
    system, rates = System(make_tank(settings=STORES[store] | LOSSES).design), host.unknowns[len(host.outputs) :]
    for _ in range(12):
        knowns = host.random_knowns(random)
        before, movable = host(knowns), [name for name, value in knowns.items() if value]
        directions = [{name: 1.0} for name in random.sample(movable[:-6], 3) + movable[-6:]]
        directions.append({name: random.uniform(-1, 1) * knowns[name] for name in movable})
        for seeds in directions:
            step = 1e-6 * min(abs(knowns[name] / seed) for name, seed in seeds.items())
            below, above = (
                python_rates(system, knowns | {name: knowns[name] + side * seed for name, seed in seeds.items()})
                for side in (-step, step)
            )
            expected, rounding = (above - below) / (2 * step), 1e-10 * np.abs(above).max() / step
            actual = np.array(list(host.slopes(rates, seeds).values()))
            errors.append(np.abs(actual - expected).max() / (np.abs(expected).max() + rounding))
        assert host.get(host.unknowns) == before
    print(f"{len(errors)} directions; median and largest error: {np.median(errors):.1g}, {max(errors):.1g}")
    assert max(errors) < 1e-4


def test_directional_derivatives_of_outputs_at_rest_and_at_the_start(built):
    host = Host(built("model_exchange"), LOSSES, initialize=False)
    host.fmu.enterInitializationMode()
    assert host.slopes(["T_bath", "Q_flow_ambient"], {"start.T": 3}) == approx({"T_bath": 3, "Q_flow_ambient": 6})
    host.fmu.exitInitializationMode()
    assert host["T_bath"] == 243.15
    assert host.slopes(["E_stored", "E_ref", "T_ref_in"], {"bath.h": 1, "E_ref": 4}) == approx(
        {"E_stored": -host["bath.mass"], "E_ref": 4, "T_ref_in": 0}
    )
    # A vanishing flow leaves at the bath's temperature, and valves that are off stay so.
    assert host.slopes(["Q_flow_ref"], {"m_flow_ref": 1})["Q_flow_ref"] == approx(host["h_ref_out"] - 255000)
    host.set({"m_flow_ref": 0.01, "m_flow_sec": 0.1})
    assert set(host.slopes(host.unknowns, {"superheat_set": 1, "T_sec_set": 1}).values()) == {0}
    for seeds in ({"start.T": 1}, {"T_bath": 1}, {"der(bath.h)": 1}, {"bath.h": np.nan}):
        assert status_of(host.slopes, ["T_bath"], seeds) == ERROR


@pytest.mark.slow
def test_many_zones_build_with_a_small_description(tmp_path):
    settings = COIL | {"store.zones": 100}
    report = build_fmu(output=tmp_path / "a.fmu", settings=settings, native=True, model_exchange=True)
    assert "Compared the derivatives" in report
    host = Host(tmp_path / "a.fmu")
    assert (tmp_path / "a" / "modelDescription.xml").stat().st_size < 2e6
    knowns = host.random_knowns(Random(11)) | {"m_flow_sec": 0.1}
    expected = python_rates(System(make_tank(settings=settings).design), knowns)
    assert list(host(knowns).values())[len(host.outputs) :] == approx(expected, rel=1e-8, abs=1e-8)


def test_the_check_of_a_build_with_many_states_notices_other_equations(built, monkeypatch):
    monkeypatch.setattr(build_check, "MOST_SOLVED_STATES", 0)
    fmu, kind = built("model_exchange", **BED), Kind.MODEL_EXCHANGE
    assert "Compared the derivatives" in build_check.check_fmu(fmu, make_tank(settings=BED).design, kind, False)
    with pytest.raises(TankError, match="in a derivative"):
        build_check.check_fmu(fmu, make_tank(settings=BED | {"pcm.k_solid": 0.3}).design, kind, False)
