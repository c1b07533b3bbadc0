"""Solving one block for a plan and a bound: as it stands, or in its facility-location form."""

import math
from dataclasses import replace

import numpy as np

from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers.protocol import Answer, Request, relative_gap
from spec_compiler.solving.search.state import Budget, SearchState, Solve
from spec_compiler.solving.search.structure.model import WHOLE
from spec_compiler.solving.search.structure.paths import Paths, paths_of
from spec_compiler.solving.search.structure.setups import setups_of


def solve_block(state: SearchState, solve: Solve, block: Problem, request: Request) -> Answer:
    """Solve the first blocks both ways, and the rest in the way that gave the better bounds."""
    params = state.params.paths
    priced = state.priced
    assert priced is not None
    seconds = min(request.seconds, request.patience)
    if priced.paths_lead <= -params.lead or seconds < params.least_seconds:
        return solve(block, request)
    by_paths = _solve_by_paths(state, solve, block, seconds)
    gap = relative_gap(by_paths.objective, by_paths.bound)
    enough = params.wide_gap if priced.paths_lead >= params.lead else request.gap
    if gap is not None and gap <= enough:
        if request.start is not None and block.value(request.start) < (by_paths.objective or 0):
            return replace(by_paths, plan=request.start, objective=block.value(request.start))
        return by_paths
    start = request.start if by_paths.plan is None else by_paths.plan
    plain = solve(block, replace(request, start=start))
    paths_are_tighter = _bound(by_paths) > _bound(plain)
    priced.paths_lead += 1 if paths_are_tighter else -1
    best = by_paths if plain.plan is None else plain
    return replace(best, bound=by_paths.bound if paths_are_tighter else plain.bound)


def _solve_by_paths(state: SearchState, solve: Solve, block: Problem, seconds: float) -> Answer:
    """Get a bound from the LP of paths, and a plan by holding the setups that it leaves whole."""
    params = state.params.paths
    paths = paths_of(block, params)
    if paths is None:
        return Answer("stopped")
    budget = state.budget(seconds)
    relaxed = _solve_deeply(state, solve, paths, budget)
    if relaxed.plan is None:
        return relaxed
    point = block.lower + relaxed.plan[: block.width]
    held = np.isin(np.arange(block.width), setups_of(block))
    held &= np.abs(point - np.round(point)) <= WHOLE
    patience = min(budget.left, params.patience_share * seconds)
    request = Request(seconds, params.gap, patience=patience)
    answer = solve(block.fixed(held, np.round(point)), request)
    return Answer("stopped", answer.plan, answer.objective, relaxed.objective)


def _solve_deeply(state: SearchState, solve: Solve, paths: Paths, budget: Budget) -> Answer:
    """Solve the LP of paths, and again with more sources for the demands that lack them."""
    params = state.params.paths
    demands = len(paths.demands)
    depths = np.full(demands, max(params.first_depth, params.first_pairs // demands))
    relaxed = Answer("stopped")
    while True:
        started = state.clock.now()
        answer = solve(paths.relaxation(depths), Request(budget.left))
        if answer.status != "optimal" or answer.plan is None:
            return relaxed
        relaxed = answer
        shallow = paths.too_shallow(answer.plan)
        lacks_time = budget.left < params.time_factor * (state.clock.now() - started)
        if shallow.mean() < params.shallow_share or lacks_time:
            return relaxed
        depths[shallow] *= params.deepening


def _bound(answer: Answer) -> float:
    return -math.inf if answer.bound is None else answer.bound
