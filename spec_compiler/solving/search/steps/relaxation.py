"""The LP: a bound, prices for the rows, and a point to start from."""

import time

import numpy as np

from spec_compiler.data.arrays import Ints
from spec_compiler.matrix.problem import AT_LEAST, EQUAL
from spec_compiler.solvers.protocol import Answer, Request
from spec_compiler.solving.search.cores import Core, Priority
from spec_compiler.solving.search.state import Relaxation, SearchState
from spec_compiler.solving.search.structure.inequalities import lot_sizing_inequalities
from spec_compiler.solving.search.structure.kernel import Kernel
from spec_compiler.solving.search.structure.model import SearchModel

_AFFORDED = 0.6  # of the model's terms; more would slow every subproblem, and serve only the bound
_MOSTLY = 0.8  # where this share of the rows are like x <= y, few of them bind


def relax(search: SearchState) -> None:
    """Solves the LP. Nothing is recorded if it has no optimum, or takes too long."""
    problem = search.model.problem
    pairs = (np.diff(problem.starts) == 2) & (problem.senses != EQUAL)
    lazy = None
    if search.model.is_large and pairs.mean() > _MOSTLY:
        lazy = np.where(pairs, np.arange(problem.height), -1)
    with search.cores.taken(Priority.FIRST) as core:
        search.tell("solving the LP")
        if lazy is not None:
            _solve(search, core, search.model, 0.3 * search.seconds_left, lazy)
        if search.relaxation is None:
            _solve(search, core, search.model, 0.6 * search.seconds_left, None)


def strengthen(search: SearchState) -> None:
    """Solves the LP again with lot-sizing inequalities, and keeps those that have a price."""
    plain, before, seconds = search.model, search.relaxation, 0.12 * search.seconds_left
    if before is None or 3 * before.seconds > seconds:
        return
    found = lot_sizing_inequalities(plain)
    if found is None or not (found.terms @ before.point < 0.999 * found.rhs).any():
        return
    senses, height = np.full(len(found.rhs), AT_LEAST), plain.problem.height
    model = plain.with_cuts(found.terms, senses, found.rhs)
    with search.cores.taken(Priority.FIRST) as core:
        search.tell("adding lot-sizing inequalities")
        answer = _solve(search, core, model, seconds, np.append(np.full(height, -1), found.origin))
    if answer.duals is not None:
        rows = np.flatnonzero(np.abs(answer.duals[height:]) > 1e-9)
        if found.terms[rows].nnz <= _AFFORDED * plain.size:
            search.model = plain.with_cuts(found.terms[rows], senses[rows], found.rhs[rows])


def _solve(
    search: SearchState, core: Core, model: SearchModel, seconds: float, lazy: Ints | None
) -> Answer:
    started, problem = time.monotonic(), model.problem
    # On a large LP the interior-point method is mostly the quicker.
    options = {"solver": "ipm"} if model.is_large and lazy is None else {}
    answer = search.cores.solve(
        core, problem.relaxed(), Request(seconds, options=options, lazy=lazy)
    )
    if answer.plan is not None and answer.duals is not None:
        reduced = problem.costs - answer.duals @ model.rows
        prices = answer.duals[: len(model.structure.statements)]
        kernel = Kernel(search.model, answer.plan, reduced)
        search.relaxation = Relaxation(
            answer.plan, prices, reduced, kernel, time.monotonic() - started
        )
        search.best.raise_bound(answer.objective)
        search.best.offer(answer.plan)
    return answer
