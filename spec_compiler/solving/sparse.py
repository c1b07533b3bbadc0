"""A problem's rows as a SciPy matrix, and problems with other rows or more columns."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.matrix.problem import Problem


def by_row(problem: Problem) -> sparse.csr_array:
    """View a problem's terms as a sparse matrix."""
    shape = (problem.height, problem.width)
    return sparse.csr_array((problem.values, problem.columns, problem.starts), shape=shape)


def matrix_of(
    values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]
) -> sparse.csr_array:
    """Build a sparse matrix with the 32-bit indices that SciPy's graph routines take."""
    places = (rows.astype(np.int32), columns.astype(np.int32))
    return sparse.csr_array((values, places), shape=shape)


def with_terms(problem: Problem, terms: sparse.csr_array, senses: Ints, rhs: Floats) -> Problem:
    """Put the same columns under other rows."""
    rows = {"starts": terms.indptr, "columns": terms.indices, "values": terms.data}
    return replace(problem, **rows, senses=senses, rhs=rhs)


def with_columns(problem: Problem, costs: Floats, upper: Floats | float = np.inf) -> Problem:
    """Add continuous columns, from 0 up, which are in no row yet."""
    return replace(
        problem,
        costs=np.append(problem.costs, costs),
        lower=np.append(problem.lower, np.zeros(len(costs))),
        upper=np.append(problem.upper, np.broadcast_to(upper, len(costs))),
        integer=np.append(problem.integer, np.zeros(len(costs), dtype=bool)),
    )
