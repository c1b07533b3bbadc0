"""Kinds of neighbourhood: which columns to free around the best plan."""

from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.solving.search.state import SearchState
from spec_compiler.solving.search.structure.axes import NONE, Axis
from spec_compiler.solving.search.structure.model import SearchModel

_MEMORY = 0.7  # the weight of a neighbourhood's past, against its latest try
_WIDEST = 400_000  # terms; beyond that, freeing every continuous column takes too long


@dataclass(eq=False)
class Neighbourhood:
    """Frees the decisions of some members of `axis`, or with none, those that the LP disputes.

    `size` counts members, and follows how long a solve takes. Below 1 it is a share of the periods
    of one member. If `wide`, all the continuous columns are free, and otherwise only those nearby.
    With a `kernel` width, the columns outside that kernel stay at their bounds, and so do those
    outside a window of periods that are not in use.
    """

    axis: Axis | None
    wide: bool
    kernel: float
    size: float
    span: float = 1.0  # the share of the periods in which its members' decisions are free
    # Where it has got to along the axis, and how it has done.
    cursor: int = 0
    order: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))
    gain: float = 0.0
    seconds: float = 0.0
    spent: float = 0.0
    wins: int = 0
    running: int = 0

    @property
    def name(self) -> str:
        return "what the LP disputes" if self.axis is None else self.axis.name

    def record(self, gain: float, seconds: float, aim: float) -> None:
        """One try's result. The size moves towards that which takes `aim` seconds."""
        self.running, self.spent = self.running - 1, self.spent + seconds
        self.gain, self.seconds = _MEMORY * self.gain + gain, _MEMORY * self.seconds + seconds
        factor = np.interp(seconds / aim, (0.15, 0.6, 1.3, 2), (1.5, 1, 1, 0.8))
        least, most = 2.0, 1e7
        if self.axis is not None:
            least, most = 1 if self.axis.time else 0.15, max(0.8 * self.axis.size, 1)
        if self.size >= most and not gain:  # or its instant tries would crowd out the others'
            self.spent += max(aim - seconds, 0)
        self.size = float(np.clip(self.size * factor, least, most))

    def free(self, search: SearchState, plan: Floats, draw: np.random.Generator) -> Ints:
        model, axis = search.model, self.axis
        if axis is None:
            chosen = near = _disputed(search, plan, int(self.size), draw)
        else:
            chosen, near = (self._window if axis.time else self._members)(model, axis, plan, draw)
            # A column that has no member, such as a truck for all items, goes with its rows.
            if (shared := axis.members == NONE).any():
                shared &= model.columns_of(model.rows_of(np.flatnonzero(near)))
                chosen, near = chosen | shared, near | shared
        free = np.where(model.decisions, chosen, near | self.wide)
        if self.kernel < 1 and search.relaxation is not None:
            kernel = search.relaxation.kernel
            inside = kernel(self.kernel) | (plan > model.problem.lower)
            if axis is not None and axis.time:
                inside = inside & chosen | kernel.with_plan(plan).core
            free &= inside | (model.problem.binary & chosen)
        return np.flatnonzero(free)

    def _window(
        self, model: SearchModel, axis: Axis, plan: Floats, draw: np.random.Generator
    ) -> tuple[Mask, Mask]:
        """Windows overlap, and pass from the first period to the last."""
        length = max(round(self.size), 1)
        if self.cursor >= axis.size - length // 2:
            self.cursor = -int(draw.integers(max(length // 2, 1)))
        first = min(self.cursor, axis.size - length)
        self.cursor += max((length + 1) // 2, 1)
        members, margin = axis.members, max(length, 3)
        inside = (members >= max(first, 0)) & (members < first + length)
        return inside, (members >= max(first - margin, 0)) & (members < first + length + margin)

    def _members(
        self, model: SearchModel, axis: Axis, plan: Floats, draw: np.random.Generator
    ) -> tuple[Mask, Mask]:
        """Each member takes its turn, along with others that it has most to do with."""
        if self.cursor >= len(self.order):
            self.order, self.cursor = draw.permutation(axis.size), 0
        picked = np.zeros(axis.size + 1, dtype=bool)  # the last place stands for NONE
        picked[self.order[self.cursor]] = True
        self.cursor += 1
        while (count := int(picked.sum())) < round(self.size):
            weights = _ties(model, axis, picked[axis.members], plan)
            keys = np.where(picked[:-1], np.inf, draw.exponential(size=axis.size) / weights)
            picked[np.argsort(keys)[: min(count, round(self.size) - count)]] = True
        near = picked[axis.members]
        span = self.span * min(self.size, 1)
        if span >= 0.9 or (time := model.time) is None:
            return near, near
        length = max(round(span * time.size), 2)
        first = draw.integers(1 - length // 2, max(time.size - length // 2, 1))
        return near & (time.members >= first) & (time.members < first + length), near


def _ties(model: SearchModel, axis: Axis, columns: Mask, plan: Floats) -> Floats:
    """How closely each member is tied to those columns: by short rows, and by cheap columns in the
    rows that they use."""
    problem = model.problem
    rows = model.rows_of(np.flatnonzero(columns & (plan != 0)))
    terms = model.rows[rows]
    lengths = np.diff(terms.indptr)
    weights = np.repeat(1 / np.maximum(lengths, 1) ** 2, lengths)
    costs = np.abs(problem.costs[terms.indices])
    if len(rows) and costs.any():
        least = np.minimum.reduceat(np.where(costs > 0, costs, np.inf), terms.indptr[:-1])
        weights *= (
            np.where(costs > 0, np.repeat(least, lengths) / np.maximum(costs, 1e-300), 1) ** 2
        )
    found = np.bincount(axis.members[terms.indices] + 1, weights, axis.size + 1)[1:]
    found[np.unique(axis.members[columns])] = 0
    return np.asarray(found**2 + 1e-3 * np.mean(found**2) + 1e-300)


def _disputed(search: SearchState, plan: Floats, count: int, draw: np.random.Generator) -> Mask:
    """Decisions on which the plan and the LP differ, then those that the LP cares least about."""
    model, relaxation = search.model, search.relaxation
    decisions = np.flatnonzero(model.decisions)
    weights = np.ones(len(decisions))
    if relaxation is not None:
        reduced = np.abs(relaxation.reduced_costs[decisions])
        indifferent = 1 / (1 + reduced / max(reduced.mean(), 1e-9)) ** 2
        weights = np.minimum(np.abs(plan - relaxation.point)[decisions], 1) + 0.05 * indifferent
    chosen = np.zeros(model.problem.width, dtype=bool)
    chosen[decisions[np.argsort(draw.exponential(size=len(weights)) / weights)[:count]]] = True
    return chosen


def neighbourhoods_of(search: SearchState) -> list[Neighbourhood]:
    """One along each set before a second: time first, then those that index the most decisions."""
    model = search.model
    shares = {axis: float(np.mean(axis.members[model.decisions] >= 0)) for axis in model.axes}
    axes = sorted(
        (a for a in model.axes if shares[a] > 0.2), key=lambda a: (not a.time, -shares[a])
    )
    has_lp = search.relaxation is not None
    groups = [_kinds_along(axis, model, has_lp) for axis in axes]
    if has_lp or model.size <= _WIDEST:
        groups.append([Neighbourhood(None, True, 1.0 if not model.is_large else 0.05, 30)])
    return [kind for rank in zip_longest(*groups) for kind in rank if kind is not None]


def _kinds_along(axis: Axis, model: SearchModel, has_lp: bool) -> list[Neighbourhood]:
    found, small, count = [], model.size <= _WIDEST, int(model.decisions.sum())
    size = float(np.clip(60 * axis.size / count, 2 if axis.time else 0.4, max(axis.size / 3, 1)))
    if has_lp and model.is_large:
        found.append(Neighbourhood(axis, True, 0.0 if axis.time else 0.05, size))
    if small or not axis.time:
        found.append(Neighbourhood(axis, False, 1.0, size))
    if not axis.time and model.time is not None and model.time.size >= 8:
        found.append(Neighbourhood(axis, False, 1.0, max(3 * size, 2), span=0.3))
    if not model.is_large:
        found.append(Neighbourhood(axis, True, 1.0, size))
    return found
