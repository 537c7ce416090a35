"""A tank that something else reaches for during a step: another thread, or a signal."""

import sys
from concurrent.futures import ThreadPoolExecutor

from support import BED

from tes_fmu import make_tank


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
