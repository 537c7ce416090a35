"""Gathered figures against those of 60 s steps, on seeded random stores: python benchmarks/figures.py

The plain figures are added up here, from the rows of a run. It exits non-zero if a plant's miss a bound.
"""

import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from random import Random
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from random_steps import random_inputs, random_tank, spread
from verdict import verdict

from tes_fmu import TankError, make_tank, simulate, size, sweep
from tes_fmu.config.materials import library
from tes_fmu.model.variables import Inputs
from tes_fmu.study.describing.contents import contents
from tes_fmu.validation.accuracy import Table

BOUNDS = {"Energies": 0.1, "Peaks": 2.0, "Unmet load": 0.1, "Size": 1.0}  # %
TANKS = ("paper", "ice-store", "nrel-ice", "nist-ice", "paraffin-bed", "salt-slabs")
ENERGIES = ("E_heat_in", "E_heat_out", "E_ref", "E_sec", "E_ambient", "E_stored_change")
PEAKS = ("Q_flow_ref_max", "Q_flow_sec_min", "Q_flow_in_max", "Q_flow_out_max")
FIRST_SEED = 1000  # the limits of strides were chosen on lower ones
_LEAST_STRIDES = "tes_fmu.running.figures.gathering.LEAST_STRIDES"


class Study(NamedTuple):
    schedule: Any
    tank: str | None
    settings: dict[str, object]


def plant(seed: int, days: int) -> Study:
    """A shipped store with other zones, layers, losses, hysteresis and supercooling: charged by night, then loaded."""
    random = Random(seed)
    design = make_tank(tank := random.choice(TANKS)).design
    p, latent = design.parameters, contents(design)["E_latent"]
    settings: dict[str, object] = {
        "bath.UA_ambient": random.choice([0, latent / 86400 / 20 * spread(random, 0.005, 0.1)]),
        "start.charge_ratio": random.choice([0, 1, random.random()]),
        "pcm.supercooling": random.choice([0, 0, spread(random, 0.3, 3)]),
        "capsule.layers": random.choice([10, 10, 5, 20]),
        "store.zones": 1 if design.has_coils else random.choice([1, 2, 4, 8]),
        **{key: p[key] * spread(random, 0.5, 2) for key in ("pcm.k_solid", "pcm.k_liquid")},
    }
    if random.random() < 0.5:
        material = random.choice([name for name, entry in library().items() if "freezing_curve" in entry])
        settings |= {"pcm.material": material, "pcm.T_melt": p["pcm.T_melt"], "pcm.hysteresis": 1}
    T_melt = p["pcm.T_melt"]
    sign, to_charge, to_supply, to_return = -1 if T_melt > 295 else 1, *(random.uniform(k, k + 4) for k in (4, 2, 9))
    peak, flow = latent / 36000 * spread(random, 0.3, 2), latent / 36000 / 3500 / to_charge * spread(random, 0.7, 4)
    direction, superheat = random.choice([0, 0, 1, 1 if design.has_coils else -1]), random.choice([0, 2])
    hours_held, rows, load = random.choice([1, 1, 12]), [], 0.0
    for hour in range(24 * days + 1):
        if hour % 24 in range(9, 20, hours_held):
            load = peak * random.uniform(0.3, 1) * (random.random() < 0.9)
        row = {"time [h]": hour, "load": sign * load * (9 <= hour % 24 < 20), "T_sec_set": T_melt + sign * to_supply}
        row |= {"T_sec_in": T_melt + sign * to_return, "m_flow_sec": 0.0}
        if row["load"] and direction:
            row |= {"T_sec_in": 0.0, "m_flow_sec": direction * peak / 3500 / (to_return - to_supply)}
        if tank == "paper":
            row |= {"m_flow_ref": 0.012 * (hour % 24 < 8), "superheat_set": superheat}
        elif hour % 24 < 8:
            row |= {"T_sec_in": T_melt - sign * to_charge, "m_flow_sec": flow}
        rows.append(row)
    return Study(rows, tank, settings)


def reset_plant(seed: int, days: int) -> Study:
    """An ice tank whose set point changes with each hour's load, so that a period's first minute can set its size."""
    random = Random(seed)
    peak, lowest, rows = random.uniform(20, 60), random.choice([2, 3, 4]), []
    for hour in range(24 * days + 1):
        load, is_charging = peak * random.choice([random.uniform(0.1, 1), 1]) * (9 <= hour % 24 < 20), hour % 24 < 9
        row = {"time [h]": hour, "load [kW]": load, "T_sec_set [degC]": lowest + random.choice([0, 1, 2])}
        rows.append(row | {"T_sec_in [degC]": -5 if is_charging else 12, "m_flow_sec": 4.5 * is_charging})
    return Study(rows, random.choice(["nrel-ice", "nist-ice"]), {})


def anything(seed: int, days: int) -> Study:
    """A tank of random_steps.py, in which no part need suit another, under inputs down to 0.01 K from melting."""
    random = Random(seed)
    settings, scale = random_tank(random)
    design, times = make_tank(settings=settings).design, [0.0]
    while times[-1] < 86400 * days:
        times.append(times[-1] + random.choice([900, 3600, 3600, spread(random, 300, 40000)]))
    columns = zip(*(random_inputs(random, design, scale) for _ in times))
    return Study({"time": times, **dict(zip(Inputs._fields, columns))}, None, settings)


def gathered(study: Study, engine: str = "auto") -> dict[str, Any]:
    with ThreadPoolExecutor(1) as pool:
        return sweep(
            study.schedule, {"method": [0]}, study.tank, settings=study.settings, executor=pool, engine=engine
        )[0]


def added_up(study: Study) -> dict[str, float]:
    rows = simulate(study.schedule, study.tank, settings=study.settings)
    dt, flows = np.diff(rows["time"]), np.array([rows["Q_flow_ref"], rows["Q_flow_sec"]])
    load = rows["load"][:-1] if "load" in rows else 0 * dt
    figures = {name: rows[name][-1] for name in ("E_ref", "E_sec", "E_ambient")}
    for way, part in (("out", flows.clip(0).sum(0)), ("in", (-flows).clip(0).sum(0))):
        figures |= {f"E_heat_{way}": part[1:] @ dt, f"Q_flow_{way}_max": part.max()}
    for name in ("charge_ratio", "T_bath", "Q_flow_ref", "Q_flow_sec", "dp_sec"):
        figures |= {f"{name}_min": rows[name].min(), f"{name}_max": rows[name].max()}
        figures[f"{name}_end"] = rows[name][-1]
    lacking = (np.sign(load) * (load + flows[1, 1:])).clip(0)
    figures |= {"E_load": abs(load) @ dt, "E_unmet": lacking @ dt, "time_unmet": dt[lacking > 1e-3 * abs(load)].sum()}
    return figures | {"E_stored_change": rows["E_stored"][-1] - rows["E_stored"][0]}


def errors(found: Mapping[str, Any], plain: Mapping[str, float]) -> dict[str, float]:
    """In %: of the largest energy, of each peak that is a thousandth of the largest or more, and of the load."""

    def error(name: str, least: float) -> float:
        return float(100 * abs(found[name] - plain[name]) / max(abs(plain[name]), least, 1e-9))

    energy, peak = (max(abs(plain[name]) for name in names) for names in (ENERGIES, PEAKS))
    return {
        "Energies": max(error(name, energy) for name in ENERGIES),
        "Peaks": max(error("dp_sec_max", 0.0), *(error(name, 1e-3 * peak) for name in PEAKS)),
        "Unmet load": error("E_unmet", plain["E_load"]),
    }


def size_error(study: Study, unmet: float) -> float:
    """In %. It is NaN if neither finds a size, and infinite if only one does."""
    scales = []
    for least_strides in (1, 10**9):
        with patch(_LEAST_STRIDES, least_strides):
            try:
                scales.append(size(study.schedule, study.tank, settings=study.settings, unmet=unmet).scale)
            except TankError:
                scales.append(np.inf)
    return float(100 * abs(scales[0] - scales[1]) / min(scales))


def _errors_of(make: Callable[[int, int], Study], days: int, seed: int) -> dict[str, float]:
    warnings.simplefilter("ignore")
    study = make(FIRST_SEED + seed, days)
    found = errors(gathered(study), plain := added_up(study))
    if days == 7 and seed < 60:
        found["Size"] = size_error(study, (0, 1e-6, 1e-4, 0.01)[seed % 4] * plain["E_load"])
    return found


CASES = ((plant, 7, 200), (plant, 91, 100), (reset_plant, 7, 60), (anything, 3, 200), (anything, 30, 100))


def main() -> int:
    table = Table(
        "Gathered figures against 60 s steps: the largest error in %, and how many exceed the bound", [["", *BOUNDS]]
    )
    with ProcessPoolExecutor() as pool:
        for make, days, count in CASES:
            found, title = list(pool.map(partial(_errors_of, make, days), range(count))), f"{count} × {make.__name__}"
            table.rows.append([f"{title}, {days} days"])
            for name, bound in BOUNDS.items():
                values = [each[name] for each in found if not np.isnan(each.get(name, np.nan))]
                over = sum(value > bound for value in values)
                table.rows[-1].append(f"{max(values):.3f} ({over} of {len(values)})" if values else "")
                table.require(not over or make is anything, f"{title}, {days} days: {name} over {bound:g} %")
    return verdict([table])


if __name__ == "__main__":
    raise SystemExit(main())
