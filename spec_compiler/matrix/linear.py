"""Linear expressions at all the rows of a frame: a constant, and (row, column, coefficient)s."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spec_compiler.data.arrays import Array, Floats, Ints
from spec_compiler.evaluation import functions, joining, lookup, noise, slips
from spec_compiler.evaluation.evaluator import Evaluator
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys, ordering, runs, spread
from spec_compiler.ir import expressions as x
from spec_compiler.ir.walk import has_vars

_ZERO, _ONE = np.asarray(0.0), np.asarray(1.0)
_ONE_EACH = np.asarray(1)
_MOST_GROUPS = 32


class Terms(NamedTuple):
    """With no `rows` there is one term for each row. Coefficients may be one for all."""

    rows: Ints | None
    columns: Ints
    coefficients: Array


class Sparse(NamedTuple):
    """Row r's terms lie from `starts[r]` to `starts[r + 1]`, one for each column that it has."""

    starts: Ints
    columns: Ints
    coefficients: Floats


@dataclass(frozen=True)
class Linear:
    constant: Array
    terms: list[Terms] = field(default_factory=list)

    def scaled(self, operation: np.ufunc, factor: Array) -> "Linear":
        terms = [
            Terms(
                rows,
                columns,
                operation(
                    coefficients, factor if rows is None or not factor.ndim else factor[rows]
                ),
            )
            for rows, columns, coefficients in self.terms
        ]
        nothing = not self.constant.ndim and self.constant == 0
        return Linear(self.constant if nothing else operation(self.constant, factor), terms)

    def gathered(self, owners: Ints, size: int) -> "Linear":
        """Each row added into the row `owners[row]` of `size` new ones."""
        constant = _ZERO
        if self.constant.any():
            constant = noise.group_totals(np.broadcast_to(self.constant, len(owners)), owners, size)
        terms = [t._replace(rows=owners if t.rows is None else owners[t.rows]) for t in self.terms]
        return Linear(constant, terms)

    def sparse(self, size: int) -> Sparse:
        """The terms as sparse rows, with repeated columns merged and zeros left out."""
        groups = [_distinct(group, size) for group in _overlapping(self.terms)]
        counts = [
            _ONE_EACH if g.rows is None else np.bincount(g.rows, minlength=size) for g in groups
        ]
        starts = np.zeros(size + 1, dtype=np.int64)
        np.cumsum(sum(counts, np.zeros(size, dtype=np.int64)), out=starts[1:])
        columns, coefficients = np.empty(starts[-1], dtype=np.int32), np.empty(starts[-1])
        # No two groups share a column, so each can be put straight into its places.
        free = starts[:-1]
        for group, count in zip(groups, counts, strict=True):
            places = free if group.rows is None else runs(free, count)
            columns[places], coefficients[places] = group.columns, group.coefficients
            free = free + count
        return Sparse(starts, columns, coefficients)


def _overlapping(terms: list[Terms]) -> list[list[Terms]]:
    """Groups the terms whose column ranges overlap. That is usually one group for each var."""
    ranged = [(int(t.columns.min()), int(t.columns.max()), t) for t in terms if len(t.columns)]
    groups: list[list[Terms]] = []
    reach = -1
    for low, high, member in sorted(ranged, key=lambda entry: entry[0]):
        # Each group costs a pass over all the rows, so a long written-out sum stays one.
        if low > reach and len(groups) < _MOST_GROUPS:
            groups.append([])
        groups[-1].append(member)
        reach = max(reach, high)
    return groups


def _distinct(group: list[Terms], size: int) -> Terms:
    """The terms in row order, with no column twice in a row, and none that is 0."""
    rows, columns, values = group[0]
    rising = rows is None or (
        not (rows[1:] < rows[:-1]).any()
        and ((columns[1:] > columns[:-1]) | (rows[1:] != rows[:-1])).all()
    )
    if not group[1:] and rising and values.all():
        return group[0]
    every = np.arange(size)
    keys = np.concatenate([((every if r is None else r) << 32) | c for r, c, _ in group])
    values = np.concatenate([np.broadcast_to(v, len(c)) for _, c, v in group])
    order, repeats = ordering(keys)
    if order is not None:
        keys, values = keys[order], values[order]
    if repeats.any():
        firsts = np.flatnonzero(~repeats)
        keys, values = keys[firsts], _merged(values, firsts)
    if not values.all():
        keys, values = keys[values != 0], values[values != 0]
    return Terms(keys >> 32, keys & 0xFFFFFFFF, values)


def _merged(values: Floats, firsts: Ints) -> Floats:
    """Each run's sum; one that is only the rounding error of terms that cancel is 0."""
    sums: Floats = np.add.reduceat(values, firsts)
    sums[np.abs(sums) < 1e-14 * np.maximum.reduceat(np.abs(values), firsts)] = 0
    return sums


def total(parts: list[Linear]) -> Linear:
    constant = noise.total([part.constant for part in parts if part.constant.any()] or [_ZERO])
    return Linear(np.asarray(constant), [terms for part in parts for terms in part.terms])


@dataclass(frozen=True)
class Variables:
    """The entries of one var are the columns from `first` on."""

    keys: Keys
    first: int


@dataclass(frozen=True)
class Expressions:
    """The entries of one let."""

    keys: Keys
    linear: Linear

    @cached_property
    def sparse(self) -> Sparse:
        return self.linear.sparse(len(self.keys))


@dataclass(frozen=True)
class Lineariser:
    """With `unsigned`, nothing cancels: the result shows how large the numbers on the way were."""

    ev: Evaluator
    unknowns: dict[str, Variables | Expressions]
    unsigned: bool = False

    def of(self, expr: x.Expr, frame: Frame) -> Linear:
        if not self.unsigned:
            return self._signed(expr, frame)
        if isinstance(expr, x.Add):
            return total([self.of(term, frame) for term in expr.terms])
        found = self._signed(expr, frame)
        terms = [t._replace(coefficients=np.abs(t.coefficients)) for t in found.terms]
        return Linear(np.abs(found.constant), terms)

    def _signed(self, expr: x.Expr, frame: Frame) -> Linear:
        ev = self.ev
        if not has_vars(expr):
            return Linear(ev.value(expr, frame))
        match expr:
            case x.Ref():
                return self._reference(expr, None, frame)
            case x.Fallback():
                return self._reference(expr.ref, expr, frame)
            case x.Add():
                parts = zip(
                    (self.of(term, frame) for term in expr.terms), expr.negated, strict=True
                )
                return total(
                    [part.scaled(np.multiply, -_ONE) if minus else part for part, minus in parts]
                )
            case x.Arithmetic(op="/"):
                return self.of(expr.left, frame).scaled(
                    np.divide, functions.divisor(ev, expr.right, frame)
                )
            case x.Arithmetic() if has_vars(expr.left):
                return self.of(expr.left, frame).scaled(np.multiply, ev.value(expr.right, frame))
            case x.Arithmetic():
                factor = ev.value(expr.left, frame)
                return self.of(expr.right, frame).scaled(np.multiply, factor)
            case x.If():
                holds = ev.column(expr.condition, frame)
                return total(
                    [self._at(expr.then, frame, holds), self._at(expr.otherwise, frame, ~holds)]
                )
            case x.Aggregate():
                inner, owners = joining.rows_of(ev, expr.domain, frame)
                return self.of(expr.body, inner).gathered(owners, frame.size)
        raise AssertionError(f"vars in {type(expr).__name__}")

    def _at(self, expr: x.Expr, frame: Frame, mask: Array) -> Linear:
        """The expression at some rows, and 0 at the others."""
        if mask.all():
            return self.of(expr, frame)
        rows = np.flatnonzero(mask)
        return self.of(expr, frame.take(rows)).gathered(rows, frame.size)

    def _reference(self, ref: x.Ref, fallback: x.Fallback | None, frame: Frame) -> Linear:
        found = self.unknowns.get(ref.name)
        if found is None:  # data, whose `else` may hold vars
            values, outside = lookup.values_inside(self.ev, ref, frame)
            inside = Linear(values if outside is None else np.where(outside, 0.0, values))
        else:
            places, outside = lookup.positions(self.ev, ref, found.keys, frame)
            rows = None if outside is None else np.flatnonzero(~outside)
            inside = self._entries(found, places if rows is None else places[rows], ref)
            inside = inside if rows is None else inside.gathered(rows, frame.size)
        if fallback is None or outside is None:
            lookup.require_inside(self.ev, ref, frame, outside)
            return inside
        keys = (found or self.ev.store.values[ref.name]).keys
        slips.else_in_gap(self.ev, fallback, keys, frame, outside)
        return total([inside, self._at(fallback.otherwise, frame, outside)])

    def _entries(self, found: Variables | Expressions, places: Ints, ref: x.Ref) -> Linear:
        if isinstance(found, Variables):
            return Linear(_ZERO, [Terms(None, places + found.first, _ONE)])
        if len(found.keys) == len(places) == 1 and len(found.linear.terms) < 64:
            return found.linear
        starts, columns, coefficients = found.sparse
        counts = np.diff(starts)[places]
        self.ev.store.limits.hold("rows", int(counts.sum()), ref.span, "terms from this let")
        rows, picks = spread(starts[places], counts)
        constant = found.linear.constant
        terms = Terms(rows, columns[picks].astype(np.int64), coefficients[picks])
        return Linear(constant[places] if constant.ndim else constant, [terms])
