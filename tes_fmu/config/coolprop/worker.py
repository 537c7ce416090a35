"""Answers `process.py`: a line of JSON in, a line of JSON out, until its input ends."""

import json
import sys
from dataclasses import asdict
from typing import Any

from ...model.errors import TankError
from .catalogue import catalogue
from .liquids import tabulate_liquid
from .refrigerants import tabulate_refrigerant


def answer(kind: str, key: str, name: str) -> dict[str, Any]:
    if kind == "catalogue":
        return catalogue()
    return asdict((tabulate_liquid if kind == "liquid" else tabulate_refrigerant)(key, name))


def serve() -> None:
    for line in sys.stdin:
        reply: dict[str, object]
        try:
            reply = {"table": answer(*json.loads(line))}
        except TankError as error:
            reply = {"refusal": str(error)}
        print(f"\n{json.dumps(reply)}", flush=True)
