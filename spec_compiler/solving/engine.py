"""Calling a solver: in a worker process, on scaled numbers, and never past the deadline."""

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
from spec_compiler.solvers.protocol import LARGE, Answer, Request, call, module_of, solver_named
from spec_compiler.workers.pool import GivenUp, Pool, WorkerLost

_PLANS_KEPT = 4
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
        """Start the solver's process, so that its loading does not count against a limit."""
        with self._pool() as pool:
            pool.wait_until_ready()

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

    def _pool(self) -> Pool:
        return Pool(1, module_of(self.solver), self.log)

    def _call(
        self,
        method: Literal["solve", "simplex"],
        problem: Problem,
        request: Request,
        restored: Callable[[Answer], Answer],
    ) -> list[Answer]:
        if not self.deadline.left:
            return [Answer("stopped")]
        news = _News(restored, self.listener, self.patience)
        with self._pool() as pool:
            pool.wait_until_ready()
            arguments = (self.solver, method, problem, replace(request, seconds=self.deadline.left))
            try:
                given = pool.run(
                    call,
                    *arguments,
                    deadline=self.deadline.until(news),
                    progress=news.take,
                    grace=_GRACE,
                    is_heavy=len(problem.values) >= LARGE,
                )
                answer = restored(given)
            except GivenUp:
                answer = news.latest
            except WorkerLost as fault:
                answer = Answer("failed", bound=news.latest.bound, reason=str(fault))
        if answer.plan is None and news.plans and answer.status in ("stopped", "failed"):
            answer = replace(answer, plan=news.plans[0].plan, objective=news.plans[0].objective)
        return [answer, *news.plans]


class _News:
    """What a running solver has told. As a flag, it is set once it has a plan and no patience."""

    def __init__(
        self,
        restored: Callable[[Answer], Answer],
        listener: Callable[[Answer], None] | None,
        patience: Deadline | None,
    ) -> None:
        self.latest = Answer("stopped")
        self.plans = deque[Answer](maxlen=_PLANS_KEPT)
        self._restored = restored
        self._listener = listener
        self._patience = patience

    def take(self, answer: Answer) -> None:
        self.latest = self._restored(answer)
        if self.latest.plan is not None:
            self.plans.appendleft(self.latest)
        if self._listener is not None:
            self._listener(self.latest)

    def is_set(self) -> bool:
        return bool(self.plans) and self._patience is not None and not self._patience.left
