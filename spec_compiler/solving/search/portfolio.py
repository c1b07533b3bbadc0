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
from spec_compiler.diagnostics import SpecError
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.solvers.protocol import Answer
from spec_compiler.solving.context import Context
from spec_compiler.solving.milp import UNSAFE
from spec_compiler.solving.scaled_problem import ScaledProblem
from spec_compiler.solving.search.clock import WallClock
from spec_compiler.solving.search.conclusion import (
    PROVEN,
    UNCONFIRMED,
    best_solution,
    proven_solution,
)
from spec_compiler.solving.search.cores import SharedCores
from spec_compiler.solving.search.dispatch import Dispatcher
from spec_compiler.solving.search.exact import ExactRun
from spec_compiler.solving.search.incumbent import Incumbent
from spec_compiler.solving.search.params import DEFAULTS, SearchParams
from spec_compiler.solving.search.statistics import WHOLE_MODEL, Recorder
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.starts import first_plan

if TYPE_CHECKING:
    from spec_compiler.solving.search.heuristics import Heuristics

_GIVEN = "known beforehand"  # in the statistics: a start, or an earlier solve's plan or bound
# Seconds between two looks at the search, without the exact solver and with it.
_POLL = 0.02
_EXACT_POLL = 0.05


def solve_by_search(matrix: Matrix, context: Context, params: SearchParams = DEFAULTS) -> Solution:
    """Solve a matrix with the chosen solver and the search's steps together."""
    start, warnings = first_plan(matrix, context)
    portfolio = _Portfolio(matrix, context, params)
    try:
        solution = portfolio.run(start)
    finally:
        portfolio.stop()
    failures = portfolio.dispatcher.warnings(context.store.model.span, params.portfolio)
    statistics = portfolio.recorder.so_far()
    return replace(solution, diagnostics=(*warnings, *failures), statistics=statistics)


class _Portfolio:
    def __init__(self, matrix: Matrix, context: Context, params: SearchParams) -> None:
        self.matrix = matrix
        self.context = context
        self.search_params = params
        self.params = params.portfolio
        self.scaled = ScaledProblem(matrix.problem)
        self.size = len(matrix.problem.values)
        self.done = threading.Event()
        self.deadline = context.engine.deadline.until(self.done)
        self.limit = self.deadline.left
        self.clock = WallClock(self.deadline)
        self.cores = SharedCores(context.pool.size, self.clock)
        self.dispatcher = Dispatcher(context.pool, self.deadline)
        self.recorder = Recorder(self.clock.now, self.scaled.unit)
        self.best = Incumbent(self.scaled.verifier(), self.recorder, self._show_gain)
        self.heuristics: Heuristics | None = None
        self.exact: ExactRun | None = None
        self.has_returned = False  # whether the exact solver has had its run after the heuristics
        self.vain_seconds = 0.0  # that it had before it gave way

    @property
    def objective(self) -> float | None:
        return self.scaled.restored_value(self.best.value)

    def run(self, start: Floats | None) -> Solution:
        """Search until there is a proof, the gap is small enough, or the time is up."""
        self.context.control.begin(f"solving {self.matrix.name}")
        self._take(_GIVEN, start, self.context.bound)
        if self.context.options.method != "search" and self.size <= self.params.huge_terms:
            self._start_exact()
        while self.deadline.left:
            if self.heuristics is None and not self._exact_is_enough():
                self._start_heuristics()
            if self.exact is None:
                time.sleep(_POLL)
            elif self.exact.ended.wait(_EXACT_POLL) and (solution := self._exact_ended(self.exact)):
                return solution
            if self.heuristics is not None:
                if self.cores.faults:
                    raise self.cores.faults[0]
                if self.best.gap <= max(self.context.engine.gap, PROVEN):
                    return self._conclude()
                self._steer(self.heuristics)
        # The exact solver has the same deadline, and may still be repairing its plan.
        has_plan = self.heuristics is not None and self.best.plan is not None
        wait = self.params.wait_with_plan if has_plan else self.params.wait_without_plan
        if self.exact is not None and self.exact.ended.wait(wait):
            return self._exact_ended(self.exact) or self._conclude()
        return self._conclude()

    def stop(self) -> None:
        """End the heuristics and the exact solver."""
        self.done.set()
        if self.exact is not None:
            self.exact.cancel.set()
            self.exact.ended.wait(self.params.wait_after_cancel)

    def _conclude(self) -> Solution:
        self.stop()
        return best_solution(self.scaled, self.best)

    def _take(self, step: str, plan: Floats | None, bound: float | None) -> None:
        """Offer a plan and a bound that are in the spec's own units."""
        if plan is not None:
            self.best.offer(step, self.scaled.plan(plan))
        if bound is not None:
            self.best.raise_bound(step, self.scaled.value(bound))

    def _exact_is_enough(self) -> bool:
        """Whether the exact solver is still left alone, as work on another core would slow it."""
        params = self.params
        if self.exact is None or self.size > params.small_terms:
            return False
        head_start = params.head_start
        if self.exact.gap_to(self.objective) <= params.close_gap:
            head_start = max(head_start, min(params.close_share * self.limit, params.close_seconds))
        return self.exact.elapsed < head_start

    def _start_heuristics(self) -> None:
        # These load SciPy, which a model that the exact solver finishes at once does not need.
        from spec_compiler.solving.search.heuristics import Heuristics
        from spec_compiler.solving.search.state import SearchState
        from spec_compiler.solving.search.structure.axes import structure_of
        from spec_compiler.solving.search.structure.model import SearchModel

        params = self.search_params
        structure = structure_of(self.matrix, self.context.store.model)
        model = SearchModel(self.scaled.problem, structure, params.schedule)
        state = SearchState(
            model, self.best, self.recorder, params, self.clock, self.cores, self._show_phase
        )
        self.heuristics = Heuristics(state, self.dispatcher.solve)

    def _start_exact(self) -> None:
        """Start the exact solver from the best plan, with any tighter rows.

        The first run gets the model as it stands, so a small model gets the plan of `whole`.
        """
        problem = self.scaled.original
        plan = self.best.plan
        if self.heuristics is not None:
            problem = self.scaled.restored_problem(self.heuristics.problem)
        is_trusted = not problem.big_ms(UNSAFE)

        def heard(answer: Answer) -> None:
            self._take(WHOLE_MODEL, answer.plan, answer.bound if is_trusted else None)

        self.cores.reserved = 0 if self.context.pool.is_remote else 1
        start = None if plan is None else self.scaled.restored_plan(plan)
        self.exact = ExactRun(problem, self.context.engine, start, heard, self.recorder)

    def _steer(self, heuristics: Heuristics) -> None:
        """Take the core from a hopeless exact solver, or give it one when the steps are stale."""
        if self.exact is not None:
            if self.cores.reserved and self.cores.are_wanted and self._is_hopeless(self.exact):
                self.vain_seconds = self.exact.elapsed
                self.exact.cancel.set()
            return
        is_tighter = heuristics.problem.height > self.scaled.problem.height
        has_longer = self.deadline.left > self.params.return_factor * self.vain_seconds
        may_finish = self.size <= self.params.large_terms and (is_tighter or has_longer)
        has_use = self.limit == math.inf or self.best.plan is None or may_finish
        if heuristics.is_stale and has_use and not self.has_returned:
            self.has_returned = True
            self._show_phase(f"solving {self.matrix.name} whole")
            self._start_exact()

    def _is_hopeless(self, exact: ExactRun) -> bool:
        """Whether a run should give way. With no time limit, the last goes on to the proof."""
        params = self.params
        is_close = exact.gap_to(self.objective) <= params.close_gap
        if self.limit == math.inf:
            is_crowded = self.size > params.small_terms or self.cores.count == 1
            is_long = exact.elapsed > params.unlimited_seconds
            return is_crowded and is_long and not is_close and not self.has_returned
        if is_close:
            doubt = 1 if exact.is_outdone(self.objective) else params.doubt
            is_late = exact.seconds_to_close(self.objective) > doubt * self.deadline.left
            share = params.last_close_share if self.has_returned else params.first_close_share
            return is_late and exact.elapsed > share * self.limit
        if self.size > params.large_terms:
            share = params.large_share
        elif self.size > params.small_terms:
            share = params.medium_share
        else:
            share = params.small_share
        seconds = min(max(share * self.limit, params.least_seconds), params.most_seconds)
        return exact.elapsed > seconds

    def _exact_ended(self, run: ExactRun) -> Solution | None:
        """Take in a run's result. Gives the solution of the whole search, if that ends it."""
        self.exact = None
        self.cores.reserved = 0
        result = run.result
        if isinstance(result, Exception):
            if self.best.plan is None or not isinstance(result, SpecError):
                raise result
            return replace(self._conclude(), violation=UNCONFIRMED)
        if self.heuristics is None or result.status == "unbounded":
            return self._credited(result)
        self._take(WHOLE_MODEL, result.plan, None)
        if result.status in ("optimal", "infeasible"):
            self.stop()
            return self._credited(proven_solution(self.scaled, self.best, result))
        if result.bound is not None and not self.scaled.original.big_ms(UNSAFE):
            self._take(WHOLE_MODEL, None, result.bound)
        if result.violation is not None and not run.cancel.is_set():
            is_in_spec = result.violation.row < self.scaled.original.height
            violation = result.violation if is_in_spec else UNCONFIRMED
            return replace(self._conclude(), violation=violation)
        # It gave way, or kept the last of the time for a repair that it did not need.
        return None if run.cancel.is_set() or self.limit < math.inf else self._conclude()

    def _credited(self, solution: Solution) -> Solution:
        """End the search on the exact solver's solution, and count that in the statistics."""
        self.stop()
        self._take(WHOLE_MODEL, solution.plan if self.heuristics is None else None, solution.bound)
        return solution

    def _show_phase(self, phase: str) -> None:
        if not self.done.is_set():
            bound = self.scaled.restored_value(self.best.bound)
            self.context.control.tell(Progress(phase, objective=self.objective, bound=bound))

    def _show_gain(self) -> None:
        if not self.done.is_set():
            bound = self.scaled.restored_value(self.best.bound)
            self.context.control.improve(self.objective, bound)
