"""A tank that something else reaches for during a step: another thread, or a signal."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import BED

from tes_fmu import TankError, make_tank, simulate
from tes_fmu.kernel.blocks import KernelRun
from tes_fmu.kernel.engines import make_engine
from tes_fmu.running.figures.summary import summarize
from tes_fmu.running.scenarios import load_study

LARGE, COLD = BED | {"store.zones": 20, "capsule.layers": 500}, {"m_flow_sec": 0.05, "T_sec_in": 230.0}


def test_threads_that_share_a_tank_step_it_in_turn(engine):
    shared, alone = make_tank(settings=BED), make_tank(settings=BED)
    count, inputs = 200 if engine == "compiled" else 10, {"m_flow_sec": 0.02, "T_sec_in": 235.0}

    def work(_):
        for _ in range(count):
            shared.step(30, **inputs)
            assert shared.outputs["E_sec"] <= shared.state.E_sec

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(work, range(4)))
    finally:
        sys.setswitchinterval(interval)
    for _ in range(4 * count):
        alone.step(30, **inputs)
    assert shared.state == alone.state


@pytest.fixture
def soon():
    """soon(handler) calls it once the process has used a little more CPU time."""
    if not hasattr(signal, "setitimer"):
        pytest.skip("needs a timer that signals")
    before = signal.getsignal(signal.SIGVTALRM)

    def start(handler, after=0.05):
        signal.signal(signal.SIGVTALRM, handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, after)

    yield start
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, before)


def test_ctrl_c_ends_a_long_step_and_loses_no_state(engine, soon):
    tank = make_tank(settings=LARGE)
    before, twin = tank.state, tank.copy()
    for _ in range(2):
        soon(signal.default_int_handler)
        with pytest.raises(KeyboardInterrupt):
            tank.step(86400, **COLD)
        assert tank.state == before
    for each in (tank, twin):
        each.step(1e-3, **COLD)
    assert tank.state == twin.state != before


def test_ctrl_c_ends_a_long_step_of_a_schedule(soon, monkeypatch):
    run = KernelRun.blocks
    monkeypatch.setattr(KernelRun, "blocks", lambda *given: (soon(signal.default_int_handler), run(*given))[1])
    with pytest.raises(KeyboardInterrupt) as caught:
        simulate({"time": [0, 86400]} | {name: [x, x] for name, x in COLD.items()}, settings=LARGE, step=86400)
    assert "refuse" in [entry.name for entry in caught.traceback]  # the kernel gave up, and did not run to its end


def test_a_signal_handler_cannot_step_a_tank_that_is_in_a_step(soon):
    tank = make_tank(settings=LARGE, engine="compiled")
    soon(lambda *_: tank.step(1))
    with pytest.raises(TankError, match="in the middle of a step"):
        tank.step(86400, **COLD)


def test_ctrl_c_in_a_stride_is_not_taken_for_its_failure(soon, monkeypatch):
    """The first period is a millisecond at rest, and the valve lets the second begin with a stride."""
    monkeypatch.setattr("tes_fmu.running.figures.gathering.LEAST_STRIDES", 1)
    schedule = {"time": [0, 1e-3, 86400], "m_flow_sec": [0, 0.05, 0], "T_sec_in": [230] * 3, "T_sec_set": [245] * 3}
    tank, schedule = make_engine(make_tank(settings=LARGE).design), load_study(schedule)[0]
    soon(signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt) as caught:
        summarize(tank, schedule)
    assert "refuse" in [entry.name for entry in caught.traceback]
    assert tank.state.E_sec == 0  # it did not go on in shorter strides
