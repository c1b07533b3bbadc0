"""Stocks and vars over time. The browser adds them up over the members that its reader picks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spec_compiler.data.arrays import Array
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import Model
from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.matrix import Columns
from spec_compiler.reports.html.columns import Column, Payload
from spec_compiler.reports.html.entries import description, evaluated, index_columns
from spec_compiler.solving.run import Run


class Timeline(NamedTuple):
    """In the table `data`, the period comes first, then the other indices, then the series."""

    name: str
    doc: str
    unit: str | None
    is_stock: bool
    is_idle: bool
    data: str


def timelines(typed: Model, run: Run, payload: Payload) -> list[Timeline]:
    """Stocks come first, and what is 0 throughout comes last."""
    store, found = run.instance.store, []
    blocks = {block.var.name: block for stage in run.stages for block in stage.matrix.columns}
    for block in blocks.values():
        var, owner = block.var, typed.named.get(block.var.title)
        times = [at for at, i in enumerate(var.domain.indices) if store.model.set(i.root).time]
        if var.hidden or not times or not len(block) or var.name not in store.values:
            continue
        stock = owner if isinstance(owner, d.Construct) and owner.kind == "stock" else None
        if stock and var.name != stock.name:
            continue
        if isinstance(owner, d.Construct) and owner.kind == "discount":
            continue  # its tiers have a section of their own
        codes = [block.keys.column(at) for at in range(len(var.domain.indices))]
        indices = index_columns(store, var, codes)
        indices.insert(0, indices.pop(times[-1]))
        series = [Column("Level" if stock else "Planned", store.values[var.name].data)]
        series += _flows(run.instance, stock, codes) if stock else ()
        idle = not any(column.values.any() for column in series)
        series += _limits(block)
        if stock and "backlog" in stock.clauses:
            series += _limits(blocks[f"{stock.name}.backlog"], "Backlog limit")
        data = payload.table([*indices, *series])
        found.append(Timeline(var.name, description(store, var), var.unit, bool(stock), idle, data))
    return sorted(found, key=lambda line: (line.is_idle, not line.is_stock))


def _flows(instance: Instance, stock: d.Construct, codes: list[Array]) -> Iterator[Column]:
    for clause in ("inflow", "outflow"):
        if clause in stock.clauses:
            yield Column(clause.title(), evaluated(instance, stock, stock.clauses[clause], codes))
    if "backlog" in stock.clauses:
        yield Column("Backlog", instance.store.values[f"{stock.name}.backlog"].data)


def _limits(block: Columns, upper: str = "Maximum") -> Iterator[Column]:
    if (np.isfinite(block.lower) & (block.lower != 0)).any():
        yield Column("Minimum", np.broadcast_to(block.lower, len(block)))
    if np.isfinite(block.upper).any():
        yield Column(upper, np.broadcast_to(block.upper, len(block)))
