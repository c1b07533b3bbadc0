"""Sharing the pool's cores among the steps, which wait for their subproblems on threads."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum

from spec_compiler.solving.search.clock import Clock, Ended, raise_if_ended

_POLL = 0.05  # seconds between two looks at the clock

Work = Callable[[], object]


class Priority(IntEnum):
    FIRST = 0
    SPARE = 1  # for work that takes whatever cores are left


class Cores:
    """One core that is always free, and no threads: all work is done at once, in order."""

    count = 1

    @contextmanager
    def taken(self, priority: Priority = Priority.FIRST) -> Iterator[None]:
        """Wait for a core, and keep it."""
        yield

    def start(self, work: Work) -> Callable[[], None]:
        """Start some work beside the caller's. Gives a function that waits for its end."""
        work()
        return lambda: None

    def run_copies(self, work: Work, copies: int) -> None:
        """Do the same work several times side by side, and wait for all of it."""
        for wait in [self.start(work) for _ in range(copies)]:
            wait()


class SharedCores(Cores):
    """Hands out cores by priority, to work that runs on threads.

    `reserved` of them are not handed out, because the solver on the whole model is using them.
    `faults` has whatever the threads have raised.
    """

    def __init__(self, count: int, clock: Clock) -> None:
        self.count = count
        self.reserved = 0
        self.faults: list[Exception] = []
        self._clock = clock
        self._holders: set[int] = set()  # the threads that have a core
        self._waiting: Counter[Priority] = Counter()
        self._changed = threading.Condition()

    @property
    def are_wanted(self) -> bool:
        """Whether any work is waiting for a core."""
        return self._waiting.total() > 0

    @contextmanager
    def taken(self, priority: Priority = Priority.FIRST) -> Iterator[None]:
        """Wait for a core, and keep it. A thread that has one goes on with that."""
        thread = threading.get_ident()
        if thread in self._holders:
            yield
            return
        with self._changed:
            self._wait_for_turn(priority)
            self._holders.add(thread)
        try:
            yield
        finally:
            with self._changed:
                self._holders.remove(thread)
                self._changed.notify_all()

    def _wait_for_turn(self, priority: Priority) -> None:
        self._waiting[priority] += 1
        try:
            while not self._has_room_for(priority):
                raise_if_ended(self._clock)
                self._changed.wait(_POLL)
        finally:
            self._waiting[priority] -= 1
        raise_if_ended(self._clock)

    def _has_room_for(self, priority: Priority) -> bool:
        is_outranked = any(self._waiting[other] for other in Priority if other < priority)
        return len(self._holders) + self.reserved < self.count and not is_outranked

    def start(self, work: Work) -> Callable[[], None]:
        def guarded() -> None:
            try:
                with suppress(Ended):
                    work()
            except Exception as fault:
                self.faults.append(fault)

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        return thread.join
