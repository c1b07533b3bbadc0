"""The deterministic equivalent of a two-stage model: several outcomes' matrices as one.

It is an ordinary matrix, in which whatever adapts has the outcome as its first index. So the
search, the writers and the explanation of a conflict need to know nothing of hedging.
"""

import copy
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.data.binding.members import Members
from spec_compiler.diagnostics import SpecError, error
from spec_compiler.evaluation.keys import Keys
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir.expressions import Index
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.matrix.linear import Sparse
from spec_compiler.matrix.matrix import Columns, Matrix, Ranked, Rows, joined
from spec_compiler.matrix.risk import Risk
from spec_compiler.matrix.views import some_rows, with_bounds

D = TypeVar("D", d.Var, d.Constraint)
B = TypeVar("B", bound=Columns | Rows)


@dataclass(frozen=True, eq=False)
class Part:
    """One scenario's matrix, and which of its columns are decided before the outcome is known."""

    name: str
    probability: float
    matrix: Matrix
    store: Store
    shared: Mask


class _Piece(NamedTuple):
    """Some entries of a block, in the outcome at `place`."""

    place: int
    keys: Keys
    entries: Ints


class Joint:
    """`places` has the joint column of each part's columns. The shared ones come first."""

    def __init__(self, parts: Sequence[Part], worst: float | None = None) -> None:
        self.parts = parts
        first = parts[0]
        chances = np.array([part.probability for part in parts])
        self.risk = Risk(chances, -1 if first.matrix.maximize else 1, worst)
        self.places = [np.zeros(part.matrix.width, dtype=np.int64) for part in parts]
        self._columns: list[Columns] = []
        self._rows: list[Rows] = []
        self._shared: dict[str, Columns] = {}
        self._named = {n: f for part in reversed(parts) for n, f in part.store.model.named.items()}
        self._taken: set[str] = set()
        self._members = self._united()
        self._outcome = self._outcome_index()
        self._add_shared()
        self.shared_width = self._width
        self._add_adapting()
        self._add_rows()
        self._tails: list[int] = []  # the first column of each objective's threshold and excesses
        # Each objective, in the order of their ranks: its matrix in every outcome, and its measure.
        self._ranks = [*zip(*(part.matrix.ranks() for part in parts), strict=True)]
        self.risks = [
            replace(self.risk, sign=-1 if rank[0].maximize else 1) for rank in self._ranks
        ]
        *earlier, (costs, constant) = self._objectives()
        ranked = tuple(
            Ranked(rank.let, *objective)
            for rank, objective in zip(first.matrix.earlier, earlier, strict=True)
        )
        model = first.store.model.holding([*self._named.values()])
        self.store = Store(model, first.store.limits, self._members)
        for part in parts:
            self.store.caveats |= part.store.caveats
        self.matrix = Matrix(
            model.name, self._columns, self._rows, first.matrix.objective, costs, constant, ranked
        )

    def plan_of(self, plans: Sequence[Floats]) -> Floats:
        """From a plan for each part. They must agree on what is shared."""
        plan = np.zeros(self.matrix.width)
        for places, own in zip(self.places, plans, strict=True):
            plan[places] = own
        for first, risk, values in zip(self._tails, self.risks, self.values(plans), strict=False):
            plan[first : first + len(values) + 1] = risk.tail_values(values)
        return plan

    def plans_in(self, plan: Floats) -> list[Floats]:
        """Each part's plan, from one for the joint matrix."""
        return [plan[places] for places in self.places]

    def values(self, plans: Sequence[Floats]) -> list[Floats]:
        """For each objective in the order of their ranks, its value in each part's plan."""
        return [
            np.array(
                [np.sum(m.costs * plan) + m.constant for m, plan in zip(rank, plans, strict=True)]
            )
            for rank in self._ranks
        ]

    def with_bounds_of(self, matrix: Matrix, base: Part) -> tuple["Joint", Part]:
        """Give this model with other bounds on some columns, in the parts too, and the base too.

        A `base` that is none of the parts gets only the bounds of the shared columns.
        """
        if matrix is self.matrix:
            return self, base
        is_changed = (matrix.lower != self.matrix.lower) | (matrix.upper != self.matrix.upper)

        def bounded(part: Part, columns: Mask | slice, places: Ints) -> Part:
            lower = part.matrix.lower.copy()
            upper = part.matrix.upper.copy()
            lower[columns] = np.where(is_changed[places], matrix.lower[places], lower[columns])
            upper[columns] = np.where(is_changed[places], matrix.upper[places], upper[columns])
            return replace(part, matrix=with_bounds(part.matrix, lower, upper))

        joint = copy.copy(self)
        joint.matrix = matrix
        pairs = zip(self.parts, self.places, strict=True)
        joint.parts = [bounded(part, slice(None), places) for part, places in pairs]
        if base in self.parts:
            return joint, joint.parts[self.parts.index(base)]
        try:
            return joint, bounded(base, base.shared, self.shared_places(base))
        except SpecError:  # it has other decisions, and is not used
            return joint, base

    def shared_places(self, part: Part) -> Ints:
        """The joint column of each of its shared ones. Refuses one whose shared vars differ."""
        places = np.full(part.matrix.width, -1)
        first = self.parts[0]
        blocks = {b.var.name: b for b in part.matrix.columns if part.shared[b.places].any()}
        for name, known in self._shared.items():
            if name not in blocks:
                raise self._differing(known.var, f"`{name}` is in `{first.name}`", part)
        for name, block in blocks.items():
            var = block.var
            entries = np.flatnonzero(part.shared[block.places])
            if (joint := self._shared.get(name)) is None:
                raise self._differing(var, f"`{name}` is in `{part.name}`", first)
            if _kind(var)[1:] != _kind(joint.var)[1:]:
                what = f"`{name}` has a type or an index in `{part.name}` that it has"
                raise self._differing(var, what, first)
            codes = self._codes(part, var, block.keys, entries)
            found = np.full(len(entries), -1)
            fit = np.flatnonzero(np.all([np.ones(len(entries)), *(c >= 0 for c in codes)], axis=0))
            found[fit] = joint.keys.find([c[fit] for c in codes], len(fit))
            if (found < 0).any():
                at = int(entries[found < 0][0])
                entry = part.store.entry_at(name, var.domain.indices, block.keys, at)
                raise self._differing(var, f"`{entry}` is in `{part.name}`", first)
            if len(found) < len(joint):
                at = int(np.setdiff1d(np.arange(len(joint)), found)[0])
                store = Store(part.store.model, part.store.limits, self._members)
                entry = store.entry_at(name, var.domain.indices, joint.keys, at)
                raise self._differing(var, f"`{entry}` is in `{first.name}`", part)
            places[block.first + entries] = joint.first + found
        return places[part.shared]

    def _differing(self, var: d.Var, what: str, lacking: Part) -> SpecError:
        message = f"the outcomes cannot share their decisions: {what}, but not in `{lacking.name}`"
        hint = "what is decided before the outcome is known must exist in each; limit it to 0 there"
        return error("not-hedged", var.span, message, hint)

    @property
    def _width(self) -> int:
        return sum(map(len, self._columns))

    def _united(self) -> dict[str, Members]:
        every: dict[str, list[Members]] = defaultdict(list)
        for part in self.parts:
            for root, members in part.store.members.items():
                every[root].append(members)
        return {
            root: Members(
                own[0].name,
                pl.concat([one.keys for one in own]).unique(maintain_order=True),
                own[0].time,
            )
            for root, own in every.items()
        }

    def _outcome_index(self) -> Index:
        name = fresh_name("Outcome", self._named)
        span = self.parts[0].store.model.span
        source = d.Inline(entries=(), span=span)
        self._named[name] = d.Set(name=name, roots=(name,), source=source, span=span)
        self._members[name] = Members(name, pl.Series([part.name for part in self.parts]))
        return Index(name="outcome", root=name, span=span)

    def _codes(self, part: Part, found: d.Decl, keys: Keys, entries: Ints) -> list[Ints]:
        """Those entries' members, as the joint sets number them."""
        return [
            self._members[index.root].exactly(part.store.members[index.root].keys)[codes]
            for index, codes in zip(found.domain.indices, keys.at(entries), strict=True)
        ]

    def _keys(self, found: d.Decl, pieces: Sequence[_Piece], adapts: bool) -> Keys:
        """In the order of the pieces, so they can be named but not searched."""
        rows = [
            [np.full(len(entries), place)] * adapts
            + self._codes(self.parts[place], found, keys, entries)
            for place, keys, entries in pieces
        ]
        roots = [self._outcome.root] * adapts + [index.root for index in found.domain.indices]
        columns = [joined(column, np.int64) for column in zip(*rows, strict=True)]
        return Keys([len(self._members[root]) for root in roots], columns)

    def _declared(self, found: D, adapts: bool, is_split: bool = False) -> D:
        """Under a name that no other block has. A part that is shared says so in its name."""
        name = fresh_name(found.name + ".shared" * is_split, self._taken)
        self._taken.add(name)
        indices = (self._outcome,) * adapts + found.domain.indices
        declared = found.but(name=name, domain=found.domain.but(indices=indices))
        self._named.setdefault(name, declared)
        return declared

    def _add_shared(self) -> None:
        """A shared column keeps within every outcome's bounds."""
        first = self.parts[0]
        adapting = {
            b.var.name for p in self.parts for b in p.matrix.columns if not p.shared[b.places].all()
        }
        for block in first.matrix.columns:
            if len(entries := np.flatnonzero(first.shared[block.places])):
                keys = self._keys(block.var, [_Piece(0, block.keys, entries)], adapts=False)
                var = self._declared(block.var, False, block.var.name in adapting)
                bounds = np.full(len(keys), -np.inf), np.full(len(keys), np.inf)
                self._shared[block.var.name] = Columns(
                    var, keys, self._width, *bounds, block.integer
                )
                self._columns.append(self._shared[block.var.name])
        lower = np.full(self._width, -np.inf)
        upper = np.full(self._width, np.inf)
        for part, places in zip(self.parts, self.places, strict=True):
            places[part.shared] = own = self.shared_places(part)
            lower[own] = np.maximum(lower[own], part.matrix.lower[part.shared])
            upper[own] = np.minimum(upper[own], part.matrix.upper[part.shared])
        for block in self._columns:
            block.lower[:] = lower[block.places]
            block.upper[:] = upper[block.places]

    def _add_adapting(self) -> None:
        for group in self._alike(lambda matrix: matrix.columns, lambda block: _kind(block.var)):
            first = self._width
            pieces = list[_Piece]()
            bounds = list[tuple[Floats, Floats]]()
            for place, block in group:
                part = self.parts[place]
                entries = np.flatnonzero(~part.shared[block.places])
                own = block.first + entries
                start = first + sum(len(p.entries) for p in pieces)
                self.places[place][own] = start + np.arange(len(own))
                pieces.append(_Piece(place, block.keys, entries))
                bounds.append((part.matrix.lower[own], part.matrix.upper[own]))
            lower, upper = (joined(ends, float) for ends in zip(*bounds, strict=True))
            if len(lower):
                sample = group[0][1]
                var = self._declared(sample.var, True)
                keys = self._keys(sample.var, pieces, True)
                self._columns.append(Columns(var, keys, first, lower, upper, sample.integer))

    def _alike(
        self, blocks: Callable[[Matrix], Sequence[B]], kind: Callable[[B], object]
    ) -> list[list[tuple[int, B]]]:
        groups: dict[object, list[tuple[int, B]]] = defaultdict(list)
        for place, part in enumerate(self.parts):
            for block in blocks(part.matrix):
                groups[kind(block)].append((place, block))
        return [*groups.values()]

    def _add_rows(self) -> None:
        """Rows of shared columns alone are there once, if they are the same in every outcome."""
        for group in self._alike(lambda matrix: matrix.rows, lambda rows: _kind(rows.constraint)):
            later = [b.sums(~self.parts[at].shared[b.terms.columns]) > 0 for at, b in group]
            early = [(at, some_rows(b, ~own)) for (at, b), own in zip(group, later, strict=True)]
            if len(group) == len(self.parts) and len(early[0][1]) and self._are_same(early):
                group = [(at, some_rows(b, own)) for (at, b), own in zip(group, later, strict=True)]
                self._add_block(early[:1], False, any(len(block) for _, block in group))
            if any(len(block) for _, block in group):
                self._add_block(group, True)

    def _are_same(self, group: Sequence[tuple[int, Rows]]) -> bool:
        def arrays(place: int, block: Rows) -> tuple[Ints, Ints, Floats, Floats]:
            starts, columns, coefficients = block.terms
            return starts, self.places[place][columns], coefficients, block.rhs

        first = arrays(*group[0])
        return all(all(map(np.array_equal, first, arrays(*other))) for other in group[1:])

    def _add_block(
        self, group: Sequence[tuple[int, Rows]], adapts: bool, is_split: bool = False
    ) -> None:
        pieces = [
            _Piece(at, b.keys, np.arange(len(b)) if b.entries is None else b.entries)
            for at, b in group
        ]
        counts = joined([np.diff(block.terms.starts) for _, block in group], np.int64)
        terms = Sparse(
            np.append(0, np.cumsum(counts)),
            joined([self.places[at][block.terms.columns] for at, block in group], np.int32),
            joined([block.terms.coefficients for _, block in group], float),
        )
        found = group[0][1].constraint
        rhs = joined([block.rhs for _, block in group], float)
        keys = self._keys(found, pieces, adapts)
        self._rows.append(Rows(self._declared(found, adapts, is_split), keys, None, terms, rhs))

    def _objectives(self) -> list[tuple[Floats, float]]:
        """The costs and the constant of each objective, in the order of their ranks."""
        if self.risk.worst is None:
            return [*map(self._expectation, self._ranks)]
        tails = [*map(self._add_tail, self._ranks, self.risks)]
        return [(np.append(costs, np.zeros(self._width - len(costs))), 0.0) for costs in tails]

    def _expectation(self, matrices: Sequence[Matrix]) -> tuple[Floats, float]:
        costs = np.zeros(self._width)
        constant = 0.0
        for part, matrix, places in zip(self.parts, matrices, self.places, strict=True):
            costs[places] += part.probability * matrix.costs
            constant += part.probability * matrix.constant
        return costs, constant

    def _add_tail(self, matrices: Sequence[Matrix], risk: Risk) -> Floats:
        """Add the columns and rows for the mean of an objective's worst share. Gives its costs."""
        objective = matrices[0].objective
        first = self._width
        self._tails.append(first)
        assert objective is not None
        words = ("threshold", "excess", "tail")
        names = [fresh_name(f"{objective.name}.{word}", self._named) for word in words]
        threshold, excess, row = risk.tail_declarations(names, objective)
        tail = (
            self._declared(threshold, False),
            self._declared(excess, True),
            self._declared(row, True),
        )
        outcomes = [*zip(matrices, self.places, strict=True)]
        columns, rows = risk.tail_blocks(tail, outcomes, first)
        self._columns += columns
        self._rows.append(rows)
        return np.append(np.zeros(first), risk.tail_costs)


def _kind(found: d.Var | d.Constraint) -> tuple[object, ...]:
    """What two scenarios' declarations must have in common to make one block."""
    roots = tuple(index.root for index in found.domain.indices)
    return found.name, roots, found.type if isinstance(found, d.Var) else found.op
