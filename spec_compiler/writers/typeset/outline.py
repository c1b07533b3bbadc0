"""What the document holds and in what order, whatever its format."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import BASE, Model
from spec_compiler.writers.typeset.boxes import Math, lines
from spec_compiler.writers.typeset.equations import equation
from spec_compiler.writers.typeset.formulas import CONVENTIONS, Formulas
from spec_compiler.writers.typeset.indices import with_usual_indices
from spec_compiler.writers.typeset.notation import Table, tables
from spec_compiler.writers.typeset.symbols import MathText, Symbols, local_name

ROOM = 42.0  # in ems: the width of the text, less an equation's indent and number

_RECEIVED = "Received from earlier centres"
_DERIVED = "Derived sets and parameters"
_CHECKS = "Conditions on the data"
_OBJECTIVE = "Objective"
_DEFINITIONS = "Definitions"
_CONSTRAINTS = "Constraints"
_DOMAINS = "Variable domains"
_KPIS = "KPIs"
_ORDER = (_RECEIVED, _DERIVED, _CHECKS, _OBJECTIVE, _DEFINITIONS, _CONSTRAINTS, _DOMAINS, _KPIS)


@dataclass(frozen=True)
class Equation:
    lines: list[Math]
    number: int


@dataclass(frozen=True)
class Statement:
    """The equations that one of the user's statements stands for. Bounds go under no name."""

    name: str
    kind: str
    doc: str
    equations: list[Equation]


@dataclass(frozen=True)
class Section:
    title: str
    level: int
    text: str = ""
    tables: list[Table] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)


@dataclass(frozen=True)
class Document:
    title: str
    paragraphs: list[str]
    sections: list[Section]


def outline(typed: Model, core: Model, text: MathText) -> Document:
    # Lowering puts each declaration after those that it uses; a reader expects the spec's order.
    titles = dict.fromkeys(found.title for found in typed.declarations)
    places = {title: place for place, title in enumerate(titles)}
    core = with_usual_indices(core)
    shown = sorted(
        (found for found in core.declarations if _is_shown(found)),
        key=lambda found: (places.get(found.title, len(places)), found.origin is not None),
    )
    symbols, numbers = Symbols(core, text), count(1)
    used: set[str] = set()
    sections: list[Section] = []
    for heading, centre, declarations in _parts(core, shown):
        formulas, level = Formulas(symbols, centre, ROOM, used), 2 if heading else 1
        sections += [heading] if heading else []
        if notation := tables(declarations, typed, formulas):
            sections.append(Section("Notation", level, tables=notation))
        for title, statements in _statements(declarations, typed, formulas, numbers):
            if statements:
                sections.append(Section(title, level, statements=statements))
            elif title == _OBJECTIVE and centre in core.stages:
                sections.append(Section(title, level, "There is none: any feasible plan will do."))
    paragraphs = [
        typed.doc,
        f"This is the scenario {typed.scenario}." if typed.scenario != BASE else "",
        "The centres are solved in the order of their sections." if core.centres else "",
        " ".join(sentence for key, sentence in CONVENTIONS.items() if key in used),
    ]
    return Document(typed.name, [*filter(None, paragraphs)], sections)


def _is_shown(found: d.Decl) -> bool:
    """Expectations and the compiler's own checks test the model, and are no part of it."""
    return not (isinstance(found, d.Expect) or (isinstance(found, d.Check) and found.origin))


def _parts(
    core: Model, shown: list[d.Decl]
) -> Iterator[tuple[Section | None, str | None, list[d.Decl]]]:
    if not core.centres:
        yield None, None, shown
        return
    outside = [found for found in shown if found.centre is None]
    shared: list[d.Decl] = [found for found in outside if not isinstance(found, d.Kpi)]
    if shared:
        yield Section("Shared by all centres", 1), None, shared
    for centre in core.centres:
        declarations = [found for found in shown if found.centre == centre.name]
        yield Section(f"Centre {centre.name}", 1, centre.doc), centre.name, declarations
    yield Section("The whole chain", 1), None, [k for k in outside if isinstance(k, d.Kpi)]


def _statements(
    declarations: list[d.Decl], typed: Model, formulas: Formulas, numbers: Iterator[int]
) -> Iterator[tuple[str, list[Statement]]]:
    with_rows = {found.title for found in declarations if isinstance(found, d.Constraint)}
    groups: dict[str, dict[str, list[tuple[d.Decl, Math]]]] = {title: {} for title in _ORDER}
    for found in declarations:
        if row := equation(found, formulas):
            title = _section_of(found, typed, found.title in with_rows)
            name = "" if title == _DOMAINS else found.title
            groups[title].setdefault(name, []).append((found, row))
    for title, group in groups.items():
        statements = []
        for name, rows in group.items():
            if title == _CONSTRAINTS:  # what the rows use comes before them
                rows.sort(key=lambda row: (isinstance(row[0], d.Constraint), row[0].origin is None))
            equations = [Equation(lines(row, ROOM), next(numbers)) for _, row in rows]
            owner = typed.named.get(name, rows[0][0])
            local = local_name(owner.but(name=name))
            heading = (local, _kind(owner, title), _doc(owner)) if name else ("", "", "")
            statements.append(Statement(*heading, equations))
        yield title, statements


def _section_of(found: d.Decl, typed: Model, has_rows: bool) -> str:
    of_construct = isinstance(typed.named.get(found.title), d.Construct)
    match found:
        case d.Var():
            return _DOMAINS
        case d.Objective() | d.Let(part=True) | d.Let(rank=d.Rank()):
            return _OBJECTIVE
        case d.Kpi():
            return _KPIS
        case d.Check():
            return _CHECKS
        case d.Param(received=True):
            return _RECEIVED
        case d.Constraint():
            return _CONSTRAINTS
        case _ if has_rows and (of_construct or found.origin):
            return _CONSTRAINTS
        case d.Let() | d.Param(reported=True):
            return _DEFINITIONS
    return _DEFINITIONS if of_construct else _DERIVED


def _kind(owner: d.Decl, section: str) -> str:
    if isinstance(owner, d.Construct):
        return owner.kind
    if isinstance(owner, d.Constraint):
        return "implication" if owner.trigger else ""
    return "its products, made linear" if section == _CONSTRAINTS else ""


def _doc(owner: d.Decl) -> str:
    if isinstance(owner, d.Check) and owner.message:
        return f"{owner.doc} If it fails: “{owner.message}”".strip()
    return owner.doc
