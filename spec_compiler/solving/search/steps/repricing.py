"""A better bound from more rounds of priced blocks, each at better prices."""

import numpy as np

from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.decomposition.rounds import solve_round
from spec_compiler.solving.search.state import Budget, SearchState, Solve


class RepriceBlocks:
    """Runs rounds while the prices, and not the blocks' own solves, make most of the gap."""

    name = "repriced blocks"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        params = state.params.repricing
        best = state.best
        priced = state.priced
        if priced is None:
            return
        whole_budget = state.budget(seconds)
        budget = whole_budget.share(params.share)
        idle_rounds = 0
        while idle_rounds < params.idle_rounds and budget.left > priced.round_seconds:
            prices_matter = best.value - best.bound > params.gap_factor * priced.block_gap
            if not prices_matter or not self._reprice(state, solve, whole_budget):
                return
            before = priced.bound
            round_budget = budget.share(params.round_share)
            solve_round(self.name, state, solve, round_budget, state.params.pricing.block_seconds)
            has_gained = priced.bound > before + params.least_gain * (best.value - before)
            idle_rounds = 0 if has_gained else idle_rounds + 1

    def _reprice(self, state: SearchState, solve: Solve, budget: Budget) -> bool:
        """Move the prices towards the master problem's. Says whether they have changed."""
        params = state.params.repricing
        priced = state.priced
        plan = state.best.plan
        if priced is None or plan is None or not len(priced.rhs):
            return False
        for block in range(len(priced.blocks)):  # these keep the master problem feasible
            priced.record(block, plan)
        with state.core(self.name):
            duals = solve(priced.master(), Request(params.master_share * budget.left)).duals
        if duals is None:
            return False
        before = priced.prices
        link_duals = duals[: len(priced.rhs)]
        smoothing = params.smoothing
        priced.set_prices(smoothing * priced.best_prices + (1 - smoothing) * link_duals)
        return not np.allclose(before, priced.prices)
