"""Where subproblems are solved: a core is a worker process here, or a thread of a Dask cluster."""

import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum

from spec_compiler.control import Deadline
from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers.protocol import Answer, Request
from spec_compiler.solving.subproblems import solve_on
from spec_compiler.workers.pool import Pool


class Ended(Exception):
    """The search is over. It unwinds whatever asks for another solve."""


class Priority(IntEnum):
    FIRST = 0
    SPARE = 1  # for work that takes whatever cores are left


class Core:
    """The right to keep one of the pool's cores busy."""


class Cores:
    """Hands out cores by priority, to the threads of the search.

    `reserved` of them are not handed out, because the exact solver is using their cores.
    """

    def __init__(self, pool: Pool, deadline: Deadline) -> None:
        self.count, self.deadline, self.reserved = pool.size, deadline, 0
        self.solved = 0
        self.failures: Counter[str] = Counter()  # by reason
        self._pool = pool
        self._free = [Core() for _ in range(self.count)]
        self._waiting: Counter[Priority] = Counter()
        self._changed = threading.Condition()

    @property
    def wanted(self) -> bool:
        return self._waiting.total() > 0

    @contextmanager
    def taken(self, priority: Priority) -> Iterator[Core]:
        with self._changed:
            self._waiting[priority] += 1
            try:
                while len(self._free) <= self.reserved or any(
                    self._waiting[p] for p in Priority if p < priority
                ):
                    self._check()
                    self._changed.wait(0.05)
            finally:
                self._waiting[priority] -= 1
            self._check()
            core = self._free.pop()
        try:
            yield core
        finally:
            with self._changed:
                self._free.append(core)
                self._changed.notify_all()

    def solve(
        self, core: Core, problem: Problem, request: Request, until: threading.Event | None = None
    ) -> Answer:
        self._check()
        deadline = self.deadline if until is None else self.deadline.until(until)
        answer = solve_on(self._pool, problem, request, deadline)
        with self._changed:
            self.solved += 1
            if answer.status == "failed":
                self.failures[answer.reason] += 1
        return answer

    def wait(self, seconds: float) -> None:
        time.sleep(min(seconds, self.deadline.left))
        self._check()

    def _check(self) -> None:
        if not self.deadline.left:
            raise Ended
