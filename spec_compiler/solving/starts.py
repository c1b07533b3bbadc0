"""MIP starts: turning a saved plan into the solver's first incumbent."""

from dataclasses import replace

import numpy as np

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import Diagnostic, warning
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.scaling import scaling_of
from spec_compiler.solving.context import Context, Start
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.milp import solve_milp
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.verification import Verifier

_MOST_SECONDS = 60
_LEAST_SECONDS = 1.0


def first_plan(matrix: Matrix, context: Context) -> tuple[Floats | None, tuple[Diagnostic, ...]]:
    """Give the context's plan, or its start made into a plan of this matrix, or else a warning."""
    if context.plan is not None or context.start is None:
        return context.plan, ()
    context.control.begin("completing the start")
    completed = _completed(matrix, context.start, context.engine)
    if completed.plan is not None:
        return completed.plan, ()
    why = f"no plan of `{matrix.name}` has its whole-number decisions"
    hint = "it may be from another spec, or break a limit that has changed"
    if not context.start.columns.any():
        why = f"it has none of the decisions of `{matrix.name}`"
        hint = "it may be from another spec; a hedge takes only the shared decisions from it"
    elif completed.status == "no_solution":
        why = "there was no time to complete it"
        hint = "raise `--time-limit`"
    span = context.store.model.span
    return None, (warning("start-unused", span, f"the start is not used: {why}", hint),)


def _completed(matrix: Matrix, start: Start, engine: Engine) -> Solution:
    """Solve with the integer vars fixed at the start's values.

    This fills in hidden and new vars, and adapts the continuous ones to a changed model. A column
    that `--fix` holds keeps its held value.
    """
    problem = matrix.problem
    is_held = matrix.lower == matrix.upper
    values = np.where(is_held, matrix.lower, start.values)
    whole: Floats = np.rint(values)
    fixed = start.columns & matrix.integer
    is_outside = (whole < matrix.lower) | (whole > matrix.upper)
    if not start.columns.any() or (fixed & is_outside).any():
        return Solution("infeasible")
    verifier = Verifier(problem, scaling_of(problem))
    as_saved = verifier.tidied(values)
    holds = verifier.violation(as_saved) is None
    # The solve stops at half the remaining time, unless it has no incumbent by then.
    deadline = engine.deadline.within(_MOST_SECONDS).at_least(_LEAST_SECONDS).last_chance()
    patience = engine.deadline.within(engine.deadline.left / 2).at_least(_LEAST_SECONDS / 2)
    aside = replace(engine.aside(deadline), patience=patience)
    return solve_milp(problem.fixed(fixed, whole), aside, as_saved if holds else None)
