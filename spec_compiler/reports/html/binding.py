"""The user's own inequalities and bounds that the plan meets with no room to spare."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import Model
from spec_compiler.ir.walk import has_vars
from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.matrix import Columns, Matrix, Rows
from spec_compiler.reports.html.columns import Column, Payload
from spec_compiler.reports.html.entries import index_columns
from spec_compiler.results.entries import description, evaluated
from spec_compiler.results.result import Figure, Result

TOLERANCE = 1e-6


class Limit(NamedTuple):
    """`size` counts the entries, `reached` those at their limit, and `idle` those at 0 of 0."""

    name: str
    doc: str
    kind: str
    size: int
    reached: int
    idle: int
    price: float | None  # the shadow price that is farthest from 0
    columns: list[Column]
    data: str = ""


def limits(
    typed: Model,
    instance: Instance,
    matrices: Mapping[str | None, Matrix],
    result: Result,
    payload: Payload,
) -> list[Limit]:
    """List the limits that each centre's plan reaches, those reached most often first."""
    every: list[Limit] = []
    for centre, matrix in matrices.items():
        plan = instance.plan_of(matrix)
        prices = result.centres.get(centre or "", result).prices or {}
        for rows in matrix.rows:
            price = prices.get(rows.constraint.name.removeprefix(f"{centre}."))
            every += _constraint(typed, instance, matrix, plan, rows, price)
        for block in matrix.columns:
            every += _bounds(typed, instance.store, block)
    met = [limit._replace(data=payload.table(limit.columns)) for limit in every if limit.reached]
    return sorted(met, key=lambda limit: (limit.idle - limit.reached) / limit.size)


def _binds(matrix: Matrix, block: Rows, plan: Floats) -> Mask:
    """Which inequalities have no slack to speak of."""
    _, columns, coefficients = block.terms
    terms = coefficients * plan[columns]
    slack = np.abs(block.sums(terms) - block.rhs)
    flow = block.sums(np.where(matrix.integer[columns], 0, np.abs(terms)))
    return slack <= TOLERANCE * flow + 1e-12 * (block.sums(np.abs(terms)) + np.abs(block.rhs))


def _constraint(
    typed: Model,
    instance: Instance,
    matrix: Matrix,
    plan: Floats,
    block: Rows,
    prices: Figure | None,
) -> Iterator[Limit]:
    row, store = block.constraint, instance.store
    written = typed.named.get(row.name) or typed.named.get(row.name.rpartition(".")[0])
    # As it was written, an `implies` has no big-M in its sides.
    stated = written if isinstance(written, d.Constraint) and written.trigger else row
    if row.hidden or stated.op == "==":
        return
    entries: Ints = np.flatnonzero(_binds(matrix, block, plan))
    entries = entries if block.entries is None else block.entries[entries]
    if stated.trigger is not None and len(entries):
        entries = entries[evaluated(instance, row, stated.trigger, block.keys.at(entries)) > 0.5]
    if not len(entries):
        return
    codes = block.keys.at(entries)
    turned = not has_vars(stated.left)  # `LOW <= A` has its limit on the left
    sides = (stated.right, stated.left) if turned else (stated.left, stated.right)
    value, limit = (evaluated(instance, row, side, codes) for side in sides)
    columns = [*index_columns(store, row, codes), Column("Value", value), Column("Limit", limit)]
    price = None
    if prices is not None:
        duals = prices.frame["value"].to_numpy()[entries] * (-1 if turned else 1)
        columns.append(Column("Shadow price", duals))
        price = float(duals[np.argmax(np.abs(duals))])
    idle = int((np.abs(limit) <= TOLERANCE).sum())
    kind = "at most" if (row.op == "<=") != turned else "at least"
    doc = description(store, row)
    yield Limit(row.name, doc, kind, len(block), len(entries), idle, price, columns)


def _bounds(typed: Model, store: Store, block: Columns) -> Iterator[Limit]:
    """A var's bounds, except a binary's, a floor of 0, and a construct's that has a section."""
    var, owner = block.var, typed.named.get(block.var.title)
    in_section = isinstance(owner, d.Construct) and CONSTRUCTS[owner.kind].section is not None
    if var.hidden or var.type == "binary" or in_section:
        return
    values = store.values[var.name].data
    for kind, given in (("minimum", block.lower), ("maximum", block.upper)):
        bound = np.broadcast_to(given, len(block))
        real = np.isfinite(bound) & ((bound != 0) | (kind == "maximum"))
        near = np.abs(values - bound) <= TOLERANCE * np.maximum(1, np.abs(values))
        rows = np.flatnonzero(real & near)
        columns = [
            *index_columns(store, var, block.keys.at(rows)),
            Column("Value", values[rows], var.unit),
            Column(kind.title(), bound[rows], var.unit),
        ]
        idle, doc = int((bound[rows] == 0).sum()), description(store, var)
        yield Limit(var.name, doc, kind, int(real.sum()), len(rows), idle, None, columns)
