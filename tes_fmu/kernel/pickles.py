"""What a pickle of a tank or of its state holds: plain data with a format number, which outlives any class."""

from collections.abc import Mapping
from typing import Any

from ..model.design import Design
from ..model.errors import TankError
from ..model.tank import State, with_valves
from ..model.variables import Inputs

FORMAT = 1
_RELEASED_FIELDS = ("design", "_wanted", "_engine", "output_names", "_start_h")


def plain_state(state: State) -> dict[str, Any]:
    state = with_valves(state)
    inputs = dict(zip(Inputs._fields, map(float, state.inputs)))
    return {"format": FORMAT, **state._asdict(), "inputs": inputs}


def state_from(plain: Mapping[str, Any]) -> State:
    _check_format(plain)
    fields = {name: plain[name] for name in State._fields if name in plain}
    return State(**fields)._replace(inputs=tuple(Inputs(**plain["inputs"])))


def plain_tank(design: Design, engine: str, state: State, attributes: dict[str, Any]) -> dict[str, Any]:
    """`attributes` are those that the user has put on it."""
    plain = {"design": design.to_plain(), "engine": engine, "state": plain_state(state), "attributes": attributes}
    return {"format": FORMAT, **plain}


def tank_from(plain: Mapping[str, Any]) -> tuple[Design, str, State, dict[str, Any]]:
    """The arguments of `plain_tank`."""
    if "_engine" in plain:  # from before the formats: the tank's own attributes, with the state in its engine's place
        attributes = {name: value for name, value in plain.items() if name not in _RELEASED_FIELDS}
        return plain["design"], plain["_wanted"], plain["_engine"], attributes
    _check_format(plain)
    return Design.from_plain(plain["design"]), plain["engine"], state_from(plain["state"]), plain["attributes"]


def _check_format(plain: Mapping[str, Any]) -> None:
    if plain.get("format") != FORMAT:
        raise TankError(
            f"The pickle has format {plain.get('format')!r}; this version reads format {FORMAT}. "
            "Is it from a later version?"
        )
