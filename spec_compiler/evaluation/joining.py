"""The rows of a domain: binders as joins on member codes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from spec_compiler.data.arrays import Array, Ints, Mask
from spec_compiler.diagnostics import Span
from spec_compiler.evaluation import noise
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys, distinct, fits_table, ordering, pack, spread
from spec_compiler.ir import expressions as x
from spec_compiler.ir import joins
from spec_compiler.ir.build import conjuncts
from spec_compiler.ir.walk import free_indices

if TYPE_CHECKING:
    from spec_compiler.evaluation.evaluator import Evaluator

_FEW = 64


def keys_of(ev: Evaluator, domain: x.Domain) -> Keys:
    """The entries of a declaration."""
    sizes, binders = ev.store.sizes(domain.indices), list(domain.binders)
    tested = free_indices(domain.where) if domain.where else set()
    while binders and isinstance(last := binders[-1], x.SetBinder):
        if last.set != last.indices[0].root or last.indices[0].name in tested:
            break
        binders.pop()
    lead = domain.indices[: len(domain.indices) - (len(domain.binders) - len(binders))]
    frame, _ = rows_of(ev, domain.but(binders=tuple(binders), indices=lead), Frame(1))
    if domain.binders:
        _hold(ev, frame.size * math.prod(sizes[len(lead) :]), domain)
    return Keys.of(sizes, [frame[index.name] for index in lead], frame.size)


def rows_of(ev: Evaluator, domain: x.Domain, outer: Frame) -> tuple[Frame, Ints]:
    """The domain's rows under each row of `outer`, and that row for each, in ascending order."""
    needed = sorted(free_indices(domain) & outer.indices.keys() - {i.name for i in domain.indices})
    if outer.size < 2 or len(needed) == len(outer.indices) or ev.failures is not None:
        return _Join(ev, domain, outer).run()
    # Rows that agree on all that the domain reads share one join.
    indices = [outer.indices[name] for name in needed]
    packed, span = pack([outer[name] for name in needed], ev.store.sizes(indices), outer.size)
    samples, places = distinct(packed, span)
    shared, owners = _Join(ev, domain, outer.take(samples)).run()
    counts = np.bincount(owners, minlength=len(samples))
    starts, counts = (np.cumsum(counts) - counts)[places], counts[places]
    _hold(ev, int(counts.sum()), domain)
    owners, rows = spread(starts, counts)
    return outer.joined(owners, shared, rows, domain.indices, needed), owners


def _hold(ev: Evaluator, rows: int, domain: x.Domain) -> None:
    span: Span = domain.binders[0].span.to(domain.binders[-1].span)
    hint = "run over a relation of the combinations that exist"
    ev.store.limits.hold("rows", rows, span, "combinations of these indices", hint)


class _Join:
    def __init__(self, ev: Evaluator, domain: x.Domain, outer: Frame) -> None:
        self.ev, self.domain, self.outer, self.frame = ev, domain, outer, outer
        self.unbound = {index.name for index in domain.indices}
        self.unsure = False  # whether rows were kept because a key or a test could not be read

    def run(self) -> tuple[Frame, Ints]:
        plan = joins.plan(self.domain, self.outer.indices, self.ev.unfinished)
        self._refuse_vast_product(plan)
        rest = list(plan.rest)
        for step in plan.steps:
            if isinstance(step, joins.Test):
                self._keep(self.ev.column(step.condition, self.frame))
                continue
            self._test_early(rest)
            if isinstance(step, joins.Scan):
                self._scan(step)
                self.unbound -= {index.name for index in step.new}
            else:
                self._range(step)
                self.unbound.discard(step.index.name)
        for condition in conjuncts(self.domain.where) if self.unsure else rest:
            self._keep(self.ev.column(condition, self.frame))
        frame, owners = self.frame, self.frame.rows_in(self.outer)
        return self.outer.joined(
            owners, frame, None, self.domain.indices, self.outer.indices
        ), owners

    def _refuse_vast_product(self, plan: joins.Plan) -> None:
        """Before anything is allocated, where nothing on the way can make the product smaller."""
        rows, bound = self.frame.size, set(self.outer.indices)
        for step in plan.steps:
            if not isinstance(step, joins.Scan) or step.keys:
                break
            if plan.rest and free_indices(plan.rest[0]) <= bound:
                break
            rows *= len(self.ev.store.sets[step.set])
            bound |= {index.name for index in step.new}
        if self.domain.binders:
            _hold(self.ev, rows, self.domain)

    def _keep(self, holds: Array) -> None:
        if not holds.all():
            self.frame = self.frame.take(np.flatnonzero(holds))

    def _test_early(self, rest: list[x.Expr]) -> None:
        """Apply the leading conditions that can be, so that later joins start from fewer rows."""
        while rest and not self.unsure and not free_indices(rest[0]) & self.unbound:
            holds, unknown = self.ev.leniently(rest.pop(0), self.frame)
            self.unsure = bool(unknown.any())
            self._keep(holds | unknown)

    def _range(self, binder: x.RangeBinder) -> None:
        last = len(self.ev.store.members[binder.index.root]) - 1
        low = np.maximum(self.ev.column(binder.low, self.frame), 0)
        counts = np.maximum(np.minimum(self.ev.column(binder.high, self.frame), last) - low + 1, 0)
        _hold(self.ev, int(counts.sum()), self.domain)
        rows, codes = spread(low, counts)
        self.frame = self.frame.take(rows, [(binder.index, codes)])

    def _scan(self, step: joins.Scan) -> None:
        keys = self.ev.store.sets[step.set]
        tuples = Frame.over(step.places, keys)
        match step.keys:
            # A recurrence joins a few rows at a time, and must not pay for the whole set each time.
            case [(x.Index() as key, x.Index() as probe)] if self.frame.size <= _FEW < len(keys):
                place = [index.name for index in step.places].index(key.name)
                rows, matched = keys.with_member(place, self.frame[probe.name])
                self.frame = self.frame.joined(rows, tuples, matched, step.new)
                return
        theirs = [self.ev.leniently(key, tuples) for key, _ in step.keys]
        ours = [self.ev.leniently(probe, self.frame) for _, probe in step.keys]
        if any(unknown.any() for _, unknown in theirs + ours):
            rows, matched = self._unsure_matches(theirs, ours)
        else:
            pairs = [(a, b) for (a, _), (b, _) in zip(theirs, ours, strict=True)]
            rows, matched = self._matches(pairs, tuples.size, self.frame.size)
        self.frame = self.frame.joined(rows, tuples, matched, step.new)

    def _unsure_matches(
        self, theirs: list[tuple[Array, Mask]], ours: list[tuple[Array, Mask]]
    ) -> tuple[Ints, Ints]:
        """A row whose key is unknown stays in, for the whole `where` to judge in its order."""
        self.unsure = True
        their_unknown = np.logical_or.reduce([unknown for _, unknown in theirs])
        our_unknown = np.logical_or.reduce([unknown for _, unknown in ours])
        sure = [k for k in range(len(ours)) if not (theirs[k][1].any() or ours[k][1].any())]
        everywhere = np.ones(len(their_unknown), dtype=bool)
        found: list[tuple[Ints, Ints]] = []
        for their_rows, our_rows, keys in (
            (~their_unknown, ~our_unknown, range(len(ours))),
            (their_unknown, ~our_unknown, sure),
            (everywhere, our_unknown, sure),
        ):
            left, right = np.flatnonzero(our_rows), np.flatnonzero(their_rows)
            pairs = [(theirs[k][0][right], ours[k][0][left]) for k in keys]
            rows, matched = self._matches(pairs, len(right), len(left))
            found.append((left[rows], right[matched]))
        rows, matched = (np.concatenate(side) for side in zip(*found, strict=True))
        order = np.argsort(rows, kind="stable")
        return rows[order], matched[order]

    def _matches(
        self, pairs: Sequence[tuple[Array, Array]], theirs: int, ours: int
    ) -> tuple[Ints, Ints]:
        """Every (our row, their row) whose keys are equal."""
        if not pairs or not theirs or not ours:
            _hold(self.ev, theirs * ours, self.domain)
            return np.repeat(np.arange(ours), theirs), np.tile(np.arange(theirs), ours)
        coded = [_as_codes(np.concatenate(pair)) for pair in pairs]
        packed, span = pack([c for c, _ in coded], [size for _, size in coded], theirs + ours)
        if not fits_table(span, theirs + ours):
            samples, packed = distinct(packed, span)
            span = len(samples)
        counts = np.bincount(packed[:theirs], minlength=span)
        wanted = packed[theirs:]
        starts, counts = (np.cumsum(counts) - counts)[wanted], counts[wanted]
        _hold(self.ev, int(counts.sum()), self.domain)
        rows, places = spread(starts, counts)
        order, _ = ordering(packed[:theirs])
        return rows, places if order is None else order[places]


def _as_codes(values: Array) -> tuple[Ints, int]:
    """Small whole numbers that are equal where the values are, and a bound on them."""
    if values.dtype.kind == "i":
        low, high = int(values.min()), int(values.max())
        if high - low < 2**31:
            return values - low, high - low + 1
    return noise.levels(values)
