"""Arithmetic on columns, and running the column forms of functions and reductions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spec_compiler.data.arrays import Array, Ints
from spec_compiler.evaluation import noise
from spec_compiler.evaluation.frame import Frame
from spec_compiler.functions import FUNCTIONS, REDUCTIONS
from spec_compiler.ir import expressions as x
from spec_compiler.ir.printer import show

if TYPE_CHECKING:
    from spec_compiler.evaluation.evaluator import Evaluator

_GUARD = "rule this case out with `if` or `where`"


def divisor(ev: Evaluator, expr: x.Expr, frame: Frame) -> Array:
    values = ev.value(expr, frame)
    if (zero := values == 0).any():
        ev.undefined(frame, zero, expr, f"division by zero: `{show(expr)}` is 0", _GUARD)
    return values


def arithmetic(ev: Evaluator, expr: x.Arithmetic, frame: Frame) -> Array:
    left = ev.value(expr.left, frame)
    if expr.op == "/":
        return np.asarray(left / divisor(ev, expr.right, frame))
    right = ev.value(expr.right, frame)
    if expr.op == "*":
        return np.asarray(left * right)
    power = np.asarray(left**right)
    broken = ~np.isfinite(power) & np.isfinite(left) & np.isfinite(right)
    ev.undefined(frame, broken, expr, "this power has no finite value", _GUARD)
    return power


def call(ev: Evaluator, expr: x.Call, frame: Frame) -> Array:
    arguments = [ev.value(argument, frame) for argument in expr.arguments]
    result = FUNCTIONS[expr.function].column(_Columns(ev, expr, frame), *arguments)
    return np.asarray(result + 0.0)  # adding 0 turns -0 into 0


def reduce(ev: Evaluator, expr: x.Aggregate, frame: Frame, values: Array, owners: Ints) -> Array:
    """`owners` gives the row of `frame` that each value belongs to."""
    reduction, groups = REDUCTIONS[expr.function], _Groups(ev, expr, frame, owners)
    if reduction.least:
        needs = "two values" if reduction.least == 2 else "a value"
        why = f"`{reduction.name}` needs {needs}, and has too few"
        groups.undefined(groups.count() < reduction.least, why)
    return np.asarray(reduction.column(groups, values))


class _Columns:
    """The `Columns` of functions/definition.py, for one expression on one frame."""

    np = np

    def __init__(self, ev: Evaluator, expr: x.Expr, frame: Frame) -> None:
        self._ev, self._expr, self._frame = ev, expr, frame

    def snapped(self, values: Array) -> Array:
        return noise.whole(values)

    def undefined(self, rows: Array, why: str) -> None:
        self._ev.undefined(self._frame, rows, self._expr, why, _GUARD)


class _Groups(_Columns):
    """The `Groups` of functions/definition.py."""

    def __init__(self, ev: Evaluator, expr: x.Expr, frame: Frame, owners: Ints) -> None:
        super().__init__(ev, expr, frame)
        self.owners, self.size = owners, frame.size

    def count(self, truths: Array | None = None) -> Array:
        return np.bincount(self.owners, truths, self.size).astype(float, copy=False)

    def total(self, values: Array) -> Array:
        return noise.group_totals(values, self.owners, self.size)

    def difference(self, left: Array, right: Array) -> Array:
        return noise.total([left, -right])
