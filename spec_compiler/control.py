"""Following a solve and stopping it: its progress, its stop signal and its deadline."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Protocol

_LAST_CHANCE = 1.2  # seconds after a stop for the work that saves a plan


@dataclass(frozen=True)
class Progress:
    """Where a solve stands.

    `phase` says in words what is going on. `done` of its `total` steps are finished, and both are
    0 where it has no steps. `objective` is the best plan's value so far.
    """

    phase: str
    done: int = 0
    total: int = 0
    objective: float | None = None
    bound: float | None = None


class Stopped(Exception):
    """The solve was stopped before a solver had begun."""


class Control:
    """A caller's line to a solve. It passes on the progress, and carries the request to stop."""

    def __init__(
        self,
        progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self.stop = threading.Event() if stop is None else stop
        self._progress = progress
        self._latest = Progress("starting")
        self._stopped_at = math.inf
        self._lock = threading.RLock()

    def tell(self, progress: Progress) -> None:
        """Pass on the progress. Any thread may, but the caller hears of one at a time."""
        with self._lock:
            self._latest = progress
            if self._progress is not None:
                self._progress(progress)

    def begin(self, phase: str, done: int = 0, total: int = 0) -> None:
        """Tell of a new phase, or a new step in one."""
        self.tell(Progress(phase, done, total))

    def improve(self, objective: float | None, bound: float | None) -> None:
        """Tell of a better plan or bound in the present phase."""
        with self._lock:
            self.tell(replace(self._latest, objective=objective, bound=bound))

    def silent(self) -> "Control":
        """A control for a side solve, which stops with this one and tells nothing."""
        return Control(stop=self.stop)

    @property
    def is_stopped(self) -> bool:
        return self.stop.is_set()

    @property
    def stopped_at(self) -> float:
        """When the request to stop was first seen, or infinity."""
        if self._stopped_at == math.inf and self.is_stopped:
            self._stopped_at = time.monotonic()
        return self._stopped_at

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Let the first Ctrl-C set `stop`, which ends the work in good order. A second raises."""
        is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        is_main = threading.current_thread() is threading.main_thread()
        if self.is_stopped or not (is_usual and is_main):
            yield
            return

        def request_stop(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.stop.set()

        signal.signal(signal.SIGINT, request_stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


class Flag(Protocol):
    """Something that is set at some time, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


@dataclass(frozen=True)
class Deadline:
    """When some work must end: at a time, when its control is stopped, or when a flag is set."""

    end: float = math.inf
    control: Control = field(default_factory=Control)
    after_stop: float = 0.0
    cancels: tuple[Flag, ...] = ()

    @property
    def left(self) -> float:
        """The seconds that remain."""
        if any(cancel.is_set() for cancel in self.cancels):
            return 0.0
        end = min(self.end, self.control.stopped_at + self.after_stop)
        return max(end - time.monotonic(), 0)

    def within(self, seconds: float | None) -> "Deadline":
        """No later than so many seconds from now."""
        if seconds is None:
            return self
        return replace(self, end=min(self.end, time.monotonic() + seconds))

    def sparing(self, share: float, most: float) -> "Deadline":
        """Earlier by a share of the time that is left, so that later work has some too."""
        return replace(self, end=self.end - min(share * self.left, most))

    def until(self, cancel: Flag) -> "Deadline":
        """Also ended by that flag."""
        return replace(self, cancels=(*self.cancels, cancel))

    def at_least(self, seconds: float) -> "Deadline":
        """No sooner than so many seconds from now, for a short step that is worth an overrun."""
        return replace(self, end=max(self.end, time.monotonic() + seconds))

    def last_chance(self) -> "Deadline":
        """Lasting a moment beyond a stop, for the work without which the best plan is lost."""
        return replace(self, after_stop=_LAST_CHANCE)
