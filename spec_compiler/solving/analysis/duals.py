"""Shadow prices."""

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import Diagnostic, warning
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.matrix.scaling import scaling_of
from spec_compiler.results.figures import indexed
from spec_compiler.results.result import Figure
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.modes.ranks import limit_slope
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.verification import Verifier


class _NoPrices(Exception):
    """Its arguments are the reason and a hint."""


def shadow_prices(
    store: Store, solution: Solution, engine: Engine
) -> dict[str, Figure] | Diagnostic:
    """For each constraint, the change in the objective per unit added to its right side.

    A MILP has none, so these are the LP's that is left with the plan's integers fixed. If they
    cannot be found, a warning comes in their place.
    """
    matrix = solution.matrix
    assert matrix is not None
    try:
        prices = _row_prices(store, matrix, solution, engine)
    except _NoPrices as fault:
        why, hint = fault.args
        message = f"the plan of `{matrix.name}` has no shadow prices: {why}"
        return warning("no-duals", store.model.span, message, hint)
    figures = {}
    for block, first in zip(matrix.rows, matrix.row_starts, strict=False):
        constraint = block.constraint
        if not constraint.hidden:
            # A row that was dropped, having no vars or no limit, has no price.
            values = np.zeros(len(block.keys))
            kept = slice(None) if block.entries is None else block.entries
            values[kept] = prices[first : first + len(block)] + 0.0
            entries = np.arange(len(values))
            frame = indexed(store, constraint, block.keys, entries, pl.Series(values))
            name = constraint.name.removeprefix(f"{constraint.centre}.")
            figures[name] = Figure("dual", None, constraint.doc, frame)
    return figures


def _row_prices(store: Store, matrix: Matrix, solution: Solution, engine: Engine) -> Floats:
    """The price of each of the spec's own rows, with every ranked objective optimised anew.

    A right side moves a later objective in two ways: directly, and through the best value of each
    earlier one, which is the limit of a row. The chain rule adds those up.
    """
    if any(turn.is_myopic for turn in (*solution.earlier, solution)):
        why = "its windows did not see the later periods, so the whole horizon's prices do not fit"
        raise _NoPrices(why, "add `--lookahead relaxed`, or solve without `--rolling`")
    assert solution.plan is not None
    limit_prices: list[Floats] = []  # how each earlier objective's limit moves with the rows
    for turn in solution.earlier:
        assert turn.matrix is not None and turn.objective is not None
        plan = _reaching_plan(turn, solution.plan)
        prices = _through_limits(turn.matrix, _duals(turn.matrix, plan, engine), limit_prices)
        limit_prices.append(limit_slope(turn.matrix, turn.objective, store) * prices)
    return _through_limits(matrix, _duals(matrix, solution.plan, engine), limit_prices)


def _reaching_plan(turn: Solution, final: Floats) -> Floats:
    """A plan that reaches an earlier objective's best: the final one, unless it gave some up."""
    assert turn.matrix is not None and turn.plan is not None and turn.objective is not None
    problem = turn.matrix.problem
    verifier = Verifier(problem, scaling_of(problem))
    return final if verifier.same_value(problem.value(final), turn.objective, final) else turn.plan


def _through_limits(matrix: Matrix, duals: Floats, limit_prices: list[Floats]) -> Floats:
    """Pass the duals of the earlier objectives' rows, which come last, on to the spec's rows."""
    starts = matrix.row_starts[len(matrix.rows) - len(limit_prices) :]
    prices = duals[: starts[0]].copy()
    sizes = np.abs(prices)
    for first, end, moves in zip(starts, starts[1:], limit_prices, strict=False):
        passed_on = duals[first:end].sum() * moves
        prices += passed_on
        sizes += np.abs(passed_on)
    return np.where(np.abs(prices) > 1e-9 * sizes, prices, 0.0)


def _duals(matrix: Matrix, plan: Floats, engine: Engine) -> Floats:
    """Solve the LP that is left with the plan's integers fixed, and give its duals."""
    problem = matrix.problem
    answer = engine.simplex(problem.fixed(problem.integer, plan), scaling_of(problem))
    if answer.status == "stopped":
        if engine.deadline.control.is_stopped:
            raise _NoPrices("the solve was stopped", "let it run to its end, or give a `--gap`")
        hint = "raise `--time-limit`, or stop earlier with `--gap`"
        raise _NoPrices("there was no time left", hint)
    if answer.status != "optimal" or answer.duals is None:
        hint = "rescale the numbers that are very large or small"
        raise _NoPrices(f"{engine.title} found none", hint)
    return answer.duals
