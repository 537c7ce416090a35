"""What holds in every packed bed and ice-on-coil tank: balances, symmetry, and the refusal of bad input."""

import re
import warnings
from random import Random

import numpy as np
import pytest
from pytest import approx
from support import BED, COIL, log_uniform

from tes_fmu import TankError, make_tank
from tes_fmu.kernel.engines import Tank
from tes_fmu.model.steppers import trace
from tes_fmu.model.steppers.trace import MAX_PIECES, Trace

ENGINES = ("compiled", "python")
both_kinds = pytest.mark.parametrize("store", [BED, COIL], ids=["bed", "coil"])


def by_zone(outputs, ending):
    return [value for name, value in outputs.items() if name.startswith("zone") and name.endswith(ending)]


@both_kinds
@pytest.mark.parametrize("seed", range(4))
def test_energy_balances_through_reversals_and_rests(engine, store, seed):
    random = Random(seed)
    tank = make_tank(settings=store | {"bath.UA_ambient": seed % 2, "pcm.melting_range": 3 * (seed // 2)})
    fluid, start, throughput, by_the_host = tank.design.sec_fluid, tank.outputs["E_stored"], 0.0, 0.0
    for _ in range(25):
        dt, T_in = log_uniform(random, 0.1, 2e4), random.uniform(228, 258)
        flow = random.choice([-1, 0, 1]) * log_uniform(random, 1e-4, 3)
        tank.step(dt, m_flow_sec=flow, T_sec_in=T_in, T_ambient=258)
        out = tank.outputs
        throughput += dt * (abs(out["Q_flow_sec"]) + abs(out["Q_flow_ambient"]))
        by_the_host += dt * abs(flow) * np.diff(np.interp([T_in, out["T_sec_out"]], fluid.T, fluid.h))[0]
        assert out["E_stored"] - start == approx(out["E_sec"] + out["E_ambient"], abs=1e-9 * throughput)
        assert by_the_host == approx(out["E_sec"], abs=1e-9 * throughput)
        assert all(227.95 < T < 258.05 for T in (out["T_sec_out"], *by_zone(out, ("T_bath", "T_core"))))
        for mean in ("T_bath", "charge_ratio"):
            assert out[mean] == approx(np.mean(by_zone(out, mean)), rel=1e-12)
        assert out["layer[1].T"] == approx(np.mean(by_zone(out, "T_core")), rel=1e-12)


@both_kinds
def test_a_reversed_flow_gives_the_mirror_image(engine, store):
    forward, backward = make_tank(settings=store), make_tank(settings=store)
    for flow, T in ((0.05, 230), (-0.02, 250), (0.1, 235)):
        forward.step(1500, m_flow_sec=flow, T_sec_in=T)
        backward.step(1500, m_flow_sec=-flow, T_sec_in=T)
    ahead, behind = forward.outputs, backward.outputs
    assert by_zone(ahead, "charge_ratio") == by_zone(behind, "charge_ratio")[::-1]
    assert ahead["zone[1].T_bath"] < ahead["zone[2].T_bath"]
    assert (ahead["T_sec_out"], ahead["E_sec"], ahead["dp_sec"]) == approx(
        (behind["T_sec_out"], behind["E_sec"], -behind["dp_sec"])
    )


@both_kinds
def test_at_rest_the_inlet_does_not_matter(engine, store):
    tanks = [make_tank(settings=store) for _ in range(2)]
    for tank, T_in in zip(tanks, (0, 300)):
        tank.step(900, m_flow_sec=0.05, T_sec_in=230)
        tank.step(5000, T_sec_in=T_in)
        assert (tank.outputs["Q_flow_sec"], tank.outputs["dp_sec"]) == (0, 0)
    assert tanks[0].state.layer_h == approx(tanks[1].state.layer_h, rel=1e-9)


def test_the_outlet_of_tubes_stays_within_the_tanks_temperatures_after_a_jump(engine):
    tank = make_tank("nrel-ice", {"start.charge_ratio": 0.5})
    for _ in range(20):
        tank.step(1, m_flow_sec=8, T_sec_in=293.15)
        assert 273.14 < tank.outputs["T_sec_out"] < tank.outputs["T_bath"] + 0.1


def test_a_thermocline_stays_sharp_through_many_zones_in_one_step(engine):
    long, short = (make_tank("paraffin-bed", {"store.zones": 32}, engine=e) for e in (engine, "compiled"))
    for tank, steps in ((long, 1), (short, 360)):
        for _ in range(steps):
            tank.step(3600 / steps, m_flow_sec=0.006, T_sec_in=343)
    assert by_zone(long.outputs, "T_bath") == approx(by_zone(short.outputs, "T_bath"), abs=0.2)


def test_a_full_trace_keeps_its_integral_and_its_range():
    random, handed, time, integral = Random(0), Trace(), 0.0, 0.0
    for _ in range(5 * MAX_PIECES):
        span, (start, mean, end) = log_uniform(random, 1e-3, 100), (random.uniform(-1, 3) for _ in range(3))
        time, integral = time + span, integral + span * mean
        handed.append(time, start, mean, end)
    assert len(handed.pieces) <= MAX_PIECES
    assert handed.mean_and_end(0, time)[0] * time == approx(integral, rel=1e-12)
    assert all(-1 <= handed.lowest <= handed.move_to(t) <= handed.highest <= 3 for t in np.linspace(0, time, 999))


@pytest.mark.slow
def test_a_step_of_more_subintervals_than_a_trace_holds(monkeypatch):
    joins, join = [], Trace._join_neighbours
    monkeypatch.setattr(trace.Trace, "_join_neighbours", lambda self: joins.append(join(self)))
    settings = {"store.zones": 2, "capsule.layers": 600, "pcm.melting_range": 0, "pcm.melt_viscosity": 0}
    settings |= {"pcm.melt_expansion": 0, "pcm.T_melt": 333.15, "start.T": 333.15}
    compiled, python, short = (make_tank("paraffin-bed", settings, engine=e) for e in (*ENGINES, "compiled"))
    start = compiled.outputs["E_stored"]
    for tank, steps in ((compiled, 1), (python, 1), (short, 10)):
        for _ in range(steps):
            tank.step(16000 / steps, m_flow_sec=0.02, T_sec_in=343.15)
    assert joins
    assert compiled.outputs == approx(python.outputs, rel=1e-6, abs=1e-6)
    assert compiled.outputs["E_stored"] - start == approx(compiled.outputs["E_sec"], rel=1e-12)
    assert by_zone(compiled.outputs, "charge_ratio") == approx(by_zone(short.outputs, "charge_ratio"), abs=1e-3)


def one_message(action):
    """That both engines give."""
    messages = set()
    for engine in ENGINES:
        with pytest.raises(TankError) as caught:
            action(engine)
        messages.add(str(caught.value))
    assert len(messages) == 1, messages
    return messages.pop()


def names_all(message, words):
    return all(word in message for word in words.split(", "))


@pytest.mark.parametrize(
    ("tank", "parameters", "words"),
    [
        ("paraffin-bed", {"bed.cross_section": 0.002}, "bed.cross_section = 0.002, capsule.radius"),
        ("salt-slabs", {"bed.cross_section": 0.007}, "bed.cross_section = 0.007, capsule.thickness"),
        ("paraffin-bed", {"bed.cross_section": -1}, "bed.cross_section = -1"),
        ("paraffin-bed", {"pcm.melt_viscosity": -1}, "pcm.melt_viscosity = -1"),
        ("paraffin-bed", {"start.T": 270}, "start.T = 270, Water"),
        ("paraffin-bed", {"pcm.T_melt": 390}, "pcm.T_melt = 390, Water"),
        ("nrel-ice", {"pcm.mass": 80}, "pcm.mass = 80, sec_coil.pipes, sec_coil.length, sec_coil.inner_radius"),
        ("nrel-ice", {"pcm.mass": 0}, "pcm.mass = 0"),
        ("nrel-ice", {"sec_coil.coil_diameter": 0.015}, "sec_coil.coil_diameter = 0.015, sec_coil.inner_radius"),
    ],
)
def test_bad_parameters_are_refused_by_name(tank, parameters, words):
    """A host sets them after the build, so each engine must check them itself."""
    design = make_tank(tank).design.with_parameters(parameters)
    message = one_message(lambda engine: Tank(design, engine))
    assert names_all(message, words), message
    assert one_message(lambda engine: make_tank(tank, parameters, engine=engine)) == message


@pytest.mark.parametrize(
    ("tank", "settings", "words"),
    [
        (None, {"store.kind": "packed bed"}, "store.kind, packed_bed"),
        (None, {"store.zones": 2}, "store.zones = 2, store.kind"),
        (None, {"store.kind": "ice_on_coil"}, "pcm.mass"),
        *(("paraffin-bed", {"store.zones": zones}, f"store.zones = {zones}") for zones in (0, 2.5, 201)),
        *(
            (tank, {"method": method}, f"method = {method}, store.kind")
            for tank in ("salt-slabs", "nist-ice")
            for method in ("paper", "reference")
        ),
        (None, {"method": "reference", "pcm": {"melt_viscosity": 1, "melt_expansion": 1e-3}}, "pcm.melt_viscosity"),
    ],
)
def test_bad_choices_are_refused_by_name(tank, settings, words):
    message = one_message(lambda engine: make_tank(tank, settings, engine=engine))
    assert names_all(message, words), message


LOSSY = {"bath.UA_ambient": 500}


@pytest.mark.parametrize(
    ("tank", "inputs", "words"),
    [
        ("paraffin-bed", {"m_flow_ref": 0.01}, "m_flow_ref = 0.01, store.kind = packed_bed"),
        ("nist-ice", {"m_flow_ref": 0.01}, "m_flow_ref = 0.01, store.kind = ice_on_coil"),
        ("paraffin-bed", {"m_flow_sec": -0.1, "T_sec_in": 270}, "T_sec_in = 270, Water"),
        ("paraffin-bed", {"m_flow_sec": 0.1, "T_sec_in": 390}, "T_sec_in = 390, Water"),
        ("nist-ice", {"m_flow_sec": 1, "T_sec_in": 250}, "T_sec_in = 250, MPG"),
        ("nist-ice", {"m_flow_sec": float("nan")}, "m_flow_sec"),
        ("nist-ice", {"m_flow_sec": -1e6}, "m_flow_sec = -1000000"),
        ("paraffin-bed", {"T_ambient": 250}, "T_bath, freezing point, Water"),
        ("paraffin-bed", {"T_ambient": 399}, "T_bath, boiling point, Water"),
        ("paraffin-bed", {"m_flow_sec": -0.01, "T_sec_in": 300, "T_ambient": 250}, "T_bath, freezing point, Water"),
        ("nist-ice", {"T_ambient": 240}, "T_bath, freezing point, MPG"),
        ("ice-store", {"m_flow_sec": -1}, "m_flow_sec = -1"),
    ],
)
def test_a_refused_step_loses_no_state(tank, inputs, words):
    good = {"m_flow_sec": 0.1, "T_sec_in": 285}
    tanks = {engine: make_tank(tank, LOSSY, engine=engine) for engine in ENGINES}
    for each in tanks.values():
        each.step(600, **good)
    twins = {engine: each.copy() for engine, each in tanks.items()}
    message = one_message(lambda engine: tanks[engine].step(1e7, **inputs))
    assert names_all(message, words), message
    for refused, twin in zip(tanks.values(), twins.values()):
        assert (refused.state, refused.outputs) == (twin.state, twin.outputs)
        for each in (refused, twin):
            each.step(600, **good)
        assert refused.state == twin.state


@pytest.mark.parametrize(
    ("tank", "key", "value"),
    [
        ("paper", "bed.cross_section", 1),
        ("paper", "pcm.mass", 10),
        ("paper", "sec_coil.coil_diameter", 1),
        ("paraffin-bed", "sec_coil.fluid", "INCOMP::MEG[0.3]"),
        ("paraffin-bed", "ref_coil.pipes", 3),
        ("paraffin-bed", "pcm.mass", 10),
        ("nist-ice", "capsule.radius", 0.01),
        ("nist-ice", "bath.mass", 5),
        ("nist-ice", "bath.fluid", "Water"),
        ("nist-ice", "bath.film_factor", 5),
        ("nist-ice", "bed.cross_section", 1),
    ],
)
def test_a_key_of_another_kind_draws_a_warning_and_changes_nothing(tank, key, value):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        plain = make_tank(tank)
    with pytest.warns(UserWarning, match=f"has no use for {re.escape(key)};"):
        assert make_tank(tank, {key: value}).design == plain.design


def test_half_a_description_of_the_melt_draws_a_warning():
    with pytest.warns(UserWarning, match=r"both pcm\.melt_viscosity and pcm\.melt_expansion"):
        make_tank(settings={"pcm.melt_viscosity": 0.005})
