"""A plan and a bound from blocks that are solved apart, at the LP's prices or at none."""

from spec_compiler.solving.search.decomposition.mending import Draft
from spec_compiler.solving.search.decomposition.rounds import solve_round, take_lp_prices
from spec_compiler.solving.search.state import SearchState, Solve


class PriceBlocks:
    """Solves every block, and mends the links. That is worth most of the time, if it takes it."""

    name = "priced blocks"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        params = state.params.pricing
        budget = state.budget(seconds)
        priced = state.priced
        if priced is None:
            return
        take_lp_prices(state)
        count = len(priced.blocks)
        # A larger block needs longer to get through its root node.
        per_block = params.block_seconds * max(1, priced.model.size / count / params.block_terms)
        per_round = per_block * count / state.cores.count
        rounds = [per_block]
        # A hasty round comes first, so that an early Ctrl-C or a wide `--gap` has a plan.
        long_round = max(params.haste_after, params.haste_factor * params.haste * per_round)
        if state.best.plan is None and min(per_round, budget.left) > long_round:
            rounds.insert(0, params.haste * per_block)
        for block_seconds in rounds:
            round_budget = state.budget(min(per_round, params.share * budget.left))
            solve_round(self.name, state, solve, round_budget, block_seconds)
            if priced.has_plan.all():
                Draft(self.name, state, solve, priced.point).mend_and_offer(budget, block_seconds)


class BoundByBlocks:
    """Solves every block briefly, for a bound alone."""

    name = "priced blocks"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        params = state.params.pricing
        if state.priced is None:
            return
        take_lp_prices(state)
        budget = state.budget(seconds).share(params.bound_share)
        solve_round(self.name, state, solve, budget, params.block_seconds)
