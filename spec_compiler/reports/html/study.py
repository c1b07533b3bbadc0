"""The report that sets a study's cases side by side."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl

from spec_compiler.plans.saved import SavedPlan
from spec_compiler.plans.tidy import flattened
from spec_compiler.reports import comparison
from spec_compiler.reports.change_notices import unmatched
from spec_compiler.reports.comparison import Row
from spec_compiler.reports.html import page
from spec_compiler.reports.html.changes import changes_piece
from spec_compiler.reports.html.columns import Column, Payload, column_of
from spec_compiler.reports.notices import Notice
from spec_compiler.reports.wording import heading
from spec_compiler.results.result import Scalar

STYLES, SCRIPTS = ("plan.css", "grid.css"), ("study.js", "changes.js")


class Described(NamedTuple):
    """A case's `##` text, what it alters, and its result."""

    doc: str
    alters: list[str]
    saved: SavedPlan


def study_report(
    name: str,
    doc: str,
    rows: Sequence[Row],
    cases: Mapping[str, Described],
    notices: Sequence[Notice] = (),
) -> str:
    payload = Payload()
    context = side_by_side(rows, cases, notices, payload)
    return page.render("study.html", payload, STYLES, SCRIPTS, name=name, doc=doc, **context)


def side_by_side(
    rows: Sequence[Row], cases: Mapping[str, Described], notices: Sequence[Notice], payload: Payload
) -> dict[str, Any]:
    """What study.html shows."""
    columns = [*map(_as_shown, comparison.columns(rows, "terms"))]
    planned = {row.name: cases[row.name].saved for row in rows if row.objective is not None}

    def having(role: comparison.Role) -> list[comparison.Column]:
        return [column for column in columns if column.role == role]

    (objective,) = having("objective")
    (difference,) = having("difference")
    regret = next((column for column in having("beside") if column.title == "regret"), None)
    units = [row.objective_unit for row in rows]
    stacked = {
        "labels": _labels(rows, objective, units),
        "unit": objective.unit,
        "parts": [[heading(part.title), part.values] for part in having("part")],
    }
    kpis = {
        kpi.title: _bars(rows, kpi, [row.units.get(kpi.title, "") for row in rows], payload)
        for kpi in having("kpi")
    }
    table = [table_column(heading(column.title), column.values, column.unit) for column in columns]
    shared = [dict(flattened(row.about)) for row in rows if row.about]
    return {
        "cases": cases,
        "notices": [*notices, *unmatched([*planned.values()])],
        "changes": changes_piece(planned, payload) if len(planned) > 1 else None,
        "rows": rows,
        "objective": objective.title,
        "table": payload.table(table),
        "differences": _bars(rows, difference, units, payload),
        "regrets": _bars(rows, regret, units, payload) if regret else None,
        "objectives": _bars(rows, objective, units, payload),
        "breakdown": payload.add(stacked) if stacked["parts"] else None,
        "kpis": {kpi: chart for kpi, chart in kpis.items() if chart},
        "about": [
            pair for pair in (shared or [{}])[0].items() if all(pair in s.items() for s in shared)
        ],
    }


def _as_shown(column: comparison.Column) -> comparison.Column:
    """With members as texts, and per cent out of 100."""
    if column.is_text:
        return column._replace(values=[None if v is None else str(v) for v in column.values])
    if column.percent:
        scaled = [100 * v if isinstance(v, float) else v for v in column.values]
        return column._replace(values=scaled, unit="%")
    return column


def _labels(rows: Sequence[Row], column: comparison.Column, units: Sequence[str]) -> list[str]:
    """The cases' names, each with its own unit if the column has none."""
    return [
        f"{row.name} ({unit})" if unit and not column.unit else row.name
        for row, unit in zip(rows, units, strict=True)
    ]


def _bars(
    rows: Sequence[Row], column: comparison.Column, units: Sequence[str], payload: Payload
) -> str | None:
    """Adds the chart of a column's numbers, if it has any."""
    pairs = zip(_labels(rows, column, units), column.values, strict=True)
    bars = {label: value for label, value in pairs if type(value) in (int, float)}
    chart = {"labels": [*bars], "values": [*bars.values()], "unit": column.unit}
    return payload.add(chart) if bars else None


def table_column(title: str, cells: list[Scalar], unit: str | None) -> Column:
    if any(isinstance(cell, str) for cell in cells):
        return column_of(title, pl.Series([None if c is None else str(c) for c in cells]))
    return column_of(title, pl.Series(cells, dtype=pl.Float64, strict=False), unit)
