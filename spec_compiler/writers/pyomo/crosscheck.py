"""Holding the model that Pyomo built to the matrix. A difference is a bug of ours."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pyomo.environ as pyo
from pyomo.repn.linear import LinearRepnVisitor

from spec_compiler.data.arrays import Array, Floats, Ints
from spec_compiler.diagnostics.bugs import BackEndsDiffer
from spec_compiler.diagnostics.phrases import figure
from spec_compiler.evaluation import noise
from spec_compiler.evaluation.evaluator import Evaluator
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.matrix.assembly import INFINITE, Assembly
from spec_compiler.matrix.matrix import Columns, Matrix, Rows
from spec_compiler.writers.pyomo.module_data import plain_keys

# The back ends add in different orders. Two numbers agree if they differ by no more than the first
# share of themselves, or the second share of the terms that were added to make them.
_OF_ITSELF, _OF_ITS_TERMS = 1e-9, 1e-11


class _Entries(NamedTuple):
    """Rows as (row, column, value)s, with the right-hand side in the column after the last."""

    rows: Ints
    columns: Ints
    values: Floats


def crosscheck(
    model: Any, names: Mapping[str, str], matrix: Matrix, store: Store, centre: str | None
) -> list[Any]:
    """`names` are those of the model's components. Gives its vars, in the order of the columns."""
    check = _Crosscheck(model, names, matrix, store, centre)
    with np.errstate(all="ignore"):
        for columns in matrix.columns:
            check.columns(columns)
        for rows in matrix.rows:
            check.rows(rows)
        for rank in matrix.ranks():
            check.objective(rank)
        check.nothing_more()
    return check.vars


class _Crosscheck:
    def __init__(
        self, model: Any, names: Mapping[str, str], matrix: Matrix, store: Store, centre: str | None
    ) -> None:
        self.model, self.names, self.matrix, self.store = model, names, matrix, store
        self.centre = centre
        self.vars: list[Any] = []
        self._column_of: dict[int, int] = {}
        self._linear = LinearRepnVisitor({}).walk_expression

    def columns(self, block: Columns) -> None:
        component, keys = self._component(block.var, block.keys)
        if len(component) != len(keys):
            self._differ(block.var, block.var.name, "number of entries", len(component), len(keys))
        entries = [component[key] for key in keys]
        self._column_of |= zip(map(id, entries), range(block.first, block.places.stop), strict=True)
        self.vars += entries
        bounds = np.array([var.bounds for var in entries], dtype=float).reshape(-1, 2)
        integer = np.array([var.is_integer() for var in entries], dtype=bool)
        lower, upper = (
            np.where(np.abs(ends) < INFINITE, ends, endless)
            for ends, endless in zip(bounds.T, (-np.inf, np.inf), strict=True)
        )
        for what, theirs, ours in (
            ("wholeness", integer + 0.0, block.integer + 0.0),
            ("lower bound", np.where(integer, np.ceil(noise.whole(lower)), lower), block.lower),
            ("upper bound", np.where(integer, np.floor(noise.whole(upper)), upper), block.upper),
        ):
            ours = np.broadcast_to(ours, len(block))
            for at in np.flatnonzero(~np.isclose(theirs, ours, _OF_ITSELF, 0))[:1]:
                name = self._entry(block.var, block.keys, int(at))
                self._differ(block.var, name, what, theirs[at], ours[at])

    def rows(self, block: Rows) -> None:
        found, (starts, columns, coefficients) = block.constraint, block.terms
        component, keys = self._component(found, block.keys)
        entry_of = dict(zip(keys, range(len(keys)), strict=True))
        entry_rows = np.arange(len(block)) if block.entries is None else block.entries
        counts = np.diff(starts)
        # A row with no terms cannot hold, whatever its right-hand side.
        ours = self._entries(
            entry_rows, counts, columns, coefficients, np.where(counts, block.rhs, 1.0)
        )
        for extra in set(component) - entry_of.keys():
            self._differ(found, f"{found.name}[{extra}]", "number of rows", 1, 0)
        theirs = self._read([(entry_of[k], *self._sides(found, c)) for k, c in component.items()])
        if found.op == "==":
            theirs = _oriented(theirs, ours, self.matrix.width, len(keys))
        self._compare(found, block.keys, theirs, ours)

    def objective(self, rank: Matrix) -> None:
        if (found := rank.objective) is None:
            return
        component = getattr(self.model, self.names[found.name])
        if found is self.matrix.objective and component.is_minimizing() == rank.maximize:
            self._differ(found, found.name, "sense", int(component.sense), -int(component.sense))
        form, columns = self._linear(component.expr), np.flatnonzero(rank.costs)
        theirs = self._read([(0, form.linear, 1, form.constant)])
        row, count, constant = (np.array([n]) for n in (0, len(columns), rank.constant))
        ours = self._entries(row, count, columns, rank.costs[columns], constant)
        self._compare(found, Keys([]), theirs, ours)

    def nothing_more(self) -> None:
        counts = {
            pyo.Var: len(self.matrix.columns),
            pyo.Constraint: len(self.matrix.rows),
            pyo.Objective: int(self.matrix.objective is not None),
        }
        for kind, ours in counts.items():
            if (theirs := len(list(self.model.component_objects(kind)))) != ours:
                whole = d.Declaration(name=self.matrix.name, span=self.store.model.span)
                self._differ(whole, whole.name, f"number of {kind.__name__}s", theirs, ours)

    def _component(self, found: d.Decl, keys: Keys) -> tuple[Any, list[Any]]:
        roots = [index.root for index in found.domain.indices]
        component = getattr(self.model, self.names[found.name])
        return component, plain_keys(self.store, roots, keys) if roots else [None]

    def _sides(self, found: d.Constraint, row: Any) -> tuple[Mapping[int, float], int, float]:
        """Its terms, the sign that turns it the way that `found` is written, and its limit."""
        low, body, high = row.to_bounded_expression(True)
        form = self._linear(body)
        if (low is not None and high is not None) != (found.op == "==") and form.linear:
            if low is None and high is None:
                return {}, 1, 0.0
            self._differ(found, row.name, "number of limits", 1 + row.equality, 2 - row.equality)
        least = -math.inf if low is None else low - form.constant
        most = math.inf if high is None else high - form.constant
        if least <= -INFINITE and most >= INFINITE:
            return {}, 1, 0.0
        if not any(form.linear.values()):
            holds = (least <= 0 <= most) or noise.compare(
                np.asarray(form.constant + 0.0), "==", np.asarray(high if low is None else low)
            )
            return {}, 1, float(not holds)
        turned = found.op != "==" and (found.op == "<=") == (high is None)
        return form.linear, -1 if turned else 1, least if high is None else most

    def _read(self, rows: list[tuple[int, Mapping[int, float], int, float]]) -> _Entries:
        entry_rows, terms, signs, limits = zip(*rows, strict=True) if rows else ((), (), (), ())
        counts = np.array([len(row) for row in terms], dtype=np.int64)
        columns = np.array([self._column_of[var] for row in terms for var in row], dtype=np.int64)
        values = np.array([value for row in terms for value in row.values()], dtype=float)
        values *= np.repeat(signs, counts)
        limit = np.array(limits, dtype=float) * signs
        return self._entries(np.array(entry_rows, dtype=np.int64), counts, columns, values, limit)

    def _entries(
        self, entry_rows: Ints, counts: Ints, columns: Ints, values: Array, rhs: Array
    ) -> _Entries:
        return _Entries(
            np.concatenate([np.repeat(entry_rows, counts), entry_rows]),
            np.concatenate([columns, np.full(len(entry_rows), self.matrix.width)]),
            np.concatenate([values, rhs]),
        )

    def _compare(
        self, found: d.Constraint | d.Objective, keys: Keys, theirs: _Entries, ours: _Entries
    ) -> None:
        rows, columns, pyomo, direct = _aligned(theirs, ours, self.matrix.width)
        wrong = np.flatnonzero(~np.isclose(pyomo, direct, _OF_ITSELF, 0))
        if len(wrong):
            sizes = self._sizes(found, keys, rows[wrong], columns[wrong])
            wrong = wrong[~(np.abs(pyomo - direct)[wrong] <= _OF_ITS_TERMS * sizes)]
            wrong = wrong[~self._only_noise(found, keys, theirs, rows[wrong])]
        for at in wrong[:1]:
            what = "constant"
            if columns[at] < self.matrix.width:
                block, place = self.matrix.column_block(int(columns[at]))
                what = f"coefficient of `{self._entry(block.var, block.keys, place)}`"
            name = self._entry(found, keys, int(rows[at]))
            self._differ(found, name, what, pyomo[at], direct[at])

    def _only_noise(
        self, found: d.Constraint | d.Objective, keys: Keys, theirs: _Entries, rows: Ints
    ) -> Array:
        """Which rows have in Pyomo only the noise of terms that cancel, and none in the matrix."""
        terms = np.isin(theirs.rows, rows) & (theirs.columns < self.matrix.width)
        term_rows, columns, values = theirs.rows[terms], theirs.columns[terms], theirs.values[terms]
        if isinstance(found, d.Objective) or not len(term_rows):
            return np.zeros(len(rows), dtype=bool)
        real = np.abs(values) > _OF_ITS_TERMS * self._sizes(found, keys, term_rows, columns)
        block = next(block for block in self.matrix.rows if block.constraint is found)
        filled: Ints = np.flatnonzero(np.diff(block.terms.starts))
        filled = filled if block.entries is None else block.entries[filled]
        return np.asarray(
            np.isin(rows, term_rows) & ~np.isin(rows, term_rows[real]) & ~np.isin(rows, filled)
        )

    def _sizes(
        self, found: d.Constraint | d.Objective, keys: Keys, rows: Ints, columns: Ints
    ) -> Floats:
        """What those entries would be if none of their terms cancelled."""
        sides = (found.left, found.right) if isinstance(found, d.Constraint) else (found.expr,)
        frame, sizes = Frame.over(found.domain.indices, keys), np.zeros(len(rows))
        for side in sides:
            linear = self._unsigned.linear.of(side, frame)
            starts, places, values = linear.sparse(frame.size)
            constants = np.broadcast_to(linear.constant, frame.size)
            entries = self._entries(
                np.arange(frame.size), np.diff(starts), places, values, constants
            )
            sizes += _values_at(entries, rows, columns, self.matrix.width)
        return sizes

    @cached_property
    def _unsigned(self) -> Assembly:
        assembly = Assembly(Evaluator(self.store), unsigned=True)
        for block in self.matrix.columns:
            assembly.add_var(block.var)
        for found in self.store.model.declarations:
            if isinstance(found, d.Let | d.Objective) and found.centre == self.centre:
                assembly.add_let(found)
        return assembly

    def _entry(self, found: d.Decl, keys: Keys, at: int) -> str:
        return self.store.entry_at(found.name, found.domain.indices, keys, at)

    def _differ(
        self, found: d.Declaration, name: str, what: str, pyomo: float, direct: float
    ) -> NoReturn:
        values = f"{figure(pyomo)} in Pyomo's model and {figure(direct)} in the matrix"
        raise BackEndsDiffer(found.title, found.span) from ValueError(
            f"in `{name}`, the {what} is {values}"
        )


def _values_at(entries: _Entries, rows: Ints, columns: Ints, width: int) -> Floats:
    """0 where there is no entry."""
    if not len(entries.values):
        return np.zeros(len(rows))
    known, wanted = entries.rows * (width + 1) + entries.columns, rows * (width + 1) + columns
    order = np.argsort(known, kind="stable")
    at = order[np.minimum(np.searchsorted(known[order], wanted), len(known) - 1)]
    return np.where(known[at] == wanted, entries.values[at], 0.0)


def _aligned(one: _Entries, other: _Entries, width: int) -> tuple[Ints, Ints, Floats, Floats]:
    """The row and column of every entry that either has, and its value in each."""
    rows, columns = np.append(one.rows, other.rows), np.append(one.columns, other.columns)
    return (
        rows,
        columns,
        _values_at(one, rows, columns, width),
        _values_at(other, rows, columns, width),
    )


def _oriented(theirs: _Entries, ours: _Entries, width: int, height: int) -> _Entries:
    """Pyomo may swap the sides of an equation."""
    products = theirs.values * _values_at(ours, theirs.rows, theirs.columns, width)
    along = np.bincount(theirs.rows, np.where(theirs.columns < width, products, 0), height)
    return theirs._replace(values=np.where(along[theirs.rows] < 0, -theirs.values, theirs.values))
