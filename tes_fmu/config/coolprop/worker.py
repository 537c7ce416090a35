"""Answers `process.py`: a line of JSON in, a line of JSON out, until its input ends."""

import json
import sys
from typing import Any

from ...model.errors import TankError
from .liquids import tabulate_liquid


def answer(kind: str, key: str, name: str) -> dict[str, Any]:
    """A liquid's table needs no numpy, so the others are imported late."""
    if kind == "liquid":
        return vars(tabulate_liquid(key, name))
    from .catalogue import catalogue
    from .refrigerants import tabulate_refrigerant

    return catalogue() if kind == "catalogue" else vars(tabulate_refrigerant(key, name))


def serve() -> None:
    for line in sys.stdin:
        reply: dict[str, object]
        try:
            reply = {"table": answer(*json.loads(line))}
        except TankError as error:
            reply = {"refusal": str(error)}
        print(f"\n{json.dumps(reply)}", flush=True)
