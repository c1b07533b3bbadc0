"""An earlier plan as SCIP's first."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix import views
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.solvers.scip import Effort
from spec_compiler.solving.milp import solve_matrix

# Each var's table by its full name: a column for each index, then the values. Zeros are left out.
Start = Mapping[str, pl.DataFrame]
_SECONDS = 60


def completed(store: Store, matrix: Matrix, start: Start, folder: Path) -> Floats | None:
    """The best plan that has the start's integers, if there is one.

    That fills in the vars that a result does not show or that are new, and suits a changed model.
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
        codes = [store.members[i.root].encode(own) for i, own in zip(indices, keys, strict=True)]
        rows = np.flatnonzero(np.all([np.ones(frame.height), *(own >= 0 for own in codes)], axis=0))
        places = block.keys.find([own[rows] for own in codes], len(rows))
        given = values.cast(pl.Float64, strict=False).fill_nan(0).fill_null(0).to_numpy()[rows]
        plan[block.first + places[places >= 0]] = given[places >= 0]
    held, plan = known & matrix.integer, np.round(plan)
    if not known.any() or (held & ((plan < matrix.lower) | (plan > matrix.upper))).any():
        return None
    return solve_matrix(views.fixed(matrix, held, plan), Effort(_SECONDS), folder).plan
