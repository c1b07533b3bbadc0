"""Kinds of neighbourhood: which columns to free around the best plan."""

from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.solving.search.params import NeighbourhoodParams
from spec_compiler.solving.search.state import SearchState
from spec_compiler.solving.search.structure.axes import NONE, Axis
from spec_compiler.solving.search.structure.model import SearchModel

_TINY = 1e-300  # which keeps a divisor above 0


@dataclass(eq=False)
class Neighbourhood:
    """Frees the decisions of some members of `axis`, or with none, those that the LP disputes.

    `size` counts members, and follows how long a solve takes. Below 1 it is a share of the periods
    of one member. If it `is_wide`, all the continuous columns are free, and otherwise only those
    nearby. With a `kernel` width below 1, the columns outside that kernel stay at their bounds, and
    so do those outside a window of periods that are not in use.
    """

    params: NeighbourhoodParams
    axis: Axis | None
    size: float
    is_wide: bool = False
    kernel: float = 1.0
    span: float = 1.0  # the share of the periods in which its members' decisions are free
    # Where it has got to along the axis.
    cursor: int = 0
    order: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))

    @property
    def name(self) -> str:
        return "what the LP disputes" if self.axis is None else self.axis.name

    @property
    def description(self) -> str:
        """Its name, with what tells it from the other kinds along the same set."""
        if self.axis is None:
            return self.name
        if self.kernel < 1:
            return f"{self.name}, in a kernel"
        if self.span < 1:
            return f"{self.name}, some periods"
        return f"{self.name}, wide" if self.is_wide else self.name

    @property
    def is_full_size(self) -> bool:
        return self.size >= self._size_limits[1]

    @property
    def _size_limits(self) -> tuple[float, float]:
        params = self.params
        if self.axis is None:
            return params.least_disputed, params.most_disputed
        least = 1 if self.axis.time else params.least_members
        return least, max(params.most_share * self.axis.size, 1)

    def resize(self, time_share: float) -> None:
        """Grow or shrink, after a try that took this share of the time that it aimed at."""
        factor = np.interp(time_share, self.params.time_shares, self.params.size_factors)
        self.size = float(np.clip(self.size * factor, *self._size_limits))

    def free(self, state: SearchState, plan: Floats, random: np.random.Generator) -> Ints:
        """Draw the columns of the next neighbourhood of this kind."""
        model = state.model
        axis = self.axis
        if axis is None:
            chosen = near = _disputed(state, plan, int(self.size), random)
        else:
            if axis.time:
                chosen, near = self._next_window(axis, random)
            else:
                chosen, near = self._next_members(model, axis, plan, random)
            # A column that has no member, such as a truck for all items, goes with its rows.
            if (shared := axis.members == NONE).any():
                shared &= model.columns_of(model.rows_of(np.flatnonzero(near)))
                chosen = chosen | shared
                near = near | shared
        free = np.where(model.decisions, chosen, near | self.is_wide)
        if self.kernel < 1 and state.relaxation is not None:
            kernel = state.relaxation.kernel
            inside = kernel(self.kernel) | (plan > model.problem.lower)
            if axis is not None and axis.time:
                inside = inside & chosen | kernel.with_plan(plan).core
            free &= inside | (model.problem.binary & chosen)
        return np.flatnonzero(free)

    def _next_window(self, axis: Axis, random: np.random.Generator) -> tuple[Mask, Mask]:
        """Give the columns in the next window, and those near it.

        Windows overlap by half, and pass from the first period to the last.
        """
        length = max(round(self.size), 1)
        if self.cursor >= axis.size - length // 2:
            self.cursor = -int(random.integers(max(length // 2, 1)))
        first = min(self.cursor, axis.size - length)
        self.cursor += max((length + 1) // 2, 1)
        periods = axis.members
        margin = max(length, self.params.least_margin)
        inside = (periods >= max(first, 0)) & (periods < first + length)
        near = (periods >= max(first - margin, 0)) & (periods < first + length + margin)
        return inside, near

    def _next_members(
        self, model: SearchModel, axis: Axis, plan: Floats, random: np.random.Generator
    ) -> tuple[Mask, Mask]:
        """Give the next members' columns within the span of periods, and all their columns.

        Each member takes its turn, along with others that it has most to do with.
        """
        params = self.params
        if self.cursor >= len(self.order):
            self.order = random.permutation(axis.size)
            self.cursor = 0
        picked = np.zeros(axis.size + 1, dtype=bool)  # the last place stands for NONE
        picked[self.order[self.cursor]] = True
        self.cursor += 1
        while (count := int(picked.sum())) < round(self.size):
            ties = _ties(model, axis, picked[axis.members], plan) ** 2
            weights = ties + params.loose_ties * np.mean(ties) + _TINY
            keys = np.where(picked[:-1], np.inf, random.exponential(size=axis.size) / weights)
            picked[np.argsort(keys)[: min(count, round(self.size) - count)]] = True
        near = picked[axis.members]
        span = self.span * min(self.size, 1)
        if span >= params.whole_span or (time := model.time) is None:
            return near, near
        length = max(round(span * time.size), params.least_span)
        first = random.integers(1 - length // 2, max(time.size - length // 2, 1))
        return near & (time.members >= first) & (time.members < first + length), near


def _ties(model: SearchModel, axis: Axis, columns: Mask, plan: Floats) -> Floats:
    """Measure how closely each member is tied to those columns.

    Short rows tie closely, and so do cheap columns in the rows that they use.
    """
    rows = model.rows_of(np.flatnonzero(columns & (plan != 0)))
    terms = model.rows[rows]
    lengths = np.diff(terms.indptr)
    weights = np.repeat(1 / np.maximum(lengths, 1) ** 2, lengths)
    costs = np.abs(model.problem.costs[terms.indices])
    if len(rows) and costs.any():
        least = np.minimum.reduceat(np.where(costs > 0, costs, np.inf), terms.indptr[:-1])
        cheapness = np.where(costs > 0, np.repeat(least, lengths) / np.maximum(costs, _TINY), 1)
        weights *= cheapness**2
    ties = np.bincount(axis.members[terms.indices] + 1, weights, axis.size + 1)[1:]
    ties[np.unique(axis.members[columns])] = 0
    return np.asarray(ties)


def _disputed(state: SearchState, plan: Floats, count: int, random: np.random.Generator) -> Mask:
    """Draw decisions on which the plan and the LP differ, then those that it cares least about."""
    model = state.model
    relaxation = state.relaxation
    decisions = np.flatnonzero(model.decisions)
    weights = np.ones(len(decisions))
    if relaxation is not None:
        reduced = np.abs(relaxation.reduced_costs[decisions])
        indifferent = 1 / (1 + reduced / max(reduced.mean(), 1e-9)) ** 2
        apart = np.minimum(np.abs(plan - relaxation.point)[decisions], 1)
        weights = apart + state.params.neighbourhoods.indifference * indifferent
    chosen = np.zeros(model.problem.width, dtype=bool)
    chosen[decisions[np.argsort(random.exponential(size=len(weights)) / weights)[:count]]] = True
    return chosen


def neighbourhoods_of(state: SearchState) -> list[Neighbourhood]:
    """List the kinds that suit the model, with one along each set before a second along any.

    Time comes first, and then the sets that index the most decisions.
    """
    params = state.params.neighbourhoods
    model = state.model
    shares = {axis: model.share_indexed_by(axis) for axis in model.axes}
    axes = [axis for axis in model.axes if shares[axis] > params.indexed_share]
    axes.sort(key=lambda axis: (not axis.time, -shares[axis]))
    has_lp = state.relaxation is not None
    groups = [_kinds_along(axis, model, has_lp, params) for axis in axes]
    if has_lp or model.size <= params.widest_terms:
        width = params.kernel_width if model.is_large else 1.0
        disputed = Neighbourhood(params, None, params.first_disputed, is_wide=True, kernel=width)
        groups.append([disputed])
    return [kind for rank in zip_longest(*groups) for kind in rank if kind is not None]


def _kinds_along(
    axis: Axis, model: SearchModel, has_lp: bool, params: NeighbourhoodParams
) -> list[Neighbourhood]:
    least = params.first_periods if axis.time else params.first_members
    most = max(params.first_share * axis.size, 1)
    wanted = params.first_decisions * axis.size / int(model.decisions.sum())
    size = float(np.clip(wanted, least, most))
    kinds = []
    if has_lp and model.is_large:
        width = 0.0 if axis.time else params.kernel_width
        kinds.append(Neighbourhood(params, axis, size, is_wide=True, kernel=width))
    if model.size <= params.widest_terms or not axis.time:
        kinds.append(Neighbourhood(params, axis, size))
    if not axis.time and model.time is not None and model.time.size >= params.short_from:
        members = max(params.short_factor * size, params.short_members)
        kinds.append(Neighbourhood(params, axis, members, span=params.short_span))
    if not model.is_large:
        kinds.append(Neighbourhood(params, axis, size, is_wide=True))
    return kinds
