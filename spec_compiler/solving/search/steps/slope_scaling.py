"""Slope scaling (Kim and Pardalos, 1999): a plan for a model with setups, from a few LPs.

The LP charges a setup at 1/M for each unit, which is far too little. Here each is spread over the
quantity that the last LP made with it. Small lots then grow dear and vanish, and large ones grow.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from spec_compiler.data.arrays import Array, Floats, Ints
from spec_compiler.matrix.problem import EQUAL
from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.cores import Core, Priority
from spec_compiler.solving.search.state import SearchState
from spec_compiler.solving.search.structure.model import narrowed, with_terms
from spec_compiler.solving.search.structure.setups import setups_of

_FIRST_LOT = 3  # times the LP's quantity
_KEPT, _FORGIVEN = 0.3, 0.9  # of the lot assumed so far, for a setup that is used or not
_MOST_ROUNDS = 30


def scale_slopes(search: SearchState, share: float) -> None:
    model, relaxation = search.model, search.relaxation
    assert relaxation is not None
    problem, senses = model.problem, model.problem.senses[model.problem.rows]
    setup = setups_of(problem)
    in_equation = np.bincount(problem.columns, senses == EQUAL, problem.width) > 0
    usable = model.decisions & ~in_equation & (problem.costs >= 0)
    quantities = np.flatnonzero((setup >= 0) & usable[setup] & ~problem.integer)
    setups, owners = np.unique(setup[quantities], return_inverse=True)
    budget = search.cores.deadline.within(share * search.seconds_left)
    if not problem.costs[setups].any() or 5 * relaxation.seconds > budget.left:
        return

    def made(point: Floats) -> Floats:
        return np.bincount(owners, point[quantities], len(setups)).astype(float)

    # A setup counts as on in the rows that it eases, and by its slope in those that it uses up.
    is_setup = np.isin(problem.columns, setups)
    eases = is_setup & (senses * problem.values < 0)
    rest, uses = model.rows.copy(), model.rows.copy()
    rest.data, uses.data = (
        np.where(is_setup, 0, problem.values),
        problem.values * (is_setup & ~eases),
    )
    rhs = problem.rhs - problem.sums(problem.values * eases)
    base = problem.fixed(
        np.isin(np.arange(problem.width), setups), np.zeros(problem.width)
    ).relaxed()
    lots = made(relaxation.point)
    lots = _FIRST_LOT * np.maximum(lots, 0.1 * np.median(lots[lots > 0]) if lots.any() else 1)
    basis: Array = np.zeros(0, dtype=np.int8)
    point, same = None, 0
    with search.cores.taken(Priority.FIRST) as core:
        search.tell("scaling the slopes of setups")
        for _ in range(_MOST_ROUNDS):
            places = setups[owners], quantities
            slopes = sparse.csr_array((1 / lots[owners], places), shape=(problem.width,) * 2)
            sloped = with_terms(base, rest + uses @ slopes, problem.senses, rhs)
            sloped = replace(sloped, costs=problem.costs + problem.costs @ slopes)
            answer = search.cores.solve(core, sloped, Request(budget.left, basis=basis))
            if answer.status != "optimal" or answer.plan is None or answer.basis is None:
                break
            used = made(answer.plan) > 1e-6 * lots
            same = same + 1 if point is not None and (point[setups] == used).all() else 0
            point, basis = answer.plan, answer.basis
            lots = np.where(used, _KEPT * lots + (1 - _KEPT) * made(point), _FORGIVEN * lots)
            point[setups] = used
            if same == 2 or not budget.left:
                break
        if point is not None:
            _complete(search, core, point, setups)


def _complete(search: SearchState, core: Core, point: Floats, setups: Ints) -> None:
    """With the setups as they are, or if that has no plan, with any of them free to come on."""
    model = search.model
    for held in (setups, setups[point[setups] == 1]):
        free = np.setdiff1d(np.arange(model.problem.width), held)
        subproblem = narrowed(
            model.valued(model.subproblem(free, point), free, point), point[free], 30
        )
        plan = search.cores.solve(
            core, subproblem, Request(0.05 * search.seconds_left + 1, 0.01)
        ).plan
        if plan is not None:
            point[free] = plan
            search.best.offer(point)
            return
