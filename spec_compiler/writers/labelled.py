"""A matrix with a name for each row and column, ready for a file."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spec_compiler.data.arrays import Mask
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.writers.names import Namer, Names, portable


@dataclass(frozen=True)
class Labelled:
    """`columns` ends with the name of one more column, fixed at 1.

    Readers disagree on objective constants and on empty rows, so that column carries them.
    """

    matrix: Matrix
    title: str
    objective: str
    one: str
    spare_row: str
    columns: Names
    rows: Callable[[int], Names]  # of a block, by its place in `matrix.rows`

    def in_no_row(self) -> Mask:
        unused = np.ones(self.matrix.width, dtype=bool)
        for block in self.matrix.rows:
            unused[block.terms.columns] = False
        return unused


def readable(matrix: Matrix, store: Store) -> Labelled:
    objective = [matrix.objective] if matrix.objective else []
    declared = [*(b.var for b in matrix.columns), *(b.constraint for b in matrix.rows), *objective]
    namer = Namer(store, declared)

    def rows(at: int) -> Names:
        block = matrix.rows[at]
        return namer.names(block.constraint, block.keys).take(block.entries)

    columns = [namer.names(block.var, block.keys) for block in matrix.columns]
    return Labelled(
        matrix,
        portable(matrix.name),
        namer.scalar(objective[0]) if objective else namer.no_objective,
        namer.one,
        namer.spare_row,
        Names.chained([*columns, Names.one(namer.one)]),
        rows,
    )
