"""The rule for float noise, on columns. ir/noise.py has its constants."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from spec_compiler.data.arrays import Array, Ints
from spec_compiler.ir.expressions import Comparison
from spec_compiler.ir.noise import CANCELLED, DIGITS, LARGEST, NEAR_WHOLE, RELATIVE

ORDER: dict[Comparison, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def tolerance(size: Array) -> Array:
    return np.asarray(np.minimum(RELATIVE * size, LARGEST))


def compare(left: Array, op: Comparison, right: Array, slack: Array | None = None) -> Array:
    """Numbers within `slack` of each other are equal. By default that is their noise."""
    holds = ORDER[op](left, right)
    if slack is None:
        if not right.ndim and right == 0:
            return np.asarray(holds)
        slack = tolerance(np.maximum(np.abs(left), np.abs(right)))
    apart = np.abs(left - right)
    equal = (left == right) | ((apart <= slack) & np.isfinite(apart))
    return np.asarray(holds | equal if op in ("==", "<=", ">=") else holds & ~equal)


def whole(values: Array) -> Array:
    """Rounds each number that differs from a whole number only by float noise."""
    near = np.round(values)
    if (near == values).all():
        return values
    slack = np.maximum(NEAR_WHOLE, tolerance(np.abs(values)))
    return np.where(np.abs(values - near) <= slack, near, values)


def total(terms: Sequence[Array]) -> Array:
    """The sum of some columns."""
    if len(terms) == 1:
        return terms[0]
    size = reduce(np.add, map(np.abs, terms))
    exact = reduce(np.add, terms)
    if len(terms) > 2:
        high = [_high_part(term, size) for term in terms]
        low = [term - part for term, part in zip(terms, high, strict=True)]
        exact = np.where(size < 1e300, reduce(np.add, high) + reduce(np.add, low), exact)
    return _cancelled(np.asarray(exact), np.asarray(size))


def group_totals(values: Array, owners: Ints, groups: int) -> Array:
    """The sum of the values of each owner."""

    def added(weights: Array) -> Array:
        return np.bincount(owners, weights, groups).astype(float, copy=False)

    plain = added(values)
    if (values == np.round(values)).all():
        return plain
    size = added(np.abs(values))
    high = _high_part(values, size[owners])
    return _cancelled(np.where(size < 1e300, added(high) + added(values - high), plain), size)


def _high_part(values: Array, size: Array) -> Array:
    """The leading bits, on a grid so coarse that adding them up to `size` rounds nothing."""
    grid = np.ldexp(1.0, np.frexp(size)[1] + 1)
    return np.asarray((values + grid) - grid)


def _cancelled(exact: Array, size: Array) -> Array:
    lost = (np.abs(exact) < CANCELLED * size) & (exact != np.round(exact))
    if not lost.any():
        return exact
    scale = 10.0 ** np.clip(DIGITS - 1 - np.floor(np.log10(size)), 3, 300)
    kept = np.where(np.abs(exact) <= tolerance(size / 2), 0.0, np.round(exact * scale) / scale)
    return np.where(lost, kept, exact)


def levels(values: Array) -> tuple[Ints, int]:
    """Small whole numbers that are the same where the values are equal, and a bound on them."""
    kinds, codes = np.unique(values, return_inverse=True)
    if values.dtype.kind == "f":
        codes = np.cumsum(np.append(False, compare(kinds[:-1], "!=", kinds[1:])))[codes]
    return codes, len(kinds)
