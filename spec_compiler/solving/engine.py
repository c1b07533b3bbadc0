"""Calling a solver: in a worker process, on scaled numbers, and never past the deadline."""

import math
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from spec_compiler.control import Deadline
from spec_compiler.data.arrays import Floats
from spec_compiler.matrix.problem import Problem
from spec_compiler.matrix.scaling import Scaling
from spec_compiler.options import Setting
from spec_compiler.solvers.protocol import Answer, Request, call, solver_named
from spec_compiler.workers import processes
from spec_compiler.workers.processes import Worker

# Told the best plan's value so far, and the bound; either may be None.
Watch = Callable[[float | None, float | None], None]
_GRACE = 0.4  # seconds for a solver to end by itself, before its process is killed
_LEAKY = 1e3  # a big-M this many times the other coefficients can leak a flow that shows


@dataclass(frozen=True)
class Engine:
    """A solver and its limits. After `patience` it stops as soon as it has any plan."""

    solver: str = "scip"
    deadline: Deadline = field(default_factory=Deadline)
    gap: float = 0.0
    options: Mapping[str, Setting] = field(default_factory=dict)
    log: bool = False
    listener: Callable[[Answer], None] | None = None  # told of each better plan and bound
    patience: Deadline | None = None

    @property
    def title(self) -> str:
        return solver_named(self.solver).TITLE

    def aside(self, deadline: Deadline) -> "Engine":
        """For a side problem, to which the user's gap and options do not apply."""
        return Engine(self.solver, deadline, log=self.log)

    def wait_until_ready(self) -> None:
        processes.release(self._worker())

    def solve(
        self,
        problem: Problem,
        scaling: Scaling,
        start: Floats | None = None,
        origin: Floats | None = None,
    ) -> list[Answer]:
        """The answer, and after it the last few plans found on the way.

        With an `origin` the solve is a careful one. Tolerances are tight, and apply to the distance
        from there, so that large values hide no violation. Big-Ms are indicators if they can be.
        """
        shift = np.zeros(problem.width) if origin is None else np.where(problem.binary, 0, origin)
        scaled = scaling.applied(problem if origin is None else problem.shifted(shift))
        request = Request(gap=self.gap, options=self.options, log=self.log)
        if start is not None:
            request = replace(request, start=(start - shift) / scaling.columns)
        if origin is not None:
            leaky = scaled.big_ms(_LEAKY) if solver_named(self.solver).HAS_INDICATORS else {}
            request = replace(request, tight=True, indicators=leaky)

        def restored(answer: Answer) -> Answer:
            plan = None if answer.plan is None else answer.plan * scaling.columns + shift
            objective, bound = (
                None if value is None else value / scaling.objective
                for value in (answer.objective, answer.bound)
            )
            return replace(answer, plan=plan, objective=objective, bound=bound)

        return self._call("solve", scaled, request, restored)

    def simplex(self, problem: Problem, scaling: Scaling) -> Answer:
        """The relaxation's status and duals."""

        def restored(answer: Answer) -> Answer:
            if answer.duals is None:
                return answer
            sizes = np.abs(answer.duals)
            noise = 1e-11 if answer.status == "optimal" else 1e-12 * sizes.max(initial=0)
            duals = np.where(sizes > noise, answer.duals, 0.0)
            return replace(answer, duals=duals * scaling.rows / scaling.objective)

        return self._call("simplex", scaling.applied(problem), Request(log=self.log), restored)[0]

    def _worker(self) -> Worker:
        worker = processes.acquire(self.solver, self.log)
        worker.wait_until_ready()
        return worker

    def _call(
        self,
        method: Literal["solve", "simplex"],
        problem: Problem,
        request: Request,
        restored: Callable[[Answer], Answer],
    ) -> list[Answer]:
        if not self.deadline.left:
            return [Answer("stopped")]
        worker, plans = self._worker(), deque[Answer](maxlen=4)
        answer, ended, stopped = Answer("stopped"), False, math.inf
        try:
            worker.submit(
                call, self.solver, method, problem, replace(request, seconds=self.deadline.left)
            )
            while not ended and time.monotonic() < stopped + _GRACE:
                impatient = plans and self.patience is not None and not self.patience.left
                if stopped == math.inf and (impatient or not self.deadline.left):
                    worker.stop()
                    stopped = time.monotonic()
                if (message := worker.next_message(0.05)) is None:
                    continue
                kind, content = message
                if kind == "raised":
                    raise content
                ended = kind != "news"
                if kind == "died":
                    answer = Answer("failed", bound=answer.bound, reason=content)
                elif content is not None:
                    answer = restored(content)
                    if not ended and answer.plan is not None:
                        plans.appendleft(answer)
                    if not ended and self.listener is not None:
                        self.listener(answer)
        finally:
            if ended and worker.alive and len(problem.values) < processes.LARGE:
                processes.release(worker)
            else:
                worker.kill()
        if answer.plan is None and plans and answer.status in ("stopped", "failed"):
            answer = replace(answer, plan=plans[0].plan, objective=plans[0].objective)
        return [answer, *plans]
