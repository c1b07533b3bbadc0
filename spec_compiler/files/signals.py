"""Signals that arrive while outputs are being written."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

_FATAL = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Terminated(BaseException):
    """Unwinds the stack, so that temporary files are removed before the process ends."""


@contextmanager
def ending_tidily() -> Iterator[None]:
    """Let a signal that would end the process do so only after the block has cleaned up."""

    def unwind() -> None:
        raise _Terminated

    fatal = [number for number in _FATAL if signal.getsignal(number) == signal.SIG_DFL]
    with _caught(fatal, unwind):
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and the signals that end a process until the block is done."""
    with _caught([signal.SIGINT, *_FATAL], lambda: None):
        yield


@contextmanager
def _caught(numbers: Sequence[int], react: Callable[[], None]) -> Iterator[None]:
    """Call `react` on the first of those signals, and raise that signal again after the block."""
    if threading.current_thread() is not threading.main_thread():
        yield  # only the main thread may handle signals
        return
    received: list[int] = []

    def handle(number: int, frame: object) -> None:
        received.append(number)
        if len(received) == 1:
            react()

    # A handler that was not installed from Python cannot be put back.
    ours = [number for number in numbers if signal.getsignal(number) is not None]
    before = {number: signal.signal(number, handle) for number in ours}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])
