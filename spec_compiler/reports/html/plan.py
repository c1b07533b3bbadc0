"""The report of one plan."""

from collections.abc import Mapping
from typing import NamedTuple

from spec_compiler.evaluation.store import Store
from spec_compiler.ir.declarations import Decl
from spec_compiler.ir.model import Model
from spec_compiler.matrix.instance import Instance
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.plans.tidy import flattened
from spec_compiler.reports.html import binding, chain, construct_tables, grids, page, timelines
from spec_compiler.reports.html.columns import Payload
from spec_compiler.reports.html.listings import declared, listings, shown_values
from spec_compiler.reports.notices import notices_of
from spec_compiler.reports.terminal import apart_lines, fixed_words
from spec_compiler.reports.wording import heading, shown_terms, unit_text
from spec_compiler.results.result import Result, Scalar, Term, shares_of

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
    lines: list[tuple[Term, float | None]]  # each with its share
    chart: str

    @property
    def has_weights(self) -> bool:
        return any(abs(term.weight) != 1 for term, _ in self.lines)

    @property
    def has_both_signs(self) -> bool:
        return len({term.value > 0 for term, _ in self.lines if term.value}) > 1


class Card(NamedTuple):
    """A KPI. `entries` are its members and values, or none if it has too many."""

    name: str
    doc: str
    unit: str | None
    is_scalar: bool
    size: int
    entries: list[tuple[str, Scalar]]


def plan_report(
    typed: Model, instance: Instance, matrices: Mapping[str | None, Matrix], result: Result
) -> str:
    """Render the page of an instance that has a plan. `matrices` are by centre."""
    store = instance.store
    payload = Payload()
    parts = (result, *result.centres.values())
    return page.render(
        "plan.html",
        payload,
        styles=["plan.css", "grid.css"],
        scripts=["plan.js", "grid.js", "flows.js"],
        views=grids.views(typed, instance, result, payload),
        model=typed,
        result=result,
        notices=notices_of(result),
        goal=_goal(result, payload),
        cards=_cards(store, result),
        fixed=fixed_words(result),
        apart=apart_lines(result),
        diagram=chain.diagram(result),
        centre_docs={centre.name: centre.doc for centre in typed.centres},
        centre_goals={name: _goal(part, payload) for name, part in result.centres.items()},
        parts=PARTS,
        timelines=timelines.timelines(typed, instance, matrices.values(), payload),
        sections=construct_tables.sections(typed, instance, payload),
        limits=binding.limits(typed, instance, matrices, result, payload),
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
    terms = sorted(shown_terms(result), key=lambda term: -abs(term.value))
    if result.centres:
        terms = [
            term._replace(doc=PARTS.get(term.name.rpartition(".")[2], term.doc)) for term in terms
        ]
    chart = {
        "labels": [heading(term.name) for term in terms],
        "values": [term.value for term in terms],
        "unit": unit_text(total.unit),
    }
    return Goal(total, [*zip(terms, shares_of(terms), strict=True)], payload.add(chart))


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
        unit = "%" if figure.percent else figure.unit
        cards.append(Card(name, doc, unit, figure.is_scalar, size, entries))
    return sorted(cards, key=lambda card: not card.is_scalar)


def _members(found: Decl, members: list[str | int]) -> str:
    """A bare number says little, so it gets its set's name: "Week 3"."""
    return ", ".join(
        member if isinstance(member, str) else f"{heading(index.root.rpartition('.')[2])} {member}"
        for index, member in zip(found.domain.indices, members, strict=True)
    )
