"""Making one plan of blocks, each solved with what the others leave of the links."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.state import Budget, SearchState, Solve
from spec_compiler.solving.search.structure.model import narrowed
from spec_compiler.solving.sparse import by_row, with_columns, with_terms

_ROUNDING = 1e-9  # the share by which a link's slack may pass its excess


class Draft:
    """A point on its way to a plan: it may still break links, or have fractional decisions."""

    def __init__(self, step: str, state: SearchState, solve: Solve, point: Floats) -> None:
        assert state.priced is not None
        self.point = point.copy()
        self._step = step
        self._state = state
        self._solve = solve
        self._priced = state.priced
        self._params = state.params.joining

    def move(
        self, free: Ints, costs: Floats, excess: Floats, request: Request, has_start: bool = False
    ) -> bool:
        """Solve for the columns `free`. Says whether that gave them new values.

        Each link may stay broken by its `excess`, at a high cost.
        """
        model = self._priced.model
        links = self._priced.blocks.links
        point = self.point
        rows = model.rows_of(free)
        broken = np.flatnonzero((excess > 0) & np.isin(links, rows))
        subproblem = replace(model.subproblem(free, point, rows, all_rows=True), costs=costs[free])
        subproblem = narrowed(subproblem, point[free], self._params.margin)
        broken_rows = np.searchsorted(rows, links[broken])
        subproblem = _with_slack(subproblem, broken_rows, excess[broken], self._params.penalty)
        if has_start and subproblem.integer.any():
            request = replace(request, start=np.append(point[free], excess[broken]))
        answer = self._solve(subproblem, request)
        if answer.plan is not None:
            point[free] = answer.plan[: len(free)]
        return answer.plan is not None

    def mend_and_offer(self, budget: Budget, block_seconds: float) -> None:
        """Mend the broken links in a share of the budget, and offer the point as a plan."""
        budget = budget.share(self._params.mending_share)
        with self._state.core(self._step):
            self._mend(budget, block_seconds)
            self._state.best.offer(self._step, self.point)

    def _mend(self, budget: Budget, block_seconds: float) -> None:
        """Let groups of blocks adjust all but their decisions, then single blocks decide anew."""
        params = self._params
        priced = self._priced
        model = priced.model
        blocks = priced.blocks
        group_size = max(int(len(blocks) * params.group_terms / model.size), 1)
        for number in range(params.mending_passes):
            keeps_decisions = number == 0
            order = self._by_use_of_broken_links()
            size = group_size if keeps_decisions else 1
            for first in range(0, len(order), size):
                excess = priced.excess(self.point)
                if not excess.any() or not budget.left:
                    return
                self._state.tell(f"mending the links between blocks by {blocks.name}")
                group = order[first : first + size]
                free = np.sort(np.concatenate([blocks.columns[block] for block in group]))
                request = Request(params.mending_block_share * block_seconds, params.gap)
                if keeps_decisions:
                    free = free[~model.decisions[free]]
                    request = Request(budget.left)
                if (excess > 0) @ abs(priced.links[:, free]).sum(axis=1):
                    self.move(free, model.problem.costs, excess, request, has_start=True)

    def _by_use_of_broken_links(self) -> Ints:
        """Order the blocks, with those that use the most of the broken links first."""
        priced = self._priced
        used = (priced.senses * (priced.excess(self.point) > 0)) @ priced.links * self.point
        shares = np.array([used[columns].sum() for columns in priced.blocks.columns])
        return np.argsort(-shares, kind="stable")


def _with_slack(problem: Problem, rows: Ints, most: Floats, penalty: float) -> Problem:
    """Add a dear column for each of the rows, by which it may be broken up to `most`."""
    places = (rows, np.arange(len(rows)))
    shape = (problem.height, len(rows))
    slack = sparse.csr_array((-1.0 * problem.senses[rows], places), shape=shape)
    terms = sparse.hstack([by_row(problem), slack], format="csr")
    least = problem.extremes(np.minimum, np.abs(problem.values), 1)[rows]
    costs = penalty * np.abs(problem.costs).max(initial=1) / least
    wider = with_columns(problem, costs, most * (1 + _ROUNDING))
    return with_terms(wider, terms, problem.senses, problem.rhs)
