"""What the search reads from declarations: a matrix's axes, and which integers are decisions."""

from dataclasses import dataclass

import numpy as np

from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.ir.model import Model
from spec_compiler.matrix.matrix import Matrix, Rows

NONE = -1


@dataclass(frozen=True, eq=False)
class Axis:
    """A root set, and each column's member of it, or NONE."""

    name: str
    time: bool
    size: int
    members: Ints


@dataclass(frozen=True, eq=False)
class Structure:
    """What the declarations say of a matrix's columns and rows.

    `decisions` are the integers that the others do not make whole. `statements` gives each row's
    place among the constraints, and `variables` each column's among the vars.
    """

    axes: list[Axis]
    decisions: Mask
    statements: Ints
    variables: Ints


def structure_of(matrix: Matrix, model: Model) -> Structure:
    """Read a matrix's structure from the declarations that it was built from."""
    axes: dict[str, Axis] = {}
    for block in matrix.columns:
        # A var with two indices over one set goes by the first.
        for place, index in reversed(list(enumerate(block.var.domain.indices))):
            if index.root not in axes:
                members = np.full(matrix.width, NONE, dtype=np.int32)
                time = model.set(index.root).time
                size = block.keys.sizes[place]
                axes[index.root] = Axis(model.set(index.root).title, time, size, members)
            axes[index.root].members[block.places] = block.keys.column(place)
    decisions = matrix.integer & (matrix.lower < matrix.upper) & ~_implied(matrix)
    statements = np.repeat(np.arange(len(matrix.rows)), np.diff(matrix.row_starts))
    variables = np.repeat(np.arange(len(matrix.columns)), [*map(len, matrix.columns)])
    useful = [axis for axis in axes.values() if axis.size > 1]
    return Structure(useful, decisions, statements, variables)


def _implied(matrix: Matrix) -> Mask:
    """Find the integers that an equation makes whole, such as a stock of whole flows.

    The search leaves them free, so that they can follow the decisions.
    """
    implied = np.zeros(matrix.width, dtype=bool)
    firsts = [block.first for block in matrix.columns]
    rests_on: dict[int, set[int]] = {}  # for each implied var, all the vars that make it whole
    for rows in matrix.rows:
        if not _is_whole_equation(matrix, rows):
            continue
        starts, columns, coefficients = rows.terms
        owners = np.searchsorted(firsts, columns, side="right") - 1
        present = set(np.unique(owners).tolist())
        for var in sorted(present - rests_on.keys(), reverse=True):
            others = (present - {var}).union(*(rests_on.get(v, ()) for v in present - {var}))
            if var in others or matrix.columns[var].var.type == "binary":
                continue
            # Each row must settle its own column: the last of the var's, with a coefficient of 1.
            last = np.maximum.reduceat(np.where(owners == var, columns, -1), starts[:-1])
            chosen = columns == np.repeat(last, np.diff(starts))
            unit = (np.abs(coefficients[chosen]) == 1).all()
            if last.min() >= 0 and unit and len(np.unique(last)) == len(last):
                implied[last] = True
                rests_on = {v: s | others if var in s else s for v, s in rests_on.items()}
                rests_on[var] = others
                break
    return implied


def _is_whole_equation(matrix: Matrix, rows: Rows) -> bool:
    _, columns, coefficients = rows.terms
    if rows.constraint.op != "==" or not len(columns) or not matrix.integer[columns].all():
        return False
    return not (coefficients % 1).any() and not (rows.rhs % 1).any()
