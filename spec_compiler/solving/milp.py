"""Solving one MILP to a plan that has been checked."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from spec_compiler.data.arrays import Floats
from spec_compiler.matrix import views
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.results.result import Status
from spec_compiler.solvers import scip
from spec_compiler.solvers.handover import Handover, write_numbered
from spec_compiler.solvers.scip import Answer, Effort
from spec_compiler.solving.indicators import as_indicators, big_m_terms
from spec_compiler.solving.verification import Breach, tidied, value_of, worst_breach

_LEAKY = 1e3  # a big-M this many times the other coefficients can leak a flow that shows
_UNSAFE = 1e9  # and from here on SCIP's own reasoning may cut off the optimum
_POLISH_SECONDS = 30


@dataclass(frozen=True)
class Outcome:
    """Any plan here holds. `breach` is what spoiled SCIP's own, if that could not be mended."""

    status: Status
    plan: Floats | None = None
    objective: float | None = None
    bound: float | None = None
    breach: Breach | None = None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None or (objective == 0 and bound != 0):
        return None
    return abs(objective - bound) / abs(objective) if objective != bound else 0.0


def plainly_infeasible(matrix: Matrix) -> bool:
    """A row with no vars that is false, or a var whose bounds cross."""
    empty = any(not np.diff(block.terms.starts).all() for block in matrix.rows)
    return empty or bool((matrix.lower > matrix.upper).any())


def solve_matrix(
    matrix: Matrix, effort: Effort, folder: Path, start: Floats | None = None
) -> Outcome:
    """Straight from the matrix, with no back end between."""
    if plainly_infeasible(matrix):
        return Outcome("infeasible")
    return solve_milp(matrix, write_numbered(matrix, folder / "direct.lp"), effort, start)


def solve_milp(
    matrix: Matrix, handover: Handover, effort: Effort, start: Floats | None = None
) -> Outcome:
    folder = handover.path.parent
    prepare = None if start is None else scip.starting_from(start, handover)
    first = _checked(matrix, scip.run(matrix, handover, effort, prepare), effort, folder)
    if start is not None:
        known = Outcome("feasible", start, value_of(matrix, start), first.bound)
        first = replace(known, breach=first.breach) if _better(matrix, known, first) else first
    unsure = first.status in ("optimal", "infeasible") and big_m_terms(matrix, _UNSAFE)
    if first.breach is None and not unsure:
        return first
    best = first
    terms = big_m_terms(matrix, _LEAKY)
    kept = np.ones(matrix.height, dtype=bool)
    kept[list(terms)] = False
    for tolerance in (1e-6, 1e-9) if terms else (1e-9,):
        if effort.interrupted or not effort.left:
            break
        tighter = replace(effort, options={"numerics/feastol": tolerance, **effort.options})
        plain = write_numbered(views.with_rows(matrix, kept), folder / "again.lp")
        answer = scip.run(matrix, plain, tighter, as_indicators(matrix, terms))
        again = _checked(matrix, answer, tighter, folder)
        effort.spent, effort.interrupted = tighter.spent, tighter.interrupted
        if (
            again.breach is None
            and again.status != "no_solution"
            and not _better(matrix, best, again)
        ):
            return again
        best = again if _better(matrix, again, best) else best
    # Nothing is proven, so the most that we have is a plan.
    if best.status == "optimal":
        return replace(best, status="feasible", bound=None)
    return replace(best, status="no_solution") if best.status == "infeasible" else best


def _better(matrix: Matrix, one: Outcome, other: Outcome) -> bool:
    if one.objective is None or other.objective is None:
        return one.objective is not None and other.status != "unbounded"
    higher = one.objective > other.objective
    return higher == matrix.maximize and not _same(one.objective, other.objective)


def _same(a: float, b: float) -> bool:
    return abs(a - b) <= 1e-6 * max(1, abs(a), abs(b))


def _checked(matrix: Matrix, answer: Answer, effort: Effort, folder: Path) -> Outcome:
    if answer.status == "undecided":
        any_plan = solve_matrix(views.without_objective(matrix), effort, folder)
        return Outcome("unbounded" if any_plan.plan is not None else any_plan.status)
    if answer.plan is None or answer.objective is None:
        return Outcome(answer.status, bound=answer.bound)
    plan: Floats | None = tidied(matrix, answer.plan)
    assert plan is not None
    breach = worst_breach(matrix, plan)
    if breach is not None:
        plan = _polished(matrix, plan, folder)
    if plan is None:
        return Outcome("no_solution", bound=answer.bound, breach=breach)
    objective = value_of(matrix, plan)
    if not _same(objective, answer.objective):
        return Outcome("feasible", plan, objective, answer.bound, breach or Breach(-1, 0))
    return Outcome(
        answer.status, plan, objective, objective if answer.status == "optimal" else answer.bound
    )


def _polished(matrix: Matrix, rounded: Floats, folder: Path) -> Floats | None:
    """The best plan with those very integers, if there is one."""
    continuous = views.relaxed(views.fixed(matrix, matrix.integer, rounded))
    effort = Effort(_POLISH_SECONDS, options={"numerics/feastol": 1e-8})
    answer = scip.run(matrix, write_numbered(continuous, folder / "polish.lp"), effort)
    plan = None if answer.plan is None else tidied(matrix, answer.plan)
    return plan if plan is not None and worst_breach(matrix, plan) is None else None
