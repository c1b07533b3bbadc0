"""Slope scaling (Kim and Pardalos, 1999): a plan for a model with setups, from a few LPs.

The LP charges a setup at 1/M for each unit, which is far too little. Here each is spread over the
quantity that the last LP made with it. Small lots then grow dear and vanish, and large ones grow.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from spec_compiler.data.arrays import Array, Floats, Ints
from spec_compiler.matrix.problem import EQUAL, Problem
from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.params import SlopeScalingParams
from spec_compiler.solving.search.state import Budget, SearchState, Solve
from spec_compiler.solving.search.structure.model import SearchModel, narrowed
from spec_compiler.solving.search.structure.setups import setups_of
from spec_compiler.solving.sparse import with_terms

_UNUSED = 1e-6  # of its lot; a setup that makes less is off


class ScaleSlopes:
    """Chooses the setups by LPs, and then solves for the rest."""

    name = "slope scaling"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        params = state.params.slope_scaling
        whole_budget = state.budget(seconds)
        relaxation = state.relaxation
        if relaxation is None:
            return
        setups = _Setups(state.model)
        budget = whole_budget.share(params.share)
        has_costs = state.model.problem.costs[setups.columns].any()
        if not has_costs or params.lp_factor * relaxation.seconds > budget.left:
            return
        sloped = _SlopedProblem(state.model, setups)
        lots = setups.made(relaxation.point)
        least = params.least_lot * np.median(lots[lots > 0]) if lots.any() else 1
        lots = params.first_lot * np.maximum(lots, least)
        with state.core(self.name):
            state.tell("scaling the slopes of setups")
            point = _settled_point(sloped, lots, solve, budget, params)
            if point is not None:
                self._complete(state, solve, whole_budget, point, setups.columns)

    def _complete(
        self, state: SearchState, solve: Solve, budget: Budget, point: Floats, setups: Ints
    ) -> None:
        """Make a plan with the setups as they are, or else with any of them free to come on."""
        params = state.params.slope_scaling
        model = state.model
        for held in (setups, setups[point[setups] == 1]):
            free = np.setdiff1d(np.arange(model.problem.width), held)
            subproblem = model.valued_subproblem(free, point)
            subproblem = narrowed(subproblem, point[free], params.completion_margin)
            seconds = params.completion_share * budget.left + params.completion_seconds
            plan = solve(subproblem, Request(seconds, params.completion_gap)).plan
            if plan is not None:
                point[free] = plan
                state.best.offer(self.name, point)
                return


class _Setups:
    """The setups that can be spread, the `quantities` that need them, and each one's setup."""

    def __init__(self, model: SearchModel) -> None:
        problem = model.problem
        setup = setups_of(problem)
        is_equation = problem.senses[problem.rows] == EQUAL
        in_equation = np.bincount(problem.columns, is_equation, problem.width) > 0
        usable = model.decisions & ~in_equation & (problem.costs >= 0)
        self.quantities = np.flatnonzero((setup >= 0) & usable[setup] & ~problem.integer)
        self.columns, self.owners = np.unique(setup[self.quantities], return_inverse=True)

    def made(self, point: Floats) -> Floats:
        """Add up the quantities of each setup."""
        return np.bincount(self.owners, point[self.quantities], len(self.columns)).astype(float)


class _SlopedProblem:
    """The LP without setups.

    A setup counts as on in the rows that it eases, and by its slope in those that it uses up.
    """

    def __init__(self, model: SearchModel, setups: _Setups) -> None:
        problem = model.problem
        self.setups = setups
        is_setup = np.isin(problem.columns, setups.columns)
        eases = is_setup & (problem.senses[problem.rows] * problem.values < 0)
        self._rest = model.rows.copy()
        self._rest.data = np.where(is_setup, 0, problem.values)
        self._uses = model.rows.copy()
        self._uses.data = problem.values * (is_setup & ~eases)
        self._rhs = problem.rhs - problem.sums(problem.values * eases)
        held = np.isin(np.arange(problem.width), setups.columns)
        self._base = problem.fixed(held, np.zeros(problem.width)).relaxed()

    def spread_over(self, lots: Floats) -> Problem:
        """Give the LP in which each setup is spread over a lot of that size."""
        base = self._base
        setups = self.setups
        places = (setups.columns[setups.owners], setups.quantities)
        slopes = sparse.csr_array((1 / lots[setups.owners], places), shape=(base.width,) * 2)
        sloped = with_terms(base, self._rest + self._uses @ slopes, base.senses, self._rhs)
        return replace(sloped, costs=base.costs + base.costs @ slopes)


def _settled_point(
    sloped: _SlopedProblem, lots: Floats, solve: Solve, budget: Budget, params: SlopeScalingParams
) -> Floats | None:
    """Solve LPs until the setups stay the same. Gives the last optimum, with its setups whole."""
    setups = sloped.setups
    basis: Array = np.zeros(0, dtype=np.int8)
    point = None
    same_rounds = 0
    for _ in range(params.most_rounds):
        answer = solve(sloped.spread_over(lots), Request(budget.left, basis=basis))
        if answer.status != "optimal" or answer.plan is None or answer.basis is None:
            break
        made = setups.made(answer.plan)
        used = made > _UNUSED * lots
        is_same = point is not None and (point[setups.columns] == used).all()
        same_rounds = same_rounds + 1 if is_same else 0
        point = answer.plan
        point[setups.columns] = used
        basis = answer.basis
        blended = params.used_memory * lots + (1 - params.used_memory) * made
        lots = np.where(used, blended, params.unused_memory * lots)
        if same_rounds == params.same_rounds or not budget.left:
            break
    return point
