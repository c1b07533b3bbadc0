"""Priced blocks: each block is solved alone, and pays a price for what it uses of the links.

Under any prices of the right sign, the blocks' bounds add up to a bound for the whole (a Lagrangian
bound), which is mostly far above the LP's. The blocks' plans together are a plan once the links are
mended. The first prices are the LP's, or 0. Later ones come from the LP over all the block plans so
far, as in Dantzig-Wolfe decomposition, and are kept near the best prices.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from spec_compiler.data.arrays import Floats
from spec_compiler.matrix.problem import EQUAL, Problem
from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.cores import Core, Priority
from spec_compiler.solving.search.decomposition.block_solver import BlockSolver
from spec_compiler.solving.search.state import SearchState
from spec_compiler.solving.search.structure.blocks import Blocks
from spec_compiler.solving.search.structure.model import SearchModel

_SMOOTHING = 0.5  # the weight of the best prices in the next ones


class PricedBlocks:
    """After a round, `point` has each block's plan, and `block_gap` adds up their own gaps."""

    def __init__(self, search: SearchState, model: SearchModel, blocks: Blocks) -> None:
        self.search, self.model, self.blocks = search, model, blocks
        self.links = model.rows[blocks.links].tocsc()
        self.rhs, self.senses = model.problem.rhs[blocks.links], model.problem.senses[blocks.links]
        self.decisions_link = bool(self.links[:, model.decisions].nnz)
        self.prices = self._best_prices = np.zeros(len(blocks.links))
        self.point, self.has_plan = np.zeros(model.problem.width), np.zeros(len(blocks), dtype=bool)
        self.bound, self.block_gap, self.seconds = -math.inf, math.inf, 0.0
        self._solver = BlockSolver(search.cores)
        self._plans: list[tuple[int, float, Floats]] = []  # a block, its cost and its use of links

    def set_prices(self, prices: Floats) -> None:
        self.prices = np.where(prices * self.senses > 0, 0, prices)

    @property
    def costs(self) -> Floats:
        return np.asarray(self.model.problem.costs - self.prices @ self.links)

    def solve_round(self, seconds: float, most_each: float) -> None:
        """The blocks share the `seconds` on all the cores."""
        search, blocks, costs = self.search, self.blocks, self.costs
        budget = search.cores.deadline.within(seconds)
        bounds, values = np.full(len(blocks), -math.inf), np.full(len(blocks), math.inf)

        def solve(core: Core, at: int) -> None:
            search.tell(f"pricing blocks by {blocks.name}, {at + 1} of {len(blocks)}")
            columns, turns = blocks.columns[at], math.ceil((len(blocks) - at) / search.cores.count)
            subproblem = replace(
                self.model.subproblem(columns, None, blocks.rows[at]), costs=costs[columns]
            )
            start = self.point[columns] if self.has_plan[at] else None
            limit = float(np.clip(budget.left / turns, 0.1, most_each))
            request = Request(limit, 1e-4, start)
            if start is None:  # one block with no plan would leave the whole with none
                request = replace(request, seconds=max(limit, 1), patience=limit)
            answer = self._solver.solve(core, subproblem, request)
            bounds[at] = -math.inf if answer.bound is None else answer.bound
            if answer.plan is not None:
                self.point[columns], self.has_plan[at] = answer.plan, True
                values[at] = subproblem.value(answer.plan)
                self._record(at, self.point)

        before = search.elapsed
        search.each(solve, range(len(blocks)))
        self.seconds = search.elapsed - before
        bound = self.model.problem.constant + float(self.prices @ self.rhs + bounds.sum())
        self.block_gap = float(values.sum() - bounds.sum())
        if bound > self.bound:
            self.bound, self._best_prices = bound, self.prices
            search.best.raise_bound(bound)

    def _record(self, at: int, point: Floats) -> None:
        columns = self.blocks.columns[at]
        cost = float(self.model.problem.costs[columns] @ point[columns])
        self._plans.append((at, cost, self.links[:, columns] @ point[columns]))

    def reprice(self) -> bool:
        """Says whether there are new prices. The best plan's blocks keep the LP feasible."""
        if (plan := self.search.best.plan) is None or not len(self.rhs):
            return False
        for at in range(len(self.blocks)):
            self._record(at, plan)
        with self.search.cores.taken(Priority.FIRST) as core:
            request = Request(0.05 * self.search.seconds_left)
            duals = self.search.cores.solve(core, self._master(), request).duals
        if duals is None:
            return False
        before = self.prices
        self.set_prices(_SMOOTHING * self._best_prices + (1 - _SMOOTHING) * duals[: len(self.rhs)])
        return not np.allclose(before, self.prices)

    def _master(self) -> Problem:
        owners, costs, uses = (np.array(part) for part in zip(*self._plans, strict=True))
        count, blocks = len(costs), len(self.blocks)
        one_each = sparse.csr_array((np.ones(count), (owners, np.arange(count))))
        terms = sparse.vstack([sparse.csr_array(uses.T), one_each], format="csr")
        bounds = np.zeros(count), np.full(count, np.inf), np.zeros(count, dtype=bool)
        sides = np.append(self.senses, np.full(blocks, EQUAL)), np.append(self.rhs, np.ones(blocks))
        return Problem(costs, 0.0, False, *bounds, terms.indptr, terms.indices, terms.data, *sides)
