"""Relax and fix: the decisions of a few periods at a time are made whole, from first to last."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.cores import Core, Priority
from spec_compiler.solving.search.state import SearchState
from spec_compiler.solving.search.steps.kernel_search import STEPS
from spec_compiler.solving.search.structure.axes import NONE
from spec_compiler.solving.search.structure.model import narrowed

_MOST_WINDOWS = 16
_GOOD, _TOLERABLE = 5e-4, 3e-3  # gaps; what a window loses is lost to all the later ones
# A window's plans come after its rounds of cuts, which are quicker if few cuts are kept.
_FEW_CUTS = {"mip_pool_soft_limit": 1, "mip_pool_age_limit": 0, "mip_lp_age_limit": 0}


def relax_and_fix_in_haste(search: SearchState, core: Core) -> None:
    """Each window takes the first plan that comes, so that the whole has one early."""
    _pass(search, core, lambda left: Request(search.seconds_left / (left + 1), _GOOD, patience=0))


def relax_and_fix(search: SearchState, share: float) -> None:
    """The windows divide that share of the time. One takes more only until it has a fair plan."""
    budget = search.cores.deadline.within(share * search.seconds_left)

    def request(left: int) -> Request:
        patience = max(budget.left / left, search.seconds_left / (left + 1) / 3)
        most = search.seconds_left / min(left, 2)
        return Request(most, _GOOD, options=_FEW_CUTS, patience=patience, tolerable=_TOLERABLE)

    with search.cores.taken(Priority.FIRST) as core:
        _pass(search, core, request)


def _pass(search: SearchState, core: Core, request: Callable[[int], Request]) -> None:
    """`request` is for a window, by how many are left.

    A window with no plan gets a wider kernel, and then takes in the windows before it. At first a
    large model's other periods keep only the columns that they use. The pass gives way once the
    best plan is as good as its own is likely to be.
    """
    model, relaxation = search.model, search.relaxation
    if relaxation is None or (axis := model.time) is None:
        return
    step, periods = max(2, math.ceil(axis.size / _MOST_WINDOWS)), np.maximum(axis.members, 0)
    steps = STEPS if model.is_large else STEPS[-1:]
    plan, first = relaxation.point.copy(), model.problem.value(relaxation.point)
    for end in range(step, axis.size + step, step):
        kernel = relaxation.kernel.with_plan(plan)
        earlier = [start for start in (end - 2 * step, end - 4 * step) if start >= 0]
        tries = [(end - step, *one) for one in steps] + [(s, *steps[-1]) for s in earlier]
        # The windows to come are taken to lose as much as those so far.
        likely = first + (model.problem.value(plan) - first) * axis.size / max(end - step, 1)
        for start, width, margin in tries:
            if search.best.value <= likely:
                return
            search.tell(f"relax and fix, {axis.name} {start + 1} to {min(end, axis.size)}")
            near = (width > 0) | (periods >= start) & (periods < end) | (axis.members == NONE)
            inside = kernel(width) & near | kernel.core
            free = np.flatnonzero(inside & ~(model.decisions & (periods < start)))
            subproblem = model.valued(model.subproblem(free, plan), free, plan)
            subproblem = replace(subproblem, integer=(model.decisions & (periods < end))[free])
            left = math.ceil((axis.size - end) / step) + 1
            answer = search.cores.solve(
                core, narrowed(subproblem, plan[free], margin), request(left)
            )
            if answer.plan is not None:
                plan[free] = answer.plan
                break
        else:
            return
    search.best.offer(plan)
