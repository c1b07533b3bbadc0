"""Turning one centre's vars, lets, constraints and objective into a matrix."""

from functools import partial

import numpy as np

from spec_compiler.data.arrays import Array, Floats, first_and_count
from spec_compiler.diagnostics import error
from spec_compiler.diagnostics.phrases import and_alike, figure
from spec_compiler.evaluation import joining, noise
from spec_compiler.evaluation.evaluator import Evaluator
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.matrix.extremes import check_extremes
from spec_compiler.matrix.linear import Expressions, Lineariser, Variables
from spec_compiler.matrix.matrix import Columns, Matrix, Ranked, Rows
from spec_compiler.matrix.ranges import cost_warning, row_warning
from spec_compiler.matrix.remarks import remarks
from spec_compiler.matrix.views import some_rows

INFINITE = 1e20  # solvers take this and more as infinity
_HINT = "`inf` can only mean no limit, as a bound or on the open side of a constraint"


class Assembly:
    def __init__(self, ev: Evaluator, unsigned: bool = False) -> None:
        self.ev = ev
        self.linear = Lineariser(ev, {}, unsigned)
        self.columns: list[Columns] = []
        self.rows: list[Rows] = []
        self.width = 0

    def add_var(self, var: d.Var) -> None:
        keys = joining.keys_of(self.ev, var.domain)
        frame = Frame.over(var.domain.indices, keys)
        lower = self._bound(var, var.lower, frame, 1)
        upper = np.asarray(np.inf) if var.upper is None else self._bound(var, var.upper, frame, -1)
        if var.type == "binary":
            lower, upper = np.maximum(lower, 0), np.minimum(upper, 1)
        if var.type != "continuous":
            lower, upper = np.ceil(noise.whole(lower)) + 0.0, np.floor(noise.whole(upper))
        elif (crossed := lower > upper).any():
            lower = np.where(crossed & noise.compare(lower, "==", upper), upper, lower)
        self.linear.unknowns[var.name] = Variables(keys, self.width)
        self.columns.append(
            Columns(
                var, keys, self.width, *map(np.asarray, (lower, upper, var.type != "continuous"))
            )
        )
        self.width += len(keys)

    def _bound(self, var: d.Var, expr: x.Expr, frame: Frame, closed: int) -> Array:
        values = self.ev.defined(self.ev.value(expr, frame), frame, expr)
        why = f"`{var.title}` has an infinite bound that no value can meet"
        self.ev.undefined(frame, values * closed >= INFINITE, expr, why, _HINT)
        return np.where(np.abs(values) >= INFINITE, -closed * np.inf, values)

    def add_let(self, let: d.Let | d.Objective) -> None:
        keys = joining.keys_of(self.ev, let.domain)
        linear = self.linear.of(let.expr, Frame.over(let.domain.indices, keys))
        self.linear.unknowns[let.name] = Expressions(keys, linear)

    def add_constraint(self, constraint: d.Constraint) -> None:
        keys = joining.keys_of(self.ev, constraint.domain)
        frame = Frame.over(constraint.domain.indices, keys)
        sides = x.Add(
            terms=(constraint.left, constraint.right), negated=(False, True), span=constraint.span
        )
        linear = self.linear.of(sides, frame)
        terms, rhs = linear.sparse(frame.size), 0.0 - np.broadcast_to(linear.constant, frame.size)
        sizes = np.abs(terms.coefficients)
        if not sizes.max(initial=0) < INFINITE:
            at, count = first_and_count(~(sizes < INFINITE))
            row = int(np.searchsorted(terms.starts, at, side="right")) - 1
            blaming = Lineariser(
                Evaluator(self.ev.store, blame=constraint.name), self.linear.unknowns
            )
            blaming.of(sides, frame.take(np.array([row])))
            name = self._entry(constraint, keys, row)
            raise self._bad_coefficient(
                name, constraint, int(terms.columns[at]), terms.coefficients[at], count
            )
        sign = {"<=": 1, ">=": -1, "==": 0}[constraint.op]
        unlimited = rhs * sign >= INFINITE
        if (wrong := ~(np.abs(rhs) < INFINITE) & ~unlimited).any():
            row, count = first_and_count(wrong)
            name = self._entry(constraint, keys, row)
            message = f"`{name}` must be {constraint.op} {figure(rhs[row])}{and_alike(count)}"
            raise error("bad-value", constraint.span, message, _HINT)
        counts = np.diff(terms.starts)
        # Constants that are equal but for noise have cancelled to exactly 0.
        dropped = unlimited | ((counts == 0) & noise.ORDER[constraint.op](0, rhs))
        block = Rows(constraint, keys, None, terms, rhs)
        self.ev.store.note(
            row_warning(block, sizes, self.columns, partial(self._entry, constraint, keys))
        )
        self.rows.append(some_rows(block, ~dropped))

    def matrix(self, name: str, objective: d.Objective | None, earlier: list[d.Let]) -> Matrix:
        ranked = tuple(Ranked(let, *self._costs(let.as_objective())) for let in earlier)
        matrix = Matrix(name, self.columns, self.rows, objective, *self._costs(objective), ranked)
        check_extremes(matrix, self.ev.store)
        self.ev.store.note_once(*remarks(matrix, self.linear))
        return matrix

    def _costs(self, objective: d.Objective | None) -> tuple[Floats, float]:
        costs = np.zeros(self.width)
        if objective is None:
            return costs, 0.0
        found = self.linear.unknowns[objective.name]
        assert isinstance(found, Expressions)
        for _, columns, coefficients in found.linear.terms:
            np.add.at(costs, columns, coefficients)
        sizes = np.abs(costs)
        if (wrong := ~(sizes < INFINITE)).any():
            at, count = first_and_count(wrong)
            raise self._bad_coefficient(objective.name, objective, at, costs[at], count)
        self.ev.store.note(cost_warning(objective, sizes))
        constant = float(found.linear.constant.sum())
        if not abs(constant) < INFINITE:
            message = f"`{objective.name}` has a constant part of {figure(constant)}"
            raise error("bad-value", objective.span, message, _HINT)
        return costs, constant

    def _entry(self, declared: d.Declaration, keys: Keys, row: int) -> str:
        return self.ev.store.entry_at(declared.title, declared.domain.indices, keys, row)

    def _bad_coefficient(
        self, name: str, user: d.Declaration, column: int, value: float, count: int
    ) -> Exception:
        block = next(b for b in reversed(self.columns) if b.first <= column)
        var = self._entry(block.var, block.keys, column - block.first)
        message = f"in `{name}`, the coefficient of `{var}` is {figure(value)}{and_alike(count)}"
        return error("bad-value", user.span, message, f"{_HINT}; to forbid a choice, leave it out")
