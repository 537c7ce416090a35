"""Holding Ctrl-C back while an FMU runs.

Inside the pythonfmu FMU it would be raised in a call from the binary, at a point that the FMU cannot
guard, and freeing the instance could then crash the process.
"""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import current_thread, main_thread


@contextmanager
def deferred_interrupts() -> Iterator[Callable[[], None]]:
    """Gives a function that lets the waiting signals take effect. The block's end does so too."""
    numbers = (signal.SIGINT, signal.SIGTERM) if current_thread() is main_thread() else ()
    handlers = {int(number): handler for number in numbers if callable(handler := signal.getsignal(number))}
    waiting: list[int] = []

    def deliver() -> None:
        while waiting:
            number = waiting.pop()
            handlers[number](number, None)

    for number in handlers:
        signal.signal(number, lambda number, _: waiting.append(number))
    try:
        yield deliver
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        deliver()
