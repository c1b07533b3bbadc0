"""The rules that held values break whatever else is decided, named with the amounts."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.diagnostics import Diagnostic, Label, Span
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.evaluation.keys import Keys
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.matrix.matrix import Matrix, Rows
from spec_compiler.matrix.problem import Problem
from spec_compiler.results.entries import unit_of

_MOST_SHOWN = 10


class RuleViolation(NamedTuple):
    """Some entries of a constraint or of a var's bound, the worst first.

    `sides` are what is used and the limit, where a rule is that plain. An amount is not `exact` if
    free decisions can only add to it.
    """

    rule: str
    declared: d.Decl
    span: Span
    keys: Keys
    entries: Ints
    amounts: Floats
    unit: str | None
    sides: tuple[Floats, Floats] | None = None
    exact: bool = True
    verb: str = "breaks"


def least_excess(problem: Problem, lower: Floats, upper: Floats) -> Floats:
    """By how much each row is broken at best, within those bounds."""
    rising = problem.values > 0
    low = lower[problem.columns]
    high = upper[problem.columns]
    least = problem.sums(problem.values * np.where(rising, low, high))
    most = problem.sums(problem.values * np.where(rising, high, low))
    floor, ceiling = problem.sides
    with np.errstate(invalid="ignore"):
        return np.fmax(np.fmax(least - ceiling, floor - most), 0)


def broken_bounds(
    matrix: Matrix, values: Floats, leeway: Floats, held: Mask
) -> Iterator[RuleViolation]:
    parts = np.where(matrix.integer, np.abs(values - np.round(values)), 0)
    for block in matrix.columns:
        var = block.var
        places = block.places
        checks = (
            ("goes above the maximum of", var.upper, matrix.upper[places], 1),
            ("goes below the minimum of", var.lower, matrix.lower[places], -1),
        )
        for verb, written, bound, sign in checks:
            over = sign * (values[places] - bound)
            if len(at := _worst_first(over, held[places] & (over > leeway[places]))):
                span = (written or var).span
                sides = (values[places][at], bound[at])
                yield RuleViolation(
                    var.name, var, span, block.keys, at, over[at], var.unit, sides, verb=verb
                )
        if len(at := _worst_first(parts[places], held[places] & (parts[places] > 0))):
            sides = (values[places][at], np.round(values[places][at]))
            verb = "misses a whole number in"
            yield RuleViolation(
                var.name,
                var,
                var.span,
                block.keys,
                at,
                parts[places][at],
                var.unit,
                sides,
                verb=verb,
            )


def broken_rows(
    matrix: Matrix, store: Store, broken: Mask, excess: Floats, values: Floats, held: Mask
) -> Iterator[RuleViolation]:
    for block, first in zip(matrix.rows, matrix.row_starts, strict=False):
        places = slice(first, first + len(block))
        declared = block.constraint
        if len(at := _worst_first(excess[places], broken[places])):
            exact = not block.sums(~held[block.terms.columns])[at].any()
            unit = unit_of(store.model, declared.right) or unit_of(store.model, declared.left)
            entries = at if block.entries is None else block.entries[at]
            sides = _sides(block, at, values) if exact else None
            amounts = excess[places][at]
            yield RuleViolation(
                declared.title,
                declared,
                declared.span,
                block.keys,
                entries,
                amounts,
                unit,
                sides,
                exact,
            )


def _worst_first(amounts: Floats, wrong: Mask) -> Ints:
    at = np.flatnonzero(wrong)
    return at[np.argsort(-amounts[at], kind="stable")]


def _sides(block: Rows, rows: Ints, values: Floats) -> tuple[Floats, Floats] | None:
    """For an inequality: its positive terms, against the others and its limit."""
    if block.constraint.op == "==":
        return None
    _, columns, coefficients = block.terms
    terms = coefficients * values[columns]
    left = block.sums(terms * (coefficients > 0))
    right = -block.sums(terms * (coefficients < 0))
    return (left + np.maximum(-block.rhs, 0))[rows], (right + np.maximum(block.rhs, 0))[rows]


def in_order(broken: list[RuleViolation]) -> list[RuleViolation]:
    """Sort limits first, since one edit also upsets the balances, which say less."""

    def rank(violation: RuleViolation) -> tuple[bool, bool]:
        is_row = isinstance(violation.declared, d.Constraint)
        return getattr(
            violation.declared, "op", ""
        ) == "==", is_row and violation.declared.origin is not None

    return sorted(broken, key=rank)


def as_json(violation: RuleViolation, store: Store) -> Iterator[dict[str, Any]]:
    pairs = zip(
        violation.declared.domain.indices, violation.keys.at(violation.entries), strict=True
    )
    members = [store.members[index.root].plain[codes].tolist() for index, codes in pairs]
    for *index, amount in zip(*members, violation.amounts.tolist(), strict=True):
        yield {"rule": violation.rule, "index": index, "by": amount}


def described(violation: RuleViolation, store: Store, hint: str) -> Diagnostic:
    def entry(at: int) -> str:
        return store.entry_at(
            violation.rule,
            violation.declared.domain.indices,
            violation.keys,
            int(violation.entries[at]),
        )

    def amount(at: int) -> str:
        unit = "" if violation.unit in (None, "1") else f" {violation.unit}"
        text = f"by {'at least ' * (not violation.exact)}{violation.amounts[at]:,.8g}{unit}"
        if violation.sides is None:
            return text
        return (
            f"{text} ({violation.sides[0][at]:,.10g} against {violation.sides[1][at] + 0.0:,.10g})"
        )

    count = len(violation.entries)
    message = f"the fixed plan {violation.verb} `{entry(0)}` {amount(0)}{and_alike(count)}"
    lines = [f"{entry(at)} {amount(at)}" for at in range(min(count, _MOST_SHOWN))]
    lines += [f"... and {count - _MOST_SHOWN:,} more"] * (count > _MOST_SHOWN)
    labels = (Label(violation.span, "\n".join(lines)),) * (count > 1)
    return Diagnostic("broken-rule", "error", violation.span, message, hint, labels)
