"""Solving one MILP with one solver, to a solution that has been checked.

Where the solver's plan breaks a row, these are tried in turn: the best plan with the same integers;
a careful solve with tight tolerances; and our own branching on an integer of the broken row.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import Span, error
from spec_compiler.matrix.problem import Problem
from spec_compiler.matrix.scaling import Scaling, scaling_of
from spec_compiler.solvers.protocol import Answer, solver_named
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.verification import Verifier, Violation

LEAKY = 1e6  # from here on, a big-M lets a visible flow through a binary that counts as 0
UNSAFE = 1e9  # and from here on, a solver's own reasoning may cut off the optimum
_MOST_BRANCHES = 40


def plainly_infeasible(problem: Problem) -> bool:
    """Whether a var's bounds cross, or a row has no vars, as only a false one is kept."""
    return not np.diff(problem.starts).all() or bool((problem.lower > problem.upper).any())


def solve_milp(problem: Problem, engine: Engine, start: Floats | None = None) -> Solution:
    """Solve a problem, and verify the answer. `start` must be a plan that holds."""
    if plainly_infeasible(problem):
        return Solution("infeasible")
    return _Solve(problem, engine, start).solution()


def numbers_hint(problem: Problem) -> str:
    if problem.big_ms(LEAKY):
        return "tighten the bounds that its big-M comes from"
    return "its numbers differ too much in size: change a unit, or leave out what is negligible"


class _Solve:
    def __init__(self, problem: Problem, engine: Engine, start: Floats | None) -> None:
        self.problem = problem
        self.engine = engine
        self.best = start
        self.scaling = scaling_of(problem)
        self.verifier = Verifier(problem, self.scaling)
        self.violation: Violation | None = None
        self._branches = _MOST_BRANCHES
        self._repair_deadline = engine.deadline.last_chance().at_least(1.0)

    @cached_property
    def careful_scaling(self) -> Scaling:
        return scaling_of(self.problem, always=True)

    def solution(self) -> Solution:
        problem = self.problem
        engine = self.engine
        if problem.integer.any():  # the rest of the time is for a repair
            engine = replace(engine, deadline=engine.deadline.sparing(0.02, 10))
        answer, *earlier = engine.solve(problem, self.scaling, self.best)
        unsafe = answer.status != "stopped" and self._has_big_m(UNSAFE)
        settled = self._settled(answer)
        if settled is not None and not unsafe:
            return settled
        for earlier_answer in earlier if settled is None else ():
            if earlier_answer.plan is not None:
                self._offer(self.verifier.tidied(earlier_answer.plan))
        if self.best is not None and answer.status == "stopped" and not engine.deadline.left:
            return self._unproven(answer.bound)

        solver = engine.solver
        if not solver_named(solver).HAS_INDICATORS and self._has_big_m(LEAKY):
            engine = replace(engine, solver="scip", options={})
        again = self._careful(problem, engine, self._origin(answer))
        if again is not None and (again.status != "no_solution" or self.violation is None):
            return replace(again, second_solver=engine.solver if engine.solver != solver else None)
        if answer.status == "failed" and self.best is None:
            message = f"{self.engine.title} gave up: {answer.reason}"
            raise error("solver-failed", Span.start_of("scm"), message, numbers_hint(problem))
        bound = None if unsafe or answer.status == "failed" else answer.bound
        return replace(self._unproven(bound), violation=self.violation or Violation(-1, 0))

    def _has_big_m(self, ratio: float) -> bool:
        return bool(self.problem.big_ms(ratio) or self.scaling.applied(self.problem).big_ms(ratio))

    def _origin(self, answer: Answer) -> Floats:
        plan = self.best if answer.plan is None else self.verifier.tidied(answer.plan)
        return np.zeros(self.problem.width) if plan is None else plan

    def _unproven(self, bound: float | None) -> Solution:
        if self.best is None:
            return Solution("no_solution", bound=bound)
        value = self.problem.value(self.best)
        if bound is not None and self.problem.sign * (bound - value) > 0:
            bound = value if self.verifier.same_value(bound, value, self.best) else None
        return Solution("feasible", self.best, value, bound)

    def _offer(self, plan: Floats) -> Violation | None:
        """Keeps the plan if it holds and is the best so far."""
        if (violation := self.verifier.violation(plan)) is None:
            value = self.problem.value
            sign = self.problem.sign
            if self.best is None or sign * value(plan) <= sign * value(self.best):
                self.best = plan
        return violation

    def _holds(self, answer: Answer) -> bool:
        """Whether a plan that holds is worth what the solver says of its own, once repaired."""
        assert answer.plan is not None and answer.objective is not None
        plan = self.verifier.tidied(answer.plan)
        if (violation := self._offer(plan)) is not None:
            self.violation = violation
            fixed = self.problem.fixed(self.problem.integer, plan).relaxed()
            engine = self.engine.aside(self._repair_deadline)
            repaired = engine.solve(fixed, self.careful_scaling, origin=plan)[0].plan
            if repaired is None or self._offer(plan := self.verifier.tidied(repaired)):
                return False
        value = self.problem.value(plan)
        better = answer.status == "stopped" and self.problem.sign * (value - answer.objective) < 0
        return better or self.verifier.same_value(value, answer.objective, plan)

    def _settled(self, answer: Answer) -> Solution | None:
        """The solution, unless the answer cannot be confirmed."""
        if answer.status == "undecided":
            aside = self.engine.aside(self.engine.deadline)
            any_plan = Solution("infeasible")
            if self.problem.costs.any():
                any_plan = solve_milp(self.problem.without_objective(), aside, self.best)
            return Solution("unbounded" if any_plan.plan is not None else any_plan.status)
        if answer.status == "infeasible":
            return Solution("infeasible") if self.best is None else None
        if (answer.plan is not None and not self._holds(answer)) or answer.status == "failed":
            return None
        if answer.status == "stopped":
            return self._unproven(answer.bound)
        assert self.best is not None and answer.objective is not None
        value = self.problem.value(self.best)
        if not self.verifier.same_value(value, answer.objective, self.best):
            return None
        return Solution("optimal", self.best, value, value)

    def _careful(self, problem: Problem, engine: Engine, origin: Floats) -> Solution | None:
        answer = engine.solve(problem, self.careful_scaling, self.best, origin)[0]
        settled = self._settled(answer)
        if settled is not None or answer.status != "optimal":
            return settled
        if not self._branched(problem, engine, answer):
            return None
        if self.best is None:
            return Solution("infeasible")
        value = self.problem.value(self.best)
        return Solution("optimal", self.best, value, value)

    def _branched(self, problem: Problem, engine: Engine, answer: Answer) -> bool:
        """Splits on an integer of the broken row. Says whether `best` is then proven."""
        plan = self._origin(answer)
        if (violation := self.verifier.violation(plan)) is None:
            return False
        terms = slice(problem.starts[violation.row], problem.starts[violation.row + 1])
        columns = problem.columns[terms]
        sizes = (
            np.abs(problem.values[terms])
            * (problem.integer & (problem.lower < problem.upper))[columns]
        )
        if not sizes.any():
            return False
        column = columns[np.argmax(sizes)]
        value = plan[column]
        for low, high in ((value + 1, np.inf), (-np.inf, value - 1), (value, value)):
            lower = problem.lower.copy()
            upper = problem.upper.copy()
            lower[column] = max(low, lower[column])
            upper[column] = min(high, upper[column])
            if lower[column] > upper[column]:
                continue
            self._branches -= 1
            if self._branches < 0:
                return False
            part = replace(problem, lower=lower, upper=upper)
            branch = replace(engine, gap=0, listener=None).solve(
                part, self.careful_scaling, origin=plan
            )[0]
            if branch.status != "infeasible" and not (
                branch.status == "optimal"
                and (
                    self._is_beaten(branch)
                    or self._holds(branch)
                    or self._branched(part, engine, branch)
                )
            ):
                return False
        return True

    def _is_beaten(self, answer: Answer) -> bool:
        if self.best is None or answer.objective is None:
            return False
        return self.problem.sign * (answer.objective - self.problem.value(self.best)) >= 0
