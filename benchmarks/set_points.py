"""What the valves cost: a year under set points against the same year without. speed.py runs it."""

from time import process_time

from verdict import verdict

from tes_fmu import make_tank
from tes_fmu.config.designs import make_design
from tes_fmu.kernel.engines import make_engine
from tes_fmu.running.scenarios import load_study
from tes_fmu.running.steps import result_blocks
from tes_fmu.validation.accuracy import Table

MOST = 3.0
_ICE = {"T_sec_in [degC]": (-5, 12, 12, 12), "T_sec_set [degC]": (-5, 6, 6, 6)}
# By tank: the inputs from 0, 9, 10 and 20 h of each day.
DAYS: dict[str, dict[str, tuple[float, ...]]] = {
    "paper": {
        "m_flow_ref": (0.02, 0, 0, 0),
        "superheat_set": (4,) * 4,
        "m_flow_sec": (0, 0, 0.02, 0),
        "T_sec_set": (250,) * 4,
    },
    "nist-ice": {"m_flow_sec": (2.5, 0, 1.0, 0), **_ICE},
    "paraffin-bed": {
        "m_flow_sec": (0.03, 0, -0.005, 0),
        "T_sec_in [degC]": (70, 70, 35, 35),
        "T_sec_set [degC]": (70, 70, 45, 45),
    },
}


def year_of(tank: str, step: float, with_set_points: bool, days: int = 365) -> float:
    """Seconds of CPU."""
    columns: dict[str, list[object]] = {"time [h]": [24 * day + hour for day in range(days) for hour in (0, 9, 10, 20)]}
    for name, values in DAYS[tank].items():
        if with_set_points or "_set" not in name:
            columns[name] = list(values * days)
    if "T_sec_set [degC]" in columns:  # while it charges, the whole flow passes the store
        columns["T_sec_set [degC]"][::4] = ["off"] * days
    schedule, settings = load_study(columns, tank)
    engine = make_engine(make_design(settings), "compiled")
    started = process_time()
    for _ in result_blocks(engine, schedule, step):
        pass
    return process_time() - started


def cost_of_set_points(days: int = 365) -> Table:
    make_tank()
    table = Table(
        "A year under set points, against one without", [["Tank", "Step", "Without, s", "With, s", "Ratio", "Bound"]]
    )
    for tank in DAYS:
        for step in (60, 900, 3600):
            without, held = map(min, zip(*([year_of(tank, step, on, days) for on in (False, True)] for _ in range(3))))
            table.rows.append(
                [f"`{tank}`", f"{step} s", f"{without:.2f}", f"{held:.2f}", f"{held / without:.2f}", f"{MOST:g}"]
            )
            table.require(held <= MOST * without, f"{tank}, {step} s: set points cost over {MOST:g} times")
    return table


if __name__ == "__main__":
    raise SystemExit(verdict([cost_of_set_points()]))
