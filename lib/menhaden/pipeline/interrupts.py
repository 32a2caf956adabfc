"""Ctrl-C, and signals that mean the same, at the moments when they are safe."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FrameType

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


def raising_interrupts() -> AbstractContextManager[None]:
    """The first signal raises KeyboardInterrupt. Later ones cannot cut the clean-up short."""
    seen: list[int] = []

    def interrupt(number: int, _: FrameType | None) -> None:
        seen.append(number)
        if len(seen) == 1:
            raise KeyboardInterrupt

    return _handled_by(interrupt)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Finish the block before acting on any signal that arrives during it."""
    seen: list[int] = []
    with _handled_by(lambda number, _: seen.append(number)):
        yield
    if seen:
        signal.raise_signal(seen[0])


@contextmanager
def _handled_by(handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    previous = {number: signal.signal(number, handler) for number in _signals()}
    try:
        yield
    finally:
        for number, old in previous.items():
            signal.signal(number, old)


def _signals() -> list[signal.Signals]:
    if threading.current_thread() is not threading.main_thread():
        return []
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    # Under nohup, a hang-up is meant to be ignored.
    return [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]
