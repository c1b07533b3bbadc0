"""Arithmetic, functions and reductions on columns."""

from __future__ import annotations

from functools import reduce as fold
from typing import TYPE_CHECKING

import numpy as np

from spec_compiler.data.arrays import Array, Ints
from spec_compiler.evaluation import noise
from spec_compiler.evaluation.frame import Frame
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
    first, *others = (ev.value(argument, frame) for argument in expr.arguments)
    match expr.function:
        case "min" | "max":
            result = fold(np.minimum if expr.function == "min" else np.maximum, others, first)
        case "abs":
            result = np.abs(first)
        case "sqrt":
            ev.undefined(frame, first < 0, expr, "this is the root of a negative number", _GUARD)
            result = np.sqrt(first)
        case "floor":
            result = np.floor(noise.whole(first))
        case "ceil":
            result = np.ceil(noise.whole(first))
        case "round":
            scale = 10.0 ** np.clip(np.floor(noise.whole(others[0])), -15, 15) if others else 1.0
            result = np.copysign(np.floor(noise.whole(np.abs(first) * scale + 0.5)), first) / scale
            result = np.where(np.abs(first) * scale < 2.0**52, result, first)
    return np.asarray(result + 0.0)


def reduce(ev: Evaluator, expr: x.Aggregate, frame: Frame, values: Array, owners: Ints) -> Array:
    """`owners` gives the row of `frame` that each value belongs to."""
    name = expr.function

    def total(weights: Array | None) -> Array:
        return np.bincount(owners, weights, frame.size).astype(float, copy=False)

    if name == "sum":
        return noise.group_totals(values, owners, frame.size)
    if name in ("any", "all"):
        return total(values) > 0 if name == "any" else total(~values) == 0
    counts, sample = total(None), name in ("stdev", "variance", "cv")
    why = f"`{name}` needs {'two values' if sample else 'a value'}, and has too few"
    ev.undefined(frame, counts < 1 + sample, expr, why, _GUARD)
    if name in ("min", "max"):
        extremes = np.full(frame.size, np.inf if name == "min" else -np.inf)
        (np.minimum if name == "min" else np.maximum).at(extremes, owners, values)
        return extremes
    mean: Array = noise.group_totals(values, owners, frame.size) / counts
    if name == "mean":
        return mean
    squares = noise.total([values, -mean[owners]]) ** 2
    variance: Array = noise.group_totals(squares, owners, frame.size) / (counts - sample)
    if name == "cv":
        ev.undefined(frame, mean == 0, expr, "`cv` divides by a mean of 0", _GUARD)
        return np.asarray(np.sqrt(variance) / mean)
    return variance if name.endswith("variance") else np.sqrt(variance)
