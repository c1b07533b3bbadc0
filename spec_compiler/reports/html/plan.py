"""The report of one plan."""

from typing import NamedTuple

from spec_compiler.evaluation.store import Store
from spec_compiler.ir.declarations import Decl
from spec_compiler.ir.model import Model
from spec_compiler.reports.html import binding, chain, construct_tables, page, timelines
from spec_compiler.reports.html.columns import Payload
from spec_compiler.reports.html.listings import declared, listings, shown_values
from spec_compiler.reports.html.wording import heading, unit_text
from spec_compiler.reports.terminal import apart_lines
from spec_compiler.reports.tidy import flattened
from spec_compiler.results.result import REMAINDER, Result, Scalar
from spec_compiler.solving.run import Run

PARTS = {
    "local": "What the centre earns or spends by itself.",
    "interdependence": "What it counts for departing from its instructions.",
    "anticipated": "What it expects of later centres. The chain's total leaves this out.",
}
_CHAIN_FIGURES = {
    "total_criterion": "The local and interdependence parts of all the centres together.",
    "consistency": "The local parts over the total: 1 if no departure from an instruction counts.",
    "total_time": "The time that solving all the centres took.",
}
_MOST_ON_CARD = 6  # entries of a KPI; one with more is only listed


class Amount(NamedTuple):
    name: str
    doc: str
    value: Scalar
    unit: str | None = None


class Goal(NamedTuple):
    """An objective, with the lines of its breakdown from the largest down."""

    total: Amount
    lines: list[Amount]
    chart: str


class Card(NamedTuple):
    """A KPI. `entries` are its members and values, or none if it has too many."""

    name: str
    doc: str
    unit: str | None
    is_scalar: bool
    size: int
    entries: list[tuple[str, Scalar]]


def plan_report(typed: Model, run: Run, result: Result) -> str:
    store, payload = run.instance.store, Payload()
    parts = (result, *result.centres.values())
    return page.render(
        "plan.html",
        payload,
        styles=["plan.css"],
        scripts=["plan.js"],
        model=typed,
        result=result,
        goal=_goal(result, payload),
        cards=_cards(store, result),
        apart=apart_lines(result),
        diagram=chain.diagram(result),
        centre_docs={centre.name: centre.doc for centre in typed.centres},
        centre_goals={name: _goal(part, payload) for name, part in result.centres.items()},
        parts=PARTS,
        timelines=timelines.timelines(typed, run, payload),
        sections=construct_tables.sections(typed, run.instance, payload),
        limits=binding.limits(typed, run, result, payload),
        priced=any(part.prices is not None for part in parts),
        integers_fixed=any(part.integers_fixed for part in parts),
        listings=listings(store, result, payload),
        about=list(flattened(result.about)),
    )


def _goal(result: Result, payload: Payload) -> Goal | None:
    name = result.objective_name
    if name is None or result.objective is None:
        return None
    figure = result.figures.get(name)
    doc = _CHAIN_FIGURES.get(name, "") if result.centres else figure.doc if figure else ""
    total = Amount(name, doc, result.objective, figure.unit if figure else None)
    shares = sorted(result.breakdown.items(), key=lambda share: -abs(share[1]))
    chart = {
        "labels": [heading(line) for line, _ in shares],
        "values": [value for _, value in shares],
        "unit": unit_text(total.unit),
    }
    lines = [Amount(line, _line_doc(result, line), value) for line, value in shares]
    return Goal(total, lines, payload.add(chart))


def _line_doc(result: Result, name: str) -> str:
    if name == REMAINDER:
        return "The terms that have no name of their own."
    if result.centres:
        return PARTS[name.rpartition(".")[2]]
    return result.figures[name].doc if name in result.figures else ""


def _cards(store: Store, result: Result) -> list[Card]:
    cards = []
    for name, figure in result.all_figures().items():
        if figure.kind != "kpi" or name == result.objective_name:
            continue
        size, entries = figure.frame.height, []
        if size <= _MOST_ON_CARD:
            found = declared(store, name)
            frame = figure.frame.with_columns(shown_values(found, figure))
            entries = [(_members(found, index), value) for *index, value in frame.iter_rows()]
        doc = figure.doc or (_CHAIN_FIGURES.get(name, "") if result.centres else "")
        cards.append(Card(name, doc, figure.unit, figure.is_scalar, size, entries))
    return sorted(cards, key=lambda card: not card.is_scalar)


def _members(found: Decl, members: list[str | int]) -> str:
    """A bare number says little, so it gets its set's name: "Week 3"."""
    return ", ".join(
        member if isinstance(member, str) else f"{heading(index.root.rpartition('.')[2])} {member}"
        for index, member in zip(found.domain.indices, members, strict=True)
    )
