"""The daily cycle on which speed is measured."""

from tes_fmu.running.scenarios import load_study
from tes_fmu.schedules.schedule import Schedule

# Hour, refrigerant flow and secondary flow: past full by night and past empty by day.
DAY = ((0, 0.00918, 0.0), (8, 0.0, 0.0), (10, 0.0, 0.074), (18, 0.0, 0.0))


def daily_cycles(days: int) -> Schedule:
    rows = [(24 * day + hour, *flows) for day in range(days) for hour, *flows in DAY] + [(24 * days, 0.0, 0.0)]
    return load_study(dict(zip(("time [h]", "m_flow_ref", "m_flow_sec"), zip(*rows))))[0]
