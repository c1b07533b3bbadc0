"""Solving on a rolling horizon: a window at a time, fixing its first periods."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from spec_compiler.diagnostics import Diagnostic
from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.windows import TIMELESS, column_periods, up_to, window
from spec_compiler.solvers.scip import Effort
from spec_compiler.solving.milp import Outcome, solve_matrix
from spec_compiler.solving.verification import value_of, worst_breach


@dataclass(frozen=True)
class Rolling:
    periods: str
    window: int
    step: int = 1
    relaxed: bool = False  # whether the periods after a window stay in view, as continuous


@dataclass(frozen=True)
class Rolled:
    """Where a window has no plan, `stuck` is that window and its own outcome."""

    outcome: Outcome
    stuck: tuple[Matrix, Outcome] | None = None
    diagnostic: Diagnostic | None = None


def roll(
    instance: Instance, matrix: Matrix, rolling: Rolling, effort: Effort, folder: Path
) -> Rolled:
    store = instance.store
    periods, horizon = column_periods(matrix, rolling.periods), len(store.members[rolling.periods])
    starts = [0]
    while starts[-1] + rolling.window < horizon and (periods != TIMELESS).any():
        starts.append(starts[-1] + rolling.step)
    plan, bound = np.zeros(matrix.width), None
    nothing = np.zeros(matrix.width, dtype=bool)
    for number, start in enumerate(starts):
        end = min(start + rolling.window, horizon)
        first, last = (store.member(rolling.periods, at) for at in (start, end - 1))
        name = f"{rolling.periods} {first} to {last}"
        instance.progress(f"solving {name}", number, len(starts))
        past, later = (periods != TIMELESS) & (periods < start), periods >= end
        if rolling.relaxed:
            # With the whole horizon in view, only the integers need fixing: that is relax-and-fix.
            seen = window(matrix, plan, past & matrix.integer, nothing, later)
        else:
            seen = window(up_to(matrix, rolling.periods, end, later), plan, past, later, nothing)
        outcome = _in_its_share(replace(seen, name=name), effort, len(starts) - number, folder)
        if outcome.plan is None:
            # The first window is a relaxation of the whole, so only its failure proves anything.
            proven = not number and (outcome.status == "infeasible" or len(starts) == 1)
            span = store.model.set(rolling.periods).span
            told = Diagnostic("window", "error", span, *_no_plan(name, number, outcome, rolling))
            return Rolled(
                Outcome(outcome.status if proven else "no_solution"),
                (replace(seen, name=name), outcome),
                told,
            )
        bound = outcome.bound if not number and (rolling.relaxed or len(starts) == 1) else bound
        plan = np.where(past & (matrix.integer | (not rolling.relaxed)), plan, outcome.plan)
    if (breach := worst_breach(matrix, plan)) is not None:
        return Rolled(Outcome("no_solution", bound=bound, breach=breach))
    return Rolled(Outcome("feasible", plan, value_of(matrix, plan), bound))


def _in_its_share(matrix: Matrix, effort: Effort, windows: int, folder: Path) -> Outcome:
    """A window gets its share of the time that is left, and more only until it has a first plan."""

    share = {"limits/softtime": effort.left / windows} if effort.time_limit is not None else {}
    own = replace(effort, time_limit=effort.left, spent=0.0, options={**share, **effort.options})
    outcome = solve_matrix(matrix, own, folder)
    effort.spent += own.spent
    effort.interrupted = own.interrupted
    return outcome


def _no_plan(name: str, number: int, outcome: Outcome, rolling: Rolling) -> tuple[str, str]:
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
    hint = "try a longer `--window`" + ("" if rolling.relaxed else ", or `--lookahead relaxed`")
    return f"the window {name} is {outcome.status}, given what the earlier windows fixed", hint
