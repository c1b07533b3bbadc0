"""Every figure of a result as a table."""

from typing import NamedTuple

import polars as pl

from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.reports.html.columns import Column, Payload, column_of
from spec_compiler.reports.html.entries import index_columns
from spec_compiler.reports.wording import heading, number, unit_text
from spec_compiler.results.entries import description
from spec_compiler.results.result import Figure, Result

_GROUPS = {
    "var": "Decisions",
    "kpi": "Key figures",
    "received": "Instructions",
    "dual": "Shadow prices",
}
_OTHERS = "Calculated values"


class Listing(NamedTuple):
    name: str
    doc: str
    rows: int
    data: str
    sparse: bool = False  # its entries that are 0 are left out


def listings(store: Store, result: Result, payload: Payload) -> dict[str, list[Listing]]:
    """The tables of each group. A group's scalar figures share one table."""
    members: dict[str, dict[str, Figure]] = {"Decisions": {}, _OTHERS: {}}
    for kind, name, figure in _figures(result):
        members.setdefault(_GROUPS.get(kind, _OTHERS), {})[name] = figure
    groups: dict[str, list[Listing]] = {}
    for group, figures in members.items():
        tables = [_listing(store, n, f, payload) for n, f in figures.items() if not f.is_scalar]
        if single := {name: figure for name, figure in figures.items() if figure.is_scalar}:
            tables.append(Listing("single_values", "", len(single), payload.table(_single(single))))
        if tables:
            groups[group] = tables
    return groups


def _figures(result: Result) -> list[tuple[str, str, Figure]]:
    found = [(figure.kind, name, figure) for name, figure in result.all_figures().items()]
    found += [("dual", name, figure) for name, figure in (result.prices or {}).items()]
    for centre, centre_result in result.centres.items():
        for kind, figures in (
            ("received", centre_result.received),
            ("dual", centre_result.prices or {}),
        ):
            found += [(kind, f"{centre}.{name}", figure) for name, figure in figures.items()]
    return found


def declared(store: Store, name: str) -> d.Decl:
    """What a scenario adds to a centre is reported under the centre, but may not bear its name."""
    named = store.model.named
    return named.get(name) or named[name.partition(".")[2]]


def shown_values(found: d.Decl, figure: Figure) -> pl.Series:
    """A member such as 2026 is a text, and gets no thousands separator. Per cent are of 100."""
    is_member = isinstance(found, d.Kpi | d.Param) and found.type == "member"
    values = figure.frame["value"]
    return values.cast(pl.String) if is_member else 100 * values if figure.percent else values


def _listing(store: Store, name: str, figure: Figure, payload: Payload) -> Listing:
    found = declared(store, name)
    codes = [
        store.members[index.root].exactly(cells)
        for index, cells in zip(found.domain.indices, figure.frame.get_columns(), strict=False)
    ]
    values = column_of("Value", shown_values(found, figure), "%" if figure.percent else figure.unit)
    data = payload.table([*index_columns(store, found, codes), values])
    return Listing(name, description(store, found), figure.frame.height, data, figure.kind == "var")


def _single(figures: dict[str, Figure]) -> list[Column]:
    values = [(100 * one.frame if one.percent else one.frame).item() for one in figures.values()]
    numbers = [None if isinstance(value, bool | str) else value for value in values]
    texts = {
        "Answer": [number(value) if isinstance(value, bool | str) else "" for value in values],
        "Unit": ["%" if one.percent else unit_text(one.unit) for one in figures.values()],
        "Description": [figure.doc for figure in figures.values()],
    }
    return [
        column_of("Name", pl.Series([heading(name) for name in figures])),
        column_of("Value", pl.Series(numbers, dtype=pl.Float64)),
        *(column_of(title, pl.Series(cells)) for title, cells in texts.items() if any(cells)),
    ]
