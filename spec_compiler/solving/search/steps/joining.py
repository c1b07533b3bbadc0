"""A first plan from the LP's optimum, which is made whole a block at a time."""

import math

import numpy as np

from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.decomposition.mending import Draft
from spec_compiler.solving.search.decomposition.rounds import take_lp_prices
from spec_compiler.solving.search.state import SearchState, Solve


class JoinBlocks:
    """Makes each block whole in turn, while those still to come keep their share of the links."""

    name = "joining blocks"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        params = state.params.joining
        block_seconds = state.params.pricing.block_seconds
        priced = state.priced
        if priced is None or state.relaxation is None:
            return
        take_lp_prices(state)
        blocks = priced.blocks
        costs = priced.costs
        draft = Draft(self.name, state, solve, state.relaxation.point)
        whole_budget = state.budget(seconds)
        budget = whole_budget.share(params.share)

        def make_whole(block: int) -> None:
            state.tell(f"planning by {blocks.name}, {block + 1} of {len(blocks)}")
            columns = blocks.columns[block]
            turns = math.ceil((len(blocks) - block) / state.cores.count)
            patience = float(np.clip(budget.left / turns, params.least_patience, block_seconds))
            limit = max(patience, params.least_seconds)
            if draft.move(columns, costs, priced.excess(draft.point), Request(limit, params.gap)):
                return
            any_excess = np.full(len(blocks.links), np.inf)
            request = Request(params.retry_factor * limit, params.gap, patience=patience)
            draft.move(columns, costs, any_excess, request)

        state.on_all_cores(self.name, make_whole, len(blocks))
        draft.mend_and_offer(whole_budget, block_seconds)
