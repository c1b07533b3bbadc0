"""A round of priced blocks: each is solved once, and their bounds add up to one for the whole."""

import math
from dataclasses import replace

import numpy as np

from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.decomposition.block_solver import solve_block
from spec_compiler.solving.search.state import Budget, SearchState, Solve


def solve_round(
    step: str, state: SearchState, solve: Solve, budget: Budget, block_seconds: float
) -> None:
    """Solve every block at the present prices, on all the cores. They share the budget."""
    params = state.params.pricing
    priced = state.priced
    assert priced is not None
    blocks = priced.blocks
    costs = priced.costs
    bounds = np.full(len(blocks), -math.inf)
    values = np.full(len(blocks), math.inf)

    def solve_in_turn(block: int) -> None:
        state.tell(f"pricing blocks by {blocks.name}, {block + 1} of {len(blocks)}")
        columns = blocks.columns[block]
        subproblem = priced.model.subproblem(columns, None, blocks.rows[block])
        subproblem = replace(subproblem, costs=costs[columns])
        turns = math.ceil((len(blocks) - block) / state.cores.count)
        limit = float(np.clip(budget.left / turns, params.least_seconds, block_seconds))
        if priced.has_plan[block]:
            request = Request(limit, params.gap, priced.point[columns])
        else:  # one block with no plan would leave the whole with none
            request = Request(max(limit, params.first_plan_seconds), params.gap, patience=limit)
        answer = solve_block(state, solve, subproblem, request)
        if answer.bound is not None:
            bounds[block] = answer.bound
        if answer.plan is not None:
            priced.point[columns] = answer.plan
            priced.has_plan[block] = True
            values[block] = subproblem.value(answer.plan)
            priced.record(block, priced.point)

    started = state.clock.now()
    state.on_all_cores(step, solve_in_turn, len(blocks))
    priced.round_seconds = state.clock.now() - started
    priced.block_gap = float(values.sum() - bounds.sum())
    bound = priced.model.problem.constant + float(priced.prices @ priced.rhs + bounds.sum())
    if bound > priced.bound:
        priced.bound = bound
        priced.best_prices = priced.prices
        state.best.raise_bound(step, bound)


def take_lp_prices(state: SearchState) -> None:
    """Price the links as the LP does, if it has been solved."""
    if state.priced is not None and state.relaxation is not None:
        state.priced.set_prices(state.relaxation.prices[state.priced.blocks.links])
