"""Shadow prices."""

import math

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import error
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix import views
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.results.figures import indexed
from spec_compiler.results.result import Figure
from spec_compiler.solving.simplex import Simplex


def shadow_prices(store: Store, matrix: Matrix, plan: Floats) -> dict[str, Figure]:
    """For each constraint, the change in the objective per unit added to its right side.

    A MILP has none, so these are the LP's that is left with the plan's integers fixed.
    """
    simplex = Simplex(views.fixed(matrix, matrix.integer, plan))
    if simplex.solve(math.inf) != "optimal":
        hint = "rescale the numbers that are very large or small, or solve without `--duals`"
        raise error("solver-failed", store.model.span, "SCIP found no shadow prices", hint)
    prices, figures = simplex.duals(), {}
    for block, first in zip(matrix.rows, matrix.row_starts, strict=False):
        found = block.constraint
        if not found.hidden:
            # A row that was dropped, having no vars or no limit, has no price.
            own = np.zeros(len(block.keys))
            own[slice(None) if block.entries is None else block.entries] = prices[
                first : first + len(block)
            ]
            own[np.abs(own) < 1e-11] = 0
            frame = indexed(store, found, block.keys, np.arange(len(own)), pl.Series(own))
            figures[found.name.removeprefix(f"{found.centre}.")] = Figure(
                "dual", None, found.doc, frame
            )
    return figures
