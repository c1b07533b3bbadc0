"""Priced blocks: each block is solved alone, and pays a price for what it uses of the links.

Under any prices of the right sign, the blocks' bounds add up to a bound for the whole (a Lagrangian
bound), which is mostly far above the LP's. The blocks' plans together are a plan once the links are
mended. The first prices are the LP's, or 0. Later ones come from the LP over all the block plans so
far, as in Dantzig-Wolfe decomposition, and are kept near the best prices.
"""

import math

import numpy as np
from scipy import sparse

from spec_compiler.data.arrays import Floats
from spec_compiler.matrix.problem import EQUAL, Problem
from spec_compiler.solving.search.structure.blocks import Blocks
from spec_compiler.solving.search.structure.model import SearchModel

# A link that is passed by less than this share of its limit, and this amount, holds.
_RELATIVE_NOISE = 1e-10
_NOISE = 1e-9


class PricedBlocks:
    """A model's blocks, with the prices of their links, and what solving them has given so far."""

    def __init__(self, model: SearchModel, blocks: Blocks) -> None:
        self.model = model
        self.blocks = blocks
        self.links = model.rows[blocks.links].tocsc()
        self.rhs = model.problem.rhs[blocks.links]
        self.senses = model.problem.senses[blocks.links]
        self.links_have_decisions = bool(self.links[:, model.decisions].nnz)
        self.prices: Floats = np.zeros(len(blocks.links))
        self.best_prices = self.prices  # those that gave the best bound
        self.bound = -math.inf
        self.point = np.zeros(model.problem.width)  # each block's latest plan
        self.has_plan = np.zeros(len(blocks), dtype=bool)
        self.block_gap = math.inf  # the sum of the blocks' own gaps in the last round
        self.round_seconds = 0.0  # that the last round took
        self.paths_lead = 0  # how many more blocks got the better bound by paths than without
        self._plans: list[tuple[int, float, Floats]] = []  # a block, its cost and its use of links

    def set_prices(self, prices: Floats) -> None:
        """Take new prices for the links, with 0 for any of the wrong sign."""
        self.prices = np.where(prices * self.senses > 0, 0, prices)

    @property
    def costs(self) -> Floats:
        """Each column's cost, with what it pays for the links."""
        return np.asarray(self.model.problem.costs - self.prices @ self.links)

    def excess(self, point: Floats) -> Floats:
        """By how much a point breaks each link."""
        over = self.senses * (self.links @ point - self.rhs)
        return np.where(over > _RELATIVE_NOISE * np.abs(self.rhs) + _NOISE, over, 0.0)

    def record(self, block: int, point: Floats) -> None:
        """Keep a block's part of a point, as one of its plans for the master problem."""
        columns = self.blocks.columns[block]
        cost = float(self.model.problem.costs[columns] @ point[columns])
        self._plans.append((block, cost, self.links[:, columns] @ point[columns]))

    def master(self) -> Problem:
        """Build the LP that mixes each block's plans so far. Its first rows are the links."""
        owners, costs, uses = (np.array(part) for part in zip(*self._plans, strict=True))
        count = len(costs)
        convexity = sparse.csr_array((np.ones(count), (owners, np.arange(count))))
        terms = sparse.vstack([sparse.csr_array(uses.T), convexity], format="csr")
        return Problem(
            costs=costs,
            constant=0.0,
            maximize=False,
            lower=np.zeros(count),
            upper=np.full(count, np.inf),
            integer=np.zeros(count, dtype=bool),
            starts=terms.indptr,
            columns=terms.indices,
            values=terms.data,
            senses=np.append(self.senses, np.full(len(self.blocks), EQUAL)),
            rhs=np.append(self.rhs, np.ones(len(self.blocks))),
        )
