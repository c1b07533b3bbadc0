"""Use against limits: both sides of every inequality and bound that the spec states."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.evaluation.keys import Keys
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.walk import has_vars
from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.matrix import Columns, Matrix, Rows
from spec_compiler.results.entries import description, evaluated, unit_of
from spec_compiler.results.figures import indexed
from spec_compiler.results.result import Usage

_ZERO = 1e-9


def usage_of(typed: Model, instance: Instance, matrices: Sequence[Matrix]) -> dict[str, Usage]:
    """The fullest come first."""
    found: dict[str, Usage] = {}
    for matrix in matrices:
        for rows in matrix.rows:
            found.update(_of_rows(typed, instance, rows))
        for block in matrix.columns:
            found.update(_of_columns(typed, instance, block))
    filled = [(name, usage) for name, usage in found.items() if usage.frame.height]
    return dict(sorted(filled, key=lambda pair: pair[1].rank))


def _of_rows(typed: Model, instance: Instance, block: Rows) -> Iterator[tuple[str, Usage]]:
    row = block.constraint
    written = typed.named.get(row.name) or typed.named.get(row.name.rpartition(".")[0])
    # As it was written, an `implies` has no big-M in its sides.
    stated = written if isinstance(written, d.Constraint) and written.trigger else row
    if row.hidden or stated.op == "==" or not len(block.keys):
        return
    less, more = (stated.left, stated.right) if stated.op == "<=" else (stated.right, stated.left)
    is_floor = has_vars(more) and (stated.op == ">=" or not has_vars(less))
    if build.is_number(less, 0) or build.is_number(more, 0):
        less, more = _by_sign(build.subtract(less, more))
    codes = block.keys.at(np.arange(len(block.keys)))
    used, available = (evaluated(instance, row, side, codes) for side in (less, more))
    if stated.trigger is not None:
        available[evaluated(instance, row, stated.trigger, codes) < 0.5] = np.nan
    unit = unit_of(instance.model, more) or unit_of(instance.model, less)
    yield row.name, _usage(instance, row, block.keys, used, available, unit, is_floor)


def _by_sign(difference: x.Expr) -> tuple[x.Expr, x.Expr]:
    """`a - b <= 0` is read as `a <= b`."""
    terms = [(difference, False)]
    if isinstance(difference, x.Add):
        terms = [*zip(difference.terms, difference.negated, strict=True)]
    less, more = (
        build.signed_sum(((term, False) for term, minus in terms if minus == side), difference.span)
        for side in (False, True)
    )
    return less, more


def _of_columns(typed: Model, instance: Instance, block: Columns) -> Iterator[tuple[str, Usage]]:
    """A var's bounds, except a binary's and a floor of 0; and what a construct says of itself."""
    var, keys, owner = block.var, block.keys, typed.named.get(block.var.title)
    definition = CONSTRUCTS[owner.kind] if isinstance(owner, d.Construct) else None
    if var.hidden or not len(block) or (definition and definition.section):
        return
    if isinstance(owner, d.Construct) and definition and var.name == owner.name:
        for less, more in definition.limits(owner):
            codes = keys.at(np.arange(len(keys)))
            used, available = (evaluated(instance, owner, side, codes) for side in (less, more))
            yield var.name, _usage(instance, var, keys, used, available, owner.quantity_unit, False)
    if var.type == "binary":
        return
    values = instance.store.values[var.name].data
    lower, upper = (np.broadcast_to(bound, len(block)) for bound in (block.lower, block.upper))
    if np.isfinite(block.upper).any():
        yield f"{var.name}.maximum", _usage(instance, var, keys, values, upper, var.unit, False)
    if (np.isfinite(block.lower) & (block.lower != 0)).any():
        floor = np.where(lower == 0, np.nan, lower)
        yield f"{var.name}.minimum", _usage(instance, var, keys, floor, values, var.unit, True)


def _usage(
    instance: Instance,
    found: d.Decl,
    keys: Keys,
    used: Floats,
    available: Floats,
    unit: str | None,
    is_floor: bool,
) -> Usage:
    """An entry with no limit is left out. A share needs something to be available."""
    rows: Ints = np.flatnonzero(np.isfinite(used) & np.isfinite(available))
    used, available = used[rows] + 0.0, available[rows] + 0.0
    share = np.divide(used, available, out=np.full(len(rows), np.nan), where=available > _ZERO)
    shares = pl.Series(np.clip(share, 0, 1)).fill_nan(None)
    members = indexed(instance.store, found, keys, rows, shares, ("used", "available", "share"))
    frame = members.drop("value").with_columns(used=used, available=available, share=shares)
    roots = tuple(index.root for index in found.domain.indices)
    return Usage(description(instance.store, found), unit, is_floor, roots, frame)
