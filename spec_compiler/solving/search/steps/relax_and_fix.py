"""Relax and fix: the decisions of a few periods at a time are made whole, from first to last."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spec_compiler.solvers.protocol import Request
from spec_compiler.solving.search.state import SearchState, Solve
from spec_compiler.solving.search.structure.axes import NONE
from spec_compiler.solving.search.structure.model import narrowed


class HastyRelaxAndFix:
    """Takes the first plan that comes in each window, so that the whole has one early."""

    name = "relax and fix, hasty"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        params = state.params.relax_and_fix
        budget = state.budget(seconds)

        def request(windows_left: int) -> Request:
            return Request(budget.left / (windows_left + 1), params.gap, patience=0)

        with state.core(self.name):
            _run_pass(self.name, state, solve, request)


class RelaxAndFix:
    """Divides its share among the windows. One takes more only until it has a fair plan."""

    name = "relax and fix, careful"

    def run(self, state: SearchState, solve: Solve, seconds: float) -> None:
        params = state.params.relax_and_fix
        whole_budget = state.budget(seconds)
        budget = whole_budget.share(params.share)

        def request(windows_left: int) -> Request:
            even_share = whole_budget.left / (windows_left + 1)
            return Request(
                whole_budget.left * (params.most_share if windows_left > 1 else 1),
                params.gap,
                patience=max(budget.left / windows_left, params.least_patience * even_share),
                tolerable=params.tolerable_gap,
                few_cuts=True,  # a window's plans come only after its rounds of cuts
            )

        with state.core(self.name):
            _run_pass(self.name, state, solve, request)


def _run_pass(
    step: str, state: SearchState, solve: Solve, request: Callable[[int], Request]
) -> None:
    """Solve the windows in turn. `request` is for a window, by how many are left.

    A window with no plan gets a wider kernel, and then takes in the windows before it. At first a
    large model's other periods keep only the columns that they use. The pass gives way once the
    best plan is as good as its own is likely to be.
    """
    params = state.params.relax_and_fix
    model = state.model
    relaxation = state.relaxation
    if relaxation is None or (axis := model.time) is None:
        return
    length = max(params.least_periods, math.ceil(axis.size / params.most_windows))
    periods = np.maximum(axis.members, 0)
    widths = state.params.kernel.widths if model.is_large else state.params.kernel.widths[-1:]
    plan = relaxation.point.copy()
    bound = model.problem.value(plan)
    for end in range(length, axis.size + length, length):
        kernel = relaxation.kernel.with_plan(plan)
        windows_left = math.ceil((axis.size - end) / length) + 1
        earlier_starts = [end - count * length for count in params.reopened]
        tries = [(end - length, width, margin) for width, margin in widths]
        tries += [(start, *widths[-1]) for start in earlier_starts if start >= 0]
        # The windows to come are taken to lose as much as those so far.
        likely = bound + (model.problem.value(plan) - bound) * axis.size / max(end - length, 1)
        for start, width, margin in tries:
            if state.best.value <= likely:
                return
            state.tell(f"relax and fix, {axis.name} {start + 1} to {min(end, axis.size)}")
            near = (width > 0) | (periods >= start) & (periods < end) | (axis.members == NONE)
            inside = kernel(width) & near | kernel.core
            free = np.flatnonzero(inside & ~(model.decisions & (periods < start)))
            subproblem = model.valued_subproblem(free, plan)
            subproblem = replace(subproblem, integer=(model.decisions & (periods < end))[free])
            answer = solve(narrowed(subproblem, plan[free], margin), request(windows_left))
            if answer.plan is not None:
                plan[free] = answer.plan
                break
        else:
            return
    state.best.offer(step, plan)
