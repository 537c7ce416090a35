"""Runs CoolProp in a process of its own.

Its reference states, mixing rules and options belong to the whole process, and cannot all be read back. Only so does
a table neither depend on what the calling program has set, nor change that.
"""

import atexit
import json
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from ...model.errors import TankError

# CoolProp's package would load every refrigerant as it is imported. Its core alone loads them when one is asked for.
_START = (
    "import importlib.util as util, json, sys; sys.path[:] = json.loads(input());"
    "sys.modules['CoolProp'] = util.module_from_spec(util.find_spec('CoolProp'));"
    f"from {__package__}.worker import serve; serve()"
)


class Worker:
    """Started on the first request and then kept, because its start takes longer than most tables."""

    def __init__(self) -> None:
        self._lock, self._open = threading.Lock(), ExitStack()
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, *request: str) -> dict[str, Any]:
        with self._lock:
            try:
                reply = self._exchange(request)
            except BaseException:  # after an interrupt, its late reply must not answer the next request
                self.stop()
                raise
        if "refusal" in reply:
            raise TankError(reply["refusal"])
        table: dict[str, Any] = reply["table"]
        return table

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
        with suppress(OSError):
            self._open.close()

    def _exchange(self, request: tuple[str, ...]) -> dict[str, Any]:
        lines: list[object] = [request]
        if self._process is None or self._process.poll() is not None:
            self.stop()
            self._process = self._start()
            lines.insert(0, list(map(str, sys.path)))
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        with suppress(OSError):  # it has died, and the missing reply says so
            requests.write("".join(f"{json.dumps(line)}\n" for line in lines).encode())
            requests.flush()
        for line in replies:
            if line.startswith((b'{"table"', b'{"refusal"')) and line.endswith(b"\n"):  # CoolProp may print too
                reply: dict[str, Any] = json.loads(line)
                return reply
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        raise TankError(f"CoolProp stopped before it had made a fluid's table. {last_words}".strip())

    def _start(self) -> "subprocess.Popen[bytes]":
        self._errors = self._open.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        environment = {name: value for name, value in os.environ.items() if not name.startswith("COOLPROP_")}
        # These polynomials of saturation take seconds to load. Without them CoolProp iterates to saturation.
        environment |= {"COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY": "1", "OPENBLAS_NUM_THREADS": "1"}
        return self._open.enter_context(
            subprocess.Popen(
                [_python(), "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                env=environment,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        )


def _python() -> str:
    """In a program that embeds Python, `sys.executable` may be that program."""
    prefix, version = Path(sys.exec_prefix), f"python{sys.version_info.major}.{sys.version_info.minor}"
    beside = (prefix / "bin" / version, prefix / "python.exe", prefix / "Scripts" / "python.exe")
    for path in (Path(sys.executable or ""), *beside):
        if path.name.lower().startswith(("python", "pypy")) and path.is_file():
            return str(path)
    raise TankError(
        f"A fluid's first use needs a Python program, and there is none in {prefix}. "
        "Run tes-fmu once with this tank, which leaves the fluid's table in the cache."
    )


# By process, because a forked child must not share its parent's conversation.
_WORKERS: dict[int, Worker] = {}


def worker() -> Worker:
    return _WORKERS.setdefault(os.getpid(), Worker())


atexit.register(lambda: worker().stop())
