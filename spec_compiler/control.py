"""One deadline for all that follows the build, which Ctrl-C brings forward."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

_LAST_CHANCE = 1.2  # seconds after Ctrl-C for the work that saves a plan


@dataclass
class Interrupt:
    at: float = math.inf

    def __bool__(self) -> bool:
        return self.at < math.inf

    @contextmanager
    def caught(self) -> Iterator[None]:
        """The first Ctrl-C is noted, and ends the work in good order. A second is raised."""
        usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if self or not usual or threading.current_thread() is not threading.main_thread():
            yield
            return

        def note(*_: object) -> None:
            self.at = time.monotonic()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


@dataclass(frozen=True)
class Deadline:
    """Setting any of the `cancels` also ends it."""

    end: float = math.inf
    interrupt: Interrupt = field(default_factory=Interrupt)
    after_interrupt: float = 0.0
    cancels: tuple[threading.Event, ...] = ()

    @property
    def left(self) -> float:
        if any(cancel.is_set() for cancel in self.cancels):
            return 0.0
        return max(min(self.end, self.interrupt.at + self.after_interrupt) - time.monotonic(), 0)

    def within(self, seconds: float | None) -> "Deadline":
        if seconds is None:
            return self
        return replace(self, end=min(self.end, time.monotonic() + seconds))

    def sparing(self, share: float, most: float) -> "Deadline":
        """Earlier by a share of the time that is left, so that later work has some too."""
        return replace(self, end=self.end - min(share * self.left, most))

    def until(self, cancel: threading.Event) -> "Deadline":
        return replace(self, cancels=(*self.cancels, cancel))

    def at_least(self, seconds: float) -> "Deadline":
        """For a short step that is worth overrunning the limit by that much."""
        return replace(self, end=max(self.end, time.monotonic() + seconds))

    def last_chance(self) -> "Deadline":
        """For the work without which Ctrl-C would lose the best plan."""
        return replace(self, after_interrupt=_LAST_CHANCE)
