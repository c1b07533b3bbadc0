"""A kernel: the columns that the LP's optimum uses, or finds nearly worth using."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from spec_compiler.data.arrays import Floats, Mask
from spec_compiler.matrix.problem import EQUAL
from spec_compiler.solving.search.structure.model import SearchModel

_AT_BOUND = 1e-9  # a column this near to its lower bound is unused
_DEAR = 1e-7  # a smaller reduced cost is the solver's noise


class Kernel:
    """The kernels of one point, at any width."""

    def __init__(self, model: SearchModel, point: Floats, reduced_costs: Floats) -> None:
        self._model = model
        self._reduced = reduced_costs
        self._unused = point <= model.problem.lower + _AT_BOUND
        self._known: dict[float, Mask] = {}

    def __call__(self, width: float) -> Mask:
        """Give the columns of the kernel of that width.

        Left out are the unused columns that have a cost and a positive reduced cost, and unused
        counts of lots. A wider kernel takes in that share of the former, the least dear first.
        """
        if width not in self._known:
            self._known[width] = ~self._left_out(width) | self._stocks
        return self._known[width]

    def with_plan(self, plan: Floats) -> "Kernel":
        """Give the kernels in which what a plan uses also counts as in use."""
        return Kernel(self._model, np.where(self._unused, plan, np.inf), self._reduced)

    @property
    def core(self) -> Mask:
        """The columns that are in use, and their stocks."""
        return ~self._unused | self._stocks

    def _left_out(self, width: float) -> Mask:
        model = self._model
        problem = self._model.problem
        dear: Mask = self._unused & (problem.costs != 0) & (self._reduced > _DEAR)
        if width >= 1 or (width and not dear.any()):
            return np.zeros(problem.width, dtype=bool)
        if width:
            return dear & (self._reduced > np.quantile(self._reduced[dear], width))
        counts = model.decisions & ~problem.binary & (problem.costs == 0)
        alone = np.diff(model.columns.indptr) == 1
        return np.asarray(dear | (self._unused & counts & alone))

    @cached_property
    def _stocks(self) -> Mask:
        """Levels and backlogs of the balances that are in use. They take up what rounding leaves.

        Such a column is in just two equations, both of one statement, or in the last period in one.
        """
        model = self._model
        statements = self._model.structure.statements
        rows = np.flatnonzero(model.problem.senses == EQUAL)
        terms = model.rows[rows].tocsc()
        stocks = np.zeros(model.problem.width, dtype=bool)
        twice = np.flatnonzero(np.diff(terms.indptr) == 2)
        ends = terms.indices[terms.indptr[twice]], terms.indices[terms.indptr[twice] + 1]
        carried = statements[rows[ends[0]]] == statements[rows[ends[1]]]
        if carried.any():
            first = ends[0][carried]
            second = ends[1][carried]
            links = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(len(rows),) * 2)
            balances = connected_components(links, directed=False)[1]
            in_use = np.bincount(balances, abs(terms) @ ~self._unused) > 0
            stocks[twice[carried][in_use[balances[first]]]] = True
            variables = model.structure.variables
            is_stock = np.isin(variables, variables[twice[carried]])
            last = np.flatnonzero(is_stock & (np.diff(terms.indptr) == 1))
            stocks[last[in_use[balances[terms.indices[terms.indptr[last]]]]]] = True
        return stocks
