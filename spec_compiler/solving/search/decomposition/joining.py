"""Making one plan of blocks, each solved with what the others leave of the links."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.matrix.problem import Problem
from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.cores import Core, Priority
from spec_compiler.solving.search.decomposition.pricing import PricedBlocks
from spec_compiler.solving.search.structure.model import by_row, narrowed, with_columns, with_terms

_GROUP = 400_000  # terms in the blocks whose LP is solved at once
_PASSES = 4


def from_relaxation(priced: PricedBlocks, point: Floats, seconds: float, most_each: float) -> None:
    """Each block in turn is made whole, while those still to come keep their share in the LP."""
    search, blocks, point, costs = priced.search, priced.blocks, point.copy(), priced.costs
    budget = search.cores.deadline.within(seconds)

    def solve(core: Core, at: int) -> None:
        search.tell(f"planning by {blocks.name}, {at + 1} of {len(blocks)}")
        turns = math.ceil((len(blocks) - at) / search.cores.count)
        patience = float(np.clip(budget.left / turns, 0.1, most_each))
        request = Request(max(patience, 0.2), 1e-3)
        for excess in (_excess(priced, point), np.full(len(blocks.links), np.inf)):
            if _solved(priced, core, blocks.columns[at], point, costs, excess, request):
                return
            request = replace(request, seconds=4 * request.seconds, patience=patience)

    search.each(solve, range(len(blocks)))
    mend_links(priced, point, most_each)


def mend_links(priced: PricedBlocks, point: Floats, most_each: float) -> None:
    """Offers the point as a plan, once no link is broken.

    First the decisions stay, and groups of blocks adjust the rest. Then single blocks decide anew.
    Those that use the most of the broken links go first.
    """
    search, model, blocks, point = priced.search, priced.model, priced.blocks, point.copy()
    costs, together = model.problem.costs, max(int(len(blocks) * _GROUP / model.size), 1)
    budget = search.cores.deadline.within(0.3 * search.seconds_left)
    with search.cores.taken(Priority.FIRST) as core:
        for turn in range(_PASSES):
            used = (priced.senses * (_excess(priced, point) > 0)) @ priced.links * point
            shares = np.array([used[columns].sum() for columns in blocks.columns])
            order = np.argsort(-shares, kind="stable")
            size = 1 if turn else together
            for first in range(0, len(order), size):
                if not (excess := _excess(priced, point)).any() or not budget.left:
                    search.best.offer(point)
                    return
                search.tell(f"mending the links between blocks by {blocks.name}")
                free = np.sort(
                    np.concatenate([blocks.columns[b] for b in order[first : first + size]])
                )
                request = Request(most_each / 2, 1e-3)
                if not turn:
                    free, request = free[~model.decisions[free]], Request(budget.left)
                if (excess > 0) @ abs(priced.links[:, free]).sum(axis=1):
                    _solved(priced, core, free, point, costs, excess, request, has_start=True)
    search.best.offer(point)


def _excess(priced: PricedBlocks, point: Floats) -> Floats:
    over = priced.senses * (priced.links @ point - priced.rhs)
    return np.where(over > 1e-10 * np.abs(priced.rhs) + 1e-9, over, 0.0)


def _solved(
    priced: PricedBlocks,
    core: Core,
    free: Ints,
    point: Floats,
    costs: Floats,
    excess: Floats,
    request: Request,
    has_start: bool = False,
) -> bool:
    """Moves `free` in the point. Each link may stay broken by its `excess`, at a high cost."""
    model, links = priced.model, priced.blocks.links
    rows = model.rows_of(free)
    broken = np.flatnonzero((excess > 0) & np.isin(links, rows))
    subproblem = replace(model.subproblem(free, point, rows, whole=True), costs=costs[free])
    subproblem = _with_slack(
        narrowed(subproblem, point[free], 5), np.searchsorted(rows, links[broken]), excess[broken]
    )
    if has_start and subproblem.integer.any():
        request = replace(request, start=np.append(point[free], excess[broken]))
    answer = priced.search.cores.solve(core, subproblem, request)
    if answer.plan is not None:
        point[free] = answer.plan[: len(free)]
    return answer.plan is not None


def _with_slack(problem: Problem, rows: Ints, most: Floats) -> Problem:
    count, shape = len(rows), (problem.height, len(rows))
    slack = sparse.csr_array((-1.0 * problem.senses[rows], (rows, np.arange(count))), shape=shape)
    terms = sparse.hstack([by_row(problem), slack], format="csr")
    least = problem.extremes(np.minimum, np.abs(problem.values), 1)[rows]
    costs = 10 * np.abs(problem.costs).max(initial=1) / least
    wider = with_columns(problem, costs, most * (1 + 1e-9))
    return with_terms(wider, terms, problem.senses, problem.rhs)
