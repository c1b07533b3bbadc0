"""Solving on a rolling horizon: a window at a time, fixing its first periods."""

from dataclasses import dataclass, replace

import numpy as np

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.matrix.excerpts import excerpt, without_weaker_bounds
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.scaling import scaling_of
from spec_compiler.matrix.windows import TIMELESS, Timeline, up_to, window
from spec_compiler.solving.context import Context, Strategy, transforming
from spec_compiler.solving.modes.wrapping import wrapping_rules
from spec_compiler.solving.search.statistics import Statistics, added_up
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.verification import Verifier
from spec_compiler.solving.whole import solve_whole


def rolling(strategy: Strategy) -> Strategy:
    """Make a strategy solve the windows that the context's options ask for, one after another."""
    return lambda matrix, context: _Rolling(strategy, matrix, context).solve()


@dataclass
class _Window:
    """The transform from the whole matrix to what one window decides, with no other column.

    `plan` has what the earlier windows decided, and `restore` adds this one's decisions to it.
    """

    name: str
    timeline: Timeline
    start: int
    end: int
    is_relaxed: bool
    plan: Floats
    past_cost: float

    def apply(self, matrix: Matrix) -> Matrix:
        seen, columns, decided = self._seen(matrix)
        self._decided = columns[decided]
        seen = replace(seen, name=self.name, rows=[*map(without_weaker_bounds, seen.rows)])
        self.matrix = excerpt(seen, np.arange(seen.height), decided)
        return self.matrix

    def _seen(self, matrix: Matrix) -> tuple[Matrix, Ints, Ints]:
        """The window's view, the whole matrix's columns that it has, and which of them are open."""
        timeline = self.timeline
        columns: Ints
        if self.is_relaxed:
            # With the whole horizon in view, only the integers need fixing: that is relax-and-fix.
            near = matrix
            columns = np.arange(matrix.width)
        else:
            rows, columns = timeline.around(self.start, self.end)
            near = excerpt(matrix, rows, columns)
        periods = timeline.periods[columns]
        past = (periods != TIMELESS) & (periods < self.start)
        later = periods >= self.end
        nothing = np.zeros(len(columns), dtype=bool)
        if self.is_relaxed:
            settled = past & matrix.integer
            seen = window(near, self.plan, settled, nothing, later)
            return seen, columns, np.flatnonzero(~settled)
        near = up_to(near, timeline.root, self.end, later)
        seen = window(near, self.plan[columns], past, later, nothing)
        seen = replace(seen, constant=matrix.constant + self.past_cost)
        return seen, columns, np.flatnonzero(~past & ~later)

    def restore(self, solution: Solution) -> Solution:
        if solution.plan is None:
            return replace(solution, stuck=(self.matrix, solution.status))
        self.plan[self._decided] = solution.plan
        return replace(solution, plan=self.plan)


class _Rolling:
    def __init__(self, strategy: Strategy, matrix: Matrix, context: Context) -> None:
        options = context.options
        assert options.rolling is not None and options.window is not None
        self.strategy = strategy
        self.matrix = matrix
        self.context = context
        self.root = options.rolling
        self.length = options.window
        self.is_relaxed = options.lookahead == "relaxed"
        self.timeline = Timeline(matrix, self.root)
        self.horizon = len(context.store.members[self.root])
        self.starts = [0]
        has_periods = (self.timeline.periods != TIMELESS).any()
        while has_periods and self.starts[-1] + self.length < self.horizon:
            self.starts.append(self.starts[-1] + (options.step or 1))
        self.is_myopic = not self.is_relaxed and len(self.starts) > 1
        self.wraps = self._wrapping_rules() if self.is_myopic else ()

    def _wrapping_rules(self) -> tuple[Diagnostic, ...]:
        deciding = np.searchsorted(self.starts, np.arange(self.horizon), side="right") - 1
        view_ends = np.array(self.starts)[deciding] + self.length
        periods = self.timeline.periods
        return tuple(wrapping_rules(self.matrix, self.context.store, self.root, periods, view_ends))

    def solve(self) -> Solution:
        matrix = self.matrix
        store = self.context.store
        plan = np.zeros(matrix.width)
        past_cost = 0.0
        bound = None
        diagnostics = dict.fromkeys(self.wraps)
        statistics: Statistics = ()
        for number, start in enumerate(self.starts):
            end = min(start + self.length, self.horizon)
            name = f"{self.root} {store.member(self.root, start)} to "
            name += store.member(self.root, end - 1)
            self.context.control.begin(f"solving {name}", number, len(self.starts))
            if number:
                newly_past = self.timeline.between(self.starts[number - 1], start)
                past_cost += float(matrix.costs[newly_past] @ plan[newly_past])
            view = _Window(name, self.timeline, start, end, self.is_relaxed, plan, past_cost)
            solve_window = transforming(view)(self._in_share(len(self.starts) - number))
            solution = solve_window(matrix, self.context.for_another_matrix())
            diagnostics |= dict.fromkeys(solution.diagnostics)
            statistics = added_up(statistics, solution.statistics)
            if solution.plan is None:
                failure = self._failure(name, number, solution)
                # The first window is a relaxation of the whole, so only its failure proves a thing.
                proves = not number and (solution.status == "infeasible" or len(self.starts) == 1)
                status = solution.status if proves else "no_solution"
                return Solution(
                    status,
                    diagnostics=(*diagnostics, failure),
                    stuck=solution.stuck,
                    statistics=statistics,
                )
            if not number and not self.is_myopic:
                bound = solution.bound
        solution = self._verified(plan, bound)
        return replace(solution, diagnostics=tuple(diagnostics), statistics=statistics)

    def _in_share(self, windows_left: int) -> Strategy:
        """Give the strategy a window's share of the time, and more only until it has a plan."""

        def solve(matrix: Matrix, context: Context) -> Solution:
            engine = context.engine
            share = engine.deadline.within(engine.deadline.left / windows_left)
            solution = Solution("no_solution")
            if self.strategy is not solve_whole and matrix.width and matrix.height:
                solution = self.strategy(matrix, context.ending_by(share))
                if solution.status != "no_solution":
                    return solution
            # After a stop, the windows that are left each look for any plan.
            hurried = replace(engine, deadline=engine.deadline.last_chance(), patience=share)
            return solve_whole(matrix, replace(context, engine=hurried)).after(solution)

        return solve

    def _verified(self, plan: Floats, bound: float | None) -> Solution:
        problem = self.matrix.problem
        violation = Verifier(problem, scaling_of(problem)).violation(plan)
        if violation is not None:
            return Solution("no_solution", bound=bound, violation=violation)
        return Solution("feasible", plan, problem.value(plan), bound, is_myopic=self.is_myopic)

    def _failure(self, name: str, number: int, solution: Solution) -> Diagnostic:
        """Make the error for a window that has no plan."""
        if solution.status == "no_solution":
            message = f"the window {name} found no plan before it was stopped"
            hint = "give it more time, or a gap"
        elif not number:
            message = f"the first window, {name}, is {solution.status}"
            hint = "`scm solve` without `--rolling` shows the whole"
        else:
            message = f"the window {name} is {solution.status}, "
            message += "given what the earlier windows fixed"
            hint = "try a longer `--window`" + ", or `--lookahead relaxed`" * (not self.is_relaxed)
            if self.wraps:
                hint = "a longer window will not help: see the warning about an opening"
        span = self.context.store.model.set(self.root).span
        return Diagnostic("window", "error", span, message, hint)
