"""The search as a strategy: the exact solver and the heuristics, side by side.

The exact solver begins alone, and keeps its core for as long as it looks like finishing. Once it
has given way, it returns when the heuristics stop gaining, with their plan and tighter rows.
"""

from __future__ import annotations

import math
import threading
import time
from dataclasses import replace
from typing import TYPE_CHECKING

from spec_compiler.control import Progress
from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import Diagnostic, SpecError, warning
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.solvers.protocol import Answer
from spec_compiler.solving.context import Context
from spec_compiler.solving.milp import UNSAFE
from spec_compiler.solving.scaled_problem import ScaledProblem
from spec_compiler.solving.search.cores import Cores
from spec_compiler.solving.search.exact import ExactRun
from spec_compiler.solving.search.incumbent import Incumbent
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.starts import first_plan
from spec_compiler.solving.verification import Violation

if TYPE_CHECKING:
    from spec_compiler.solving.search.heuristics import Heuristics

SMALL, _LARGE, _HUGE = 50_000, 300_000, 3_000_000  # terms
_HEAD_START = 3.0  # seconds that the exact solver has a small model to itself
_LONG_START = 120.0  # or at most, if it is close
_CLOSE = 0.03  # a gap from which the exact solver may well finish
_PROVEN = 1e-9
_FEW_FAILURES = 3
_UNCONFIRMED = Violation(-1, 0)


def solve_by_search(matrix: Matrix, context: Context) -> Solution:
    start, warnings = first_plan(matrix, context)
    portfolio = _Portfolio(matrix, context)
    try:
        solution = portfolio.run(start)
    finally:
        portfolio.stop()
    return replace(solution, diagnostics=(*warnings, *portfolio.failures()))


class _Portfolio:
    def __init__(self, matrix: Matrix, context: Context) -> None:
        self.matrix, self.context, self.view = matrix, context, ScaledProblem(matrix.problem)
        self.size = len(matrix.problem.values)
        self.best = Incumbent(self.view.verifier(), self._show)
        self.done = threading.Event()
        self.deadline = context.engine.deadline.until(self.done)
        self.limit, self.cores = self.deadline.left, Cores(context.pool, self.deadline)
        self.heuristics: Heuristics | None = None
        self.exact: ExactRun | None = None
        self.has_returned = False  # whether the exact solver has had its run after the heuristics
        self.in_vain = 0.0  # the seconds that it had before it gave way

    @property
    def objective(self) -> float | None:
        return self.view.restored_value(self.best.value)

    def run(self, start: Floats | None) -> Solution:
        self.context.control.begin(f"solving {self.matrix.name}")
        if start is not None:
            self.best.offer(self.view.plan(start))
        if self.context.bound is not None:
            self.best.raise_bound(self.view.value(self.context.bound))
        if self.context.options.method != "search" and self.size <= _HUGE:
            self._start_exact()
        while self.deadline.left:
            if self.heuristics is None and not self._exact_is_enough():
                self._start_heuristics()
            if self.exact is None:
                time.sleep(0.02)
            elif self.exact.ended.wait(0.05) and (outcome := self._exact_ended(self.exact)):
                return outcome
            if self.heuristics is not None:
                self.heuristics.raise_faults()
                if self.best.gap <= max(self.context.engine.gap, _PROVEN):
                    return self._outcome()
                self._steer(self.heuristics)
        # The exact solver has the same deadline, and may still be repairing its plan.
        wait = 0.6 if self.heuristics is not None and self.best.plan is not None else 2.5
        if self.exact is not None and self.exact.ended.wait(wait):
            return self._exact_ended(self.exact) or self._outcome()
        return self._outcome()

    def _exact_is_enough(self) -> bool:
        """Work on another core slows it, so a small model that it may finish is left to it."""
        if self.exact is None or self.size > SMALL:
            return False
        close = self.exact.gap_to(self.objective) <= _CLOSE
        return self.exact.elapsed < max(_HEAD_START, close * min(0.2 * self.limit, _LONG_START))

    def _start_heuristics(self) -> None:
        from spec_compiler.solving.search.heuristics import Heuristics

        def tell(what: str) -> None:
            if not self.done.is_set():
                self._begin(what)

        spec, problem = self.context.store.model, self.view.problem
        self.heuristics = Heuristics(self.matrix, spec, problem, self.best, self.cores, tell)

    def _start_exact(self) -> None:
        """The first run gets the model as it stands, so a small model gets the plan of `whole`."""
        view, plan = self.view, self.best.plan
        tightened = self.heuristics and view.restored_problem(self.heuristics.problem)
        problem = tightened or view.original
        trusted = not problem.big_ms(UNSAFE)

        def heard(answer: Answer) -> None:
            if answer.plan is not None:
                self.best.offer(view.plan(answer.plan))
            if answer.bound is not None and trusted:
                self.best.raise_bound(view.value(answer.bound))

        self.cores.reserved = int(not self.context.pool.is_remote)
        start = None if plan is None else view.restored_plan(plan)
        self.exact = ExactRun(problem, self.context.engine, start, heard)

    def _steer(self, heuristics: Heuristics) -> None:
        if self.exact is not None:
            if self.cores.reserved and self.cores.wanted and self._is_hopeless(self.exact):
                self.in_vain = self.exact.elapsed
                self.exact.cancel.set()
            return
        is_tighter = heuristics.problem.height > self.view.problem.height
        may_finish = self.size <= _LARGE and (is_tighter or self.deadline.left > 3 * self.in_vain)
        has_use = self.limit == math.inf or self.best.plan is None or may_finish
        if heuristics.is_stale and has_use and not self.has_returned:
            self.has_returned = True
            self._begin(f"solving {self.matrix.name} whole")
            self._start_exact()

    def _is_hopeless(self, exact: ExactRun) -> bool:
        """With no time limit, the last run goes on to the proof."""
        close = exact.gap_to(self.objective) <= _CLOSE
        if self.limit == math.inf:
            crowded = self.size > SMALL or self.cores.count == 1
            return crowded and not close and not self.has_returned and exact.elapsed > 30
        if close:
            doubt = 1 if exact.is_outdone(self.objective) else 3
            late = exact.seconds_to_close(self.objective) > doubt * self.deadline.left
            return late and exact.elapsed > (0.1 if self.has_returned else 0.25) * self.limit
        share = 0.03 if self.size > _LARGE else 0.06 if self.size > SMALL else 0.1
        return exact.elapsed > min(max(share * self.limit, 2), 60)

    def _exact_ended(self, run: ExactRun) -> Solution | None:
        """The outcome of the whole search, if that run ends it."""
        self.exact, self.cores.reserved, found = None, 0, run.result
        if isinstance(found, Exception):
            if self.best.plan is None or not isinstance(found, SpecError):
                raise found
            return replace(self._outcome(), violation=_UNCONFIRMED)
        if self.heuristics is None or found.status == "unbounded":
            return found
        if found.plan is not None:
            self.best.offer(self.view.plan(found.plan))
        if found.status in ("optimal", "infeasible"):
            return self._proven(found)
        if found.bound is not None and not self.view.original.big_ms(UNSAFE):
            self.best.raise_bound(self.view.value(found.bound))
        if found.violation is not None and not run.cancel.is_set():
            known = (
                found.violation if found.violation.row < self.view.original.height else _UNCONFIRMED
            )
            return replace(self._outcome(), violation=known)
        # It gave way, or kept the last of the time for a repair that it did not need.
        return None if run.cancel.is_set() or self.limit < math.inf else self._outcome()

    def _proven(self, found: Solution) -> Solution:
        """A proof stands unless a verified plan contradicts it."""
        plan = self.best.plan
        if plan is None:
            return found if found.plan is None else replace(self._outcome(), violation=_UNCONFIRMED)
        verifier, ours = self.view.original_verifier(), self.view.restored_plan(plan)
        value = self.view.original.value(ours)
        if found.objective is None or not verifier.same_value(value, found.objective, ours):
            return replace(self._outcome(), status="feasible", bound=None, violation=_UNCONFIRMED)
        if found.plan is not None and verifier.violation(found.plan) is None:
            return found
        return replace(found, plan=ours, objective=value, bound=value)

    def _outcome(self) -> Solution:
        self.stop()
        view, plan, bound = self.view, self.best.plan, self.view.restored_value(self.best.bound)
        if plan is None:
            return Solution("no_solution", bound=bound)
        plan, verifier = view.restored_plan(plan), view.original_verifier()
        if (violation := verifier.violation(plan)) is not None:
            return Solution("no_solution", bound=bound, violation=violation)
        value = view.original.value(plan)
        if bound is None or view.original.sign * (value - bound) > _PROVEN * abs(value):
            return Solution("feasible", plan, value, bound)
        if verifier.same_value(value, bound, plan):
            return Solution("optimal", plan, value, value)
        return Solution("feasible", plan, value, violation=_UNCONFIRMED)

    def _begin(self, phase: str) -> None:
        bound = self.view.restored_value(self.best.bound)
        self.context.control.tell(Progress(phase, objective=self.objective, bound=bound))

    def _show(self) -> None:
        if not self.done.is_set():
            self.context.control.improve(self.objective, self.view.restored_value(self.best.bound))

    def failures(self) -> list[Diagnostic]:
        """A warning, if most of the subproblems have failed."""
        failures = self.cores.failures
        if failures.total() < _FEW_FAILURES or 2 * failures.total() <= self.cores.solved:
            return []
        message = f"{failures.total():,} of the search's {self.cores.solved:,} subproblems failed: "
        message += failures.most_common(1)[0][0]
        hint = "with too little memory, try fewer `--jobs`; `--method whole` needs no subproblems"
        return [warning("search-failed", self.context.store.model.span, message, hint)]

    def stop(self) -> None:
        self.done.set()
        if self.exact is not None:
            self.exact.cancel.set()
        if self.exact is not None:
            self.exact.ended.wait(0.6)
