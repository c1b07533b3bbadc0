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


def shadow_prices(
    store: Store, matrix: Matrix, plan: Floats, engine: Engine
) -> dict[str, Figure] | Diagnostic:
    """For each constraint, the change in the objective per unit added to its right side.

    A MILP has none, so these are the LP's that is left with the plan's integers fixed. If they
    cannot be found, a warning comes in their place.
    """
    problem = matrix.problem
    answer = engine.simplex(problem.fixed(problem.integer, plan), scaling_of(problem))
    if answer.status != "optimal" or answer.duals is None:
        why, hint = f"{engine.title} found none", "rescale the numbers that are very large or small"
        if answer.status == "stopped":
            why, hint = (
                "there was no time left",
                "raise `--time-limit`, or stop earlier with `--gap`",
            )
        message = f"the plan of `{matrix.name}` has no shadow prices: {why}"
        return warning("no-duals", store.model.span, message, hint)
    figures = {}
    for block, first in zip(matrix.rows, matrix.row_starts, strict=False):
        found = block.constraint
        if not found.hidden:
            # A row that was dropped, having no vars or no limit, has no price.
            prices = np.zeros(len(block.keys))
            kept = slice(None) if block.entries is None else block.entries
            prices[kept] = answer.duals[first : first + len(block)] + 0.0
            frame = indexed(store, found, block.keys, np.arange(len(prices)), pl.Series(prices))
            name = found.name.removeprefix(f"{found.centre}.")
            figures[name] = Figure("dual", None, found.doc, frame)
    return figures
