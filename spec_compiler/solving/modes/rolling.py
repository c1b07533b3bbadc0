"""Solving on a rolling horizon: a window at a time, fixing its first periods."""

from dataclasses import replace

import numpy as np

from spec_compiler.diagnostics import Diagnostic
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.scaling import scaling_of
from spec_compiler.matrix.windows import TIMELESS, column_periods, up_to, window
from spec_compiler.solving.context import Context
from spec_compiler.solving.milp import solve_milp
from spec_compiler.solving.modes.wrapping import wrapping_rules
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.verification import Verifier


def solve_rolling(matrix: Matrix, context: Context) -> Solution:
    store, options, engine = context.store, context.options, context.engine
    root, length, relaxed = options.rolling, options.window, options.lookahead == "relaxed"
    assert root is not None and length is not None
    periods, horizon = column_periods(matrix, root), len(store.members[root])
    starts = [0]
    while starts[-1] + length < horizon and (periods != TIMELESS).any():
        starts.append(starts[-1] + (options.step or 1))
    plan, bound = np.zeros(matrix.width), None
    is_myopic = not relaxed and len(starts) > 1
    deciding = np.searchsorted(starts, np.arange(horizon), side="right") - 1
    view_ends = np.array(starts)[deciding] + length
    wraps = tuple(wrapping_rules(matrix, store, root, periods, view_ends)) if is_myopic else ()
    nothing = np.zeros(matrix.width, dtype=bool)
    for number, start in enumerate(starts):
        end = min(start + length, horizon)
        name = f"{root} {store.member(root, start)} to {store.member(root, end - 1)}"
        context.progress(f"solving {name}", number, len(starts))
        past, later = (periods != TIMELESS) & (periods < start), periods >= end
        if relaxed:
            # With the whole horizon in view, only the integers need fixing: that is relax-and-fix.
            seen = window(matrix, plan, past & matrix.integer, nothing, later)
        else:
            seen = window(up_to(matrix, root, end, later), plan, past, later, nothing)
        # A window gets its share of the time, and more only until it has a first plan. After
        # Ctrl-C, the windows that are left each look for any plan.
        patience = engine.deadline.within(engine.deadline.left / (len(starts) - number))
        hurried = replace(engine, deadline=engine.deadline.last_chance(), patience=patience)
        outcome = solve_milp(seen.problem, hurried)
        if outcome.plan is None:
            # The first window is a relaxation of the whole, so only its failure proves anything.
            proven = not number and (outcome.status == "infeasible" or len(starts) == 1)
            message, hint = _no_plan(name, number, outcome, relaxed)
            if wraps and number and outcome.status == "infeasible":
                hint = "a longer window will not help: see the warning about an opening"
            failure = Diagnostic("window", "error", store.model.set(root).span, message, hint)
            return Solution(
                outcome.status if proven else "no_solution",
                diagnostics=(*wraps, failure),
                stuck=(replace(seen, name=name), outcome.status),
            )
        bound = outcome.bound if not number and (relaxed or len(starts) == 1) else bound
        plan = np.where(past & (matrix.integer | (not relaxed)), plan, outcome.plan)
    problem = matrix.problem
    if (violation := Verifier(problem, scaling_of(problem)).violation(plan)) is not None:
        return Solution("no_solution", bound=bound, violation=violation, diagnostics=wraps)
    return Solution(
        "feasible", plan, problem.value(plan), bound, diagnostics=wraps, is_myopic=is_myopic
    )


def _no_plan(name: str, number: int, outcome: Solution, relaxed: bool) -> tuple[str, str]:
    if outcome.status == "no_solution":
        return (
            f"the window {name} found no plan before it was stopped",
            "give it more time, or a gap",
        )
    if not number:
        return (
            f"the first window, {name}, is {outcome.status}",
            "`scm solve` without `--rolling` shows the whole",
        )
    hint = "try a longer `--window`" + ("" if relaxed else ", or `--lookahead relaxed`")
    return f"the window {name} is {outcome.status}, given what the earlier windows fixed", hint
