"""Vars and constructs over time. The browser adds them up over the members that a reader picks."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.constructs.definition import Chart, Style
from spec_compiler.data.arrays import Array
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import Model
from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.matrix import Columns, Matrix
from spec_compiler.reports.html.columns import Column, Payload
from spec_compiler.reports.html.entries import index_columns
from spec_compiler.results.entries import description, evaluated

Styled = tuple[Column, Style]
_DECISION = "Decision"


class Timeline(NamedTuple):
    """In the table `data`, the period comes first, then the other indices, then the series.

    `styles` has the style of each series.
    """

    name: str
    doc: str
    unit: str | None
    badge: str
    is_idle: bool
    styles: list[Style]
    data: str


def timelines(
    typed: Model, instance: Instance, matrices: Iterable[Matrix], payload: Payload
) -> list[Timeline]:
    """The charts that constructs define come first, and those that are 0 throughout come last."""
    store = instance.store
    charts = []
    blocks = {block.var.name: block for matrix in matrices for block in matrix.columns}
    for block in blocks.values():
        var, owner = block.var, typed.named.get(block.var.title)
        times = [at for at, i in enumerate(var.domain.indices) if store.model.set(i.root).time]
        if var.hidden or not times or not len(block) or var.name not in store.values:
            continue
        definition = CONSTRUCTS[owner.kind] if isinstance(owner, d.Construct) else None
        chart = definition.chart if definition else None
        if (definition and definition.section) or (chart and var.name != var.title):
            continue  # the construct's section or chart shows this var
        codes = [block.keys.column(at) for at in range(len(var.domain.indices))]
        indices = index_columns(store, var, codes)
        indices.insert(0, indices.pop(times[-1]))
        values, limits = store.values[var.name].data, list(_limits(block))
        series: list[Styled] = [(Column("Planned", values), "bars")]
        if chart and isinstance(owner, d.Construct):
            series = [(Column(chart.title, values), "line")]
            series += _clauses(instance, owner, chart, codes)
            for part in chart.parts:
                if (name := f"{owner.name}.{part.name}") in blocks:
                    series.append((Column(part.title, store.values[name].data), part.style))
                    limits += _limits(blocks[name], *part.limit) if part.limit else ()
        idle = not any(column.values.any() for column, _ in series)
        series += limits
        data = payload.table([*indices, *(column for column, _ in series)])
        badge, styles = chart.badge if chart else _DECISION, [style for _, style in series]
        doc = description(store, var)
        charts.append(Timeline(var.name, doc, var.unit, badge, idle, styles, data))
    return sorted(charts, key=lambda line: (line.is_idle, line.badge == _DECISION))


def _clauses(
    instance: Instance, construct: d.Construct, chart: Chart, codes: list[Array]
) -> Iterator[Styled]:
    for series in chart.clauses:
        if (given := construct.clauses.get(series.name)) is not None:
            yield Column(series.title, evaluated(instance, construct, given, codes)), series.style


def _limits(block: Columns, upper: str = "Maximum", style: Style = "ceiling") -> Iterator[Styled]:
    if (np.isfinite(block.lower) & (block.lower != 0)).any():
        yield Column("Minimum", np.broadcast_to(block.lower, len(block))), "floor"
    if np.isfinite(block.upper).any():
        yield Column(upper, np.broadcast_to(block.upper, len(block))), style
