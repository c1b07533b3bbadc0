"""MIP starts: turning a saved plan into the solver's first incumbent."""

from dataclasses import replace

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats
from spec_compiler.data.cells import tidy
from spec_compiler.diagnostics import Diagnostic, warning
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.scaling import scaling_of
from spec_compiler.solving.context import Context, Start
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.milp import solve_milp
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.verification import Verifier

_SECONDS = 60


def first_plan(matrix: Matrix, context: Context) -> tuple[Floats | None, tuple[Diagnostic, ...]]:
    """The context's start as a plan of this matrix, or else a warning."""
    if context.plan is not None or context.start is None:
        return context.plan, ()
    context.progress("completing the start", 0, 0)
    found = _completed(context.store, matrix, context.start, context.engine)
    if found.plan is not None:
        return found.plan, ()
    why = f"no plan of `{matrix.name}` has its whole-number decisions"
    hint = "it may be from another spec, or break a limit that has changed"
    if found.status == "no_solution":
        why, hint = "there was no time to complete it", "raise `--time-limit`"
    span = context.store.model.span
    return None, (warning("start-unused", span, f"the start is not used: {why}", hint),)


def _completed(store: Store, matrix: Matrix, start: Start, engine: Engine) -> Solution:
    """Solves with the integer vars fixed at the start's values.

    This fills in hidden and new vars, and adapts the continuous ones to a changed model.
    """
    plan, known = np.zeros(matrix.width), np.zeros(matrix.width, dtype=bool)
    for block in matrix.columns:
        frame, indices = start.get(block.var.name), block.var.domain.indices
        known[block.places] = frame is not None and (
            frame.is_empty() or frame.width == len(indices) + 1
        )
        if frame is None or frame.is_empty() or frame.width != len(indices) + 1:
            continue
        *keys, values = frame.get_columns()
        codes = [
            store.members[i.root].exactly(tidy(key)) for i, key in zip(indices, keys, strict=True)
        ]
        rows = np.flatnonzero(
            np.all([np.ones(frame.height), *(code >= 0 for code in codes)], axis=0)
        )
        places = block.keys.find([code[rows] for code in codes], len(rows))
        given = values.cast(pl.Float64, strict=False).fill_nan(0).fill_null(0).to_numpy()[rows]
        plan[block.first + places[places >= 0]] = given[places >= 0]
    problem, fixed, whole = matrix.problem, known & matrix.integer, np.round(plan)
    if not known.any() or (fixed & ((whole < matrix.lower) | (whole > matrix.upper))).any():
        return Solution("infeasible")
    verifier = Verifier(problem, scaling_of(problem))
    feasible = verifier.violation(as_saved := verifier.tidied(plan)) is None
    # The solve stops at half the remaining time, unless it has no incumbent by then.
    deadline = engine.deadline.within(_SECONDS).at_least(1.0).last_chance()
    patience = engine.deadline.within(engine.deadline.left / 2).at_least(0.5)
    aside = replace(engine.aside(deadline), patience=patience)
    return solve_milp(problem.fixed(fixed, whole), aside, as_saved if feasible else None)
