"""Where pieces are solved: a lane is a worker process here, or a thread of a Dask cluster."""

import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import IntEnum
from typing import Protocol

from spec_compiler.control import Deadline
from spec_compiler.matrix.problem import Problem
from spec_compiler.options import SolveOptions, cores
from spec_compiler.solvers.protocol import Answer, Request
from spec_compiler.workers import processes
from spec_compiler.workers.processes import Worker

_WIND_UP = 0.25  # seconds before the deadline by which a piece should have ended


class Ended(Exception):
    """The search is over. It unwinds whatever asks for another solve."""


class Priority(IntEnum):
    FIRST = 0
    SPARE = 1  # for work that takes whatever lanes are left


class Lane(Protocol):
    def solve(self, problem: Problem, request: Request, deadline: Deadline) -> Answer:
        """A piece whose worker dies has failed, and one that passes the deadline is given up."""

    def close(self) -> None: ...


class LocalLane:
    """Its worker is started for the first piece, and again if it has died or been killed."""

    def __init__(self) -> None:
        self._worker: Worker | None = None
        self._reusable = True
        self._lock = threading.Lock()

    def solve(self, problem: Problem, request: Request, deadline: Deadline) -> Answer:
        from spec_compiler.solvers.subproblems import solve_subproblem  # which loads HiGHS

        with self._lock:
            if not deadline.left:
                return Answer("stopped")
            if self._worker is None:
                self._worker, self._reusable = processes.acquire("subproblems"), True
            worker, latest = self._worker, Answer("stopped")
            self._reusable &= len(problem.values) < processes.LARGE
            worker.submit(solve_subproblem, problem, request)
            while deadline.left and latest.status != "failed":
                match worker.next_message(0.05):
                    case ("news", news):
                        latest = (
                            news if news.plan is not None else replace(latest, bound=news.bound)
                        )
                    case ("done", Answer() as answer):
                        return answer
                    case (_, reason):
                        latest = Answer("failed", latest.plan, reason=str(reason))
            worker.kill()
            self._worker = None
            return latest

    def close(self) -> None:
        """Once the deadline has passed."""
        with self._lock:
            if (worker := self._worker) is not None:
                (processes.release if self._reusable else Worker.kill)(worker)
            self._worker = None


class Lanes:
    """Hands out lanes by priority, to the threads of the search.

    `reserved` of them are not handed out, because the exact solver is using their cores.
    """

    def __init__(self, lanes: list[Lane], deadline: Deadline) -> None:
        self.count, self.deadline, self.reserved = len(lanes), deadline, 0
        self._all, self._free = lanes, list(lanes)
        self._waiting: Counter[Priority] = Counter()
        self._changed = threading.Condition()

    @property
    def wanted(self) -> bool:
        return self._waiting.total() > 0

    @contextmanager
    def taken(self, priority: Priority) -> Iterator[Lane]:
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
            lane = self._free.pop()
        try:
            yield lane
        finally:
            with self._changed:
                self._free.append(lane)
                self._changed.notify_all()

    def solve(
        self, lane: Lane, problem: Problem, request: Request, until: threading.Event | None = None
    ) -> Answer:
        self._check()
        seconds = min(request.seconds, max(self.deadline.left - _WIND_UP, 0.01))
        # A solver may overrun its limit, so the lane has one of its own.
        deadline = self.deadline.within(1.5 * seconds + 3)
        deadline = deadline if until is None else deadline.until(until)
        return lane.solve(problem, replace(request, seconds=seconds), deadline)

    def wait(self, seconds: float) -> None:
        time.sleep(min(seconds, self.deadline.left))
        self._check()

    def close(self) -> None:
        for lane in self._all:
            lane.close()

    def _check(self) -> None:
        if not self.deadline.left:
            raise Ended


@contextmanager
def lanes_for(options: SolveOptions) -> Iterator[list[Lane]]:
    """The cluster's, or else one for each core."""
    if options.scheduler is not None:
        from spec_compiler.solving.search.cluster import cluster_lanes

        with cluster_lanes(options.scheduler) as remote:
            yield remote
        return
    local: list[Lane] = [LocalLane() for _ in range(options.jobs or cores())]
    try:
        yield local
    finally:
        for lane in local:
            lane.close()
