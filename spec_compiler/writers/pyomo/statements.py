"""One centre's `build` function, as records for the template to print."""

import math
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from spec_compiler.diagnostics.bugs import compiling
from spec_compiler.diagnostics.text import printable
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.identity import domain_identity, identity
from spec_compiler.ir.model import Model
from spec_compiler.ir.printer import SUM
from spec_compiler.ir.walk import reads_itself, uses
from spec_compiler.limits import Limits
from spec_compiler.writers.pyomo.identifiers import Identifiers
from spec_compiler.writers.pyomo.loops import loops
from spec_compiler.writers.pyomo.python import Python

_DOMAINS = {"continuous": "Reals", "integer": "Integers", "binary": "Binary"}


@dataclass(frozen=True)
class Line:
    code: str
    kind: str = "line"


@dataclass(frozen=True)
class Rule:
    name: str
    arguments: list[str]
    result: str
    decorator: str | None = None
    steps: tuple[str, ...] = ()  # assignments before the result
    guard: str | None = None  # a second decorator
    kind: str = "rule"


@dataclass(frozen=True)
class Block:
    """The code for one declaration."""

    comments: list[str]
    parts: list[Line | Rule]
    spaced: bool


@dataclass
class Function:
    centre: str | None
    comments: list[str]
    senders: dict[str, str] = field(default_factory=dict)  # a local name for each earlier centre
    blocks: list[Block] = field(default_factory=list)
    helpers: set[str] = field(default_factory=set)
    aliased: set[str] = field(default_factory=set)


def comments(text: str) -> list[str]:
    return [line for part in text.split("\n\n") for line in textwrap.wrap(printable(part), 82)]


def needed(model: Model, centre: str | None) -> list[d.Decl]:
    """A centre's own decisions and checks, and all the data that they rest on."""
    wanted = {
        found.name
        for found in model.declarations
        if (
            found.centre == centre and isinstance(found, d.Var | d.Let | d.Constraint | d.Objective)
        )
        or (found.centre in (None, centre) and isinstance(found, d.Check) and not found.solved)
    }
    for found in reversed(model.declarations):
        if found.name in wanted:
            # What only served to read the data is of no use once it is read.
            used = uses(found.but(source=None) if is_given(found) else found)
            wanted |= {name for name in used if isinstance(model.named[name], d.Set | d.Param)}
    return [found for found in model.declarations if found.name in wanted]


def function(
    model: Model, centre: str | None, names: Callable[[str | None], Identifiers], limits: Limits
) -> Function:
    python = Python(model, centre, names, limits)
    doc = next((other.doc for other in model.centres if other.name == centre), "")
    made = Function(centre, comments(doc), helpers=python.helpers, aliased=python.aliased)
    for found in needed(model, centre):
        python.begin(found.span)
        with compiling(found.title, found.span):
            parts = _Statements(python).of(found)
        unit = f" [{found.unit}]" if found.doc and found.unit not in (None, "1") else ""
        tables = [Line(f"{name} = {value}") for name, value in python.tables]
        python.tables.clear()
        spaced = bool(found.doc or tables) or not isinstance(found, d.Set | d.Param | d.Check)
        made.blocks.append(Block(comments(found.doc + unit), [*tables, *parts], spaced))
    made.blocks += _for_solving(python, model, centre)
    made.senders = {python.names.centres[sender]: repr(sender) for sender in python.senders}
    return made


def _for_solving(py: Python, model: Model, centre: str | None) -> Iterator[Block]:
    """What the module's `solve` needs beside the model. No component's name starts with `_`."""
    ranks = []
    for let in model.earlier_ranks(centre):
        within = py.expr(let.rank.within) if let.rank and let.rank.within else "0"
        ranks.append(
            f"({py.component(let.name)}, pyo.{let.as_objective().sense}, lambda: {within})"
        )
    if ranks:
        py.helpers.add("solve_in_turn")
        tables = [Line(f"{name} = {value}") for name, value in py.tables]
        about = comments("The objectives that come first, and by how much each may then worsen.")
        yield Block(about, [*tables, Line(f"m._earlier_ranks = [{', '.join(ranks)}]")], True)
    defining: dict[str | None, list[str]] = {}
    for row in model.all(d.Constraint):
        defining.setdefault(row.defines, []).append(row.name)
    extremes = []
    for var in (var for var in model.all(d.Var) if var.stands_for and var.centre == centre):
        rows = map(py.component, defining.get(var.name, ()))
        extremes.append(
            f"({py.component(var.name)}, {-1 if var.at_least else 1}, [{', '.join(rows)}])"
        )
    if extremes:
        py.helpers.add("tighten")
        about = comments(
            "The vars that stand for a max, min or abs, each with its way and its rows."
        )
        yield Block(about, [Line(f"m._extremes = [{', '.join(extremes)}]")], True)


class _Statements:
    def __init__(self, python: Python) -> None:
        self.py = python
        self._guard: str | None = None

    def of(self, found: d.Decl) -> list[Line | Rule]:
        py = self.py
        match found:
            case d.Set():
                return [Line(f"{py.component(found.name)} = pyo.Set({self._members(found)})")]
            case d.Param(source=d.Formula(expr=formula)) if reads_itself(found):
                return self._recurrence(found, formula)
            case d.Param():
                return [Line(f"{self._target(found)} = {self._values(found)}")]
            case d.Check():
                holds = build.over("all", found.condition, found.domain)
                test = py.expr(holds if found.domain.binders else found.condition)
                message = f"{found.title}: {found.message or 'the check fails'}"
                return [Line(f"{py.helper('require')}({test}, {message!r})")]
            case d.Var():
                return self._var(found)
            case d.Let():
                return [self._rule(found, "Expression", lambda: py.expr(found.expr))]
            case d.Objective():
                sense = f"sense=pyo.{found.sense}"
                return [self._rule(found, "Objective", lambda: py.expr(found.expr), sense)]
            case d.Constraint():
                return self._constraint(found)
        raise AssertionError(f"{found.name} is no part of a model")

    def _target(self, param: d.Param) -> str:
        """Rules read a param as a local, and a modeller finds it on the model."""
        local = self.py.component(param.name)
        return local if param.hidden else f"{local} = m.{self.py.names.attribute(local)}"

    def _members(self, found: d.Set) -> str:
        py, source = self.py, found.source
        members = f"data[{found.name!r}]"
        if isinstance(source, d.Interval) and not is_given(found):
            low, high = (self._whole(end) for end in (source.low, source.high))
            members = f"range({low}, {high} + 1)"
        elif isinstance(source, d.Union):
            parts = []
            for part in source.parts:
                clauses = loops(py, part.domain)
                with py.under(part.domain):
                    parts.append(f"{py.key(part.elements)} {clauses}")
            lists = " + ".join(f"[{part}]" for part in parts)
            members = f"list(dict.fromkeys({lists}))"
            first = source.parts[0]
            if found.time:
                distinct = " | ".join(f"{{{part}}}" for part in parts)
                members = f"sorted({distinct}, key={py.component(found.roots[0])}.ord)"
            elif len(parts) == 1 and {*map(identity, first.domain.indices)} <= {
                *map(identity, first.elements)
            }:
                members = lists  # no two rows give one tuple
        return f"initialize={members}" + (f", dimen={len(found.roots)}" if found.roots[1:] else "")

    def _whole(self, end: x.Expr) -> str:
        if isinstance(end, x.Number) and end.value.is_integer():
            return self.py.expr(end)
        return f"{self.py.helper('whole')}({self.py.expr(end)}, 'the end of a range')"

    def _value(self, found: d.Param, expr: x.Expr) -> str:
        return self.py.whole(expr, found.title) if found.type == "integer" else self.py.expr(expr)

    def _recurrence(self, found: d.Param, formula: x.Expr) -> list[Line | Rule]:
        py, indices, name = self.py, found.domain.indices, self.py.component(found.name)
        keys, rule = f"[{py.key(indices)} {loops(py, found.domain)}]", py.names.local(f"{name}_at")
        with py.under(found.domain):
            value = Rule(rule, [*map(py.expr, indices)], self._value(found, formula))
        made = f"{self._target(found)} = {py.helper('Recurrence')}({rule}, {keys})"
        return [value, Line(made), Line(f"{name}.fill()")]

    def _values(self, found: d.Param) -> str:
        py, source, indices = self.py, found.source, found.domain.indices
        if isinstance(source, d.Formula):
            if not indices:
                return self._value(found, source.expr)
            clauses = loops(py, found.domain)
            with py.under(found.domain):
                return f"{{{py.key(indices)}: {self._value(found, source.expr)} {clauses}}}"
        given = f"data[{found.name!r}]"
        if isinstance(source, d.Overlay):
            given = f"{{**{py.component(source.base)}, **{py.component(source.patch)}}}"
        default = ""
        if found.default is not None:
            with py.under(found.domain):
                default = self._value(found, found.default)
            if not indices and _is_written(found.default):
                given = f"data.get({found.name!r}, {default})"
            elif not indices:
                given = f"{given} if {found.name!r} in data else {default}"
        if found.type == "integer" and not isinstance(source, d.Overlay):
            given = f"{py.helper('all_whole' if indices else 'whole')}({given}, {found.title!r})"
        if found.default is None or not indices:
            return given
        if _is_written(found.default):
            return f"{py.helper('defaultdict')}(lambda: {default}, {given})"
        arguments = ", ".join(map(py.expr, indices))
        return f"{py.helper('Computed')}(lambda {arguments}: {default}, {given})"

    def _index(self, found: d.Decl) -> list[str]:
        """The sets that index a component. Sparse ones are listed once, and shared."""
        py, domain = self.py, found.domain
        sets = [py.component(b.set) for b in domain.binders if isinstance(b, x.SetBinder)]
        places = sum(len(b.indices) for b in domain.binders if isinstance(b, x.SetBinder))
        if (
            domain.where is None
            and len(sets) == len(domain.binders)
            and places == len(domain.indices)
        ):
            return sets
        listed = f"[{py.key(domain.indices)} {loops(py, domain)}]"
        return [py.table(f"{py.names.declared[found.name]}_index", listed, domain_identity(domain))]

    def _arguments(self, found: d.Decl) -> list[str]:
        return ["m", *map(self.py.expr, found.domain.indices)]

    def _rule(self, found: d.Decl, kind: str, result: Callable[[], str], *more: str) -> Rule:
        decorator = f"m.{kind}({', '.join([*self._index(found), *more])})"
        with self.py.under(found.domain):
            return Rule(
                self.py.names.declared[found.name], self._arguments(found), result(), decorator
            )

    def _var(self, var: d.Var) -> list[Line | Rule]:
        py, arguments, parts = self.py, self._index(var), list[Line | Rule]()
        domain, from_zero = _DOMAINS[var.type], build.is_number(var.lower, 0)
        if from_zero and var.type != "binary":
            domain = f"NonNegative{domain}"
        arguments.append(f"domain=pyo.{domain}")
        if var.upper is not None or not (from_zero or build.is_number(var.lower, -math.inf)):
            with py.under(var.domain):
                ends = [var.lower, var.upper]
                bounds = ", ".join("None" if end is None else py.expr(end) for end in ends)
            if all(isinstance(end, x.Number | None) for end in ends) or not var.domain.indices:
                arguments.append(f"bounds=({bounds})")
            else:
                name = py.names.local(f"{py.names.declared[var.name]}_bounds")
                parts.append(Rule(name, self._arguments(var), bounds))
                arguments.append(f"bounds={name}")
        return [*parts, Line(f"{py.component(var.name)} = pyo.Var({', '.join(arguments)})")]

    def _constraint(self, found: d.Constraint) -> list[Line | Rule]:
        py, steps = self.py, list[str]()
        with py.under(found.domain):
            for term in (t for t in getattr(found.right, "terms", ()) if _is_carried_over(t)):
                name = py.names.step(f"previous_{term.ref.name.rpartition('.')[2]}")
                if name not in py.named_terms.values():
                    steps.append(f"{name} = {py.expr(term)}")
                    py.named_terms[id(term)] = name
        rule = self._rule(found, "Constraint", lambda: self._relation(found))
        py.named_terms.clear()
        return [replace(rule, steps=tuple(steps), guard=self._guard)]

    def _relation(self, constraint: d.Constraint) -> str:
        py, sides = self.py, (constraint.left, constraint.right)
        filled = {index.root for index in constraint.domain.indices}
        filled |= {b.set for b in constraint.domain.binders if isinstance(b, x.SetBinder)}
        if any(map(py.facts.always_has_var, sides)):
            return f" {constraint.op} ".join(py.side(side, SUM) for side in sides)
        plain = f" {constraint.op} ".join
        if any(py.facts.is_never_a_number(side, filled) for side in sides):
            return plain(py.expr(side, SUM) for side in sides)
        roots = {found.name for found in py.model.all(d.Set) if not found.within}
        if any(py.facts.is_never_a_number(side, filled | roots) for side in sides):
            self._guard = py.helper("even_if_empty")
            return plain(py.expr(side, SUM) for side in sides)
        left, right = map(py.expr, sides)
        return f"{py.helper('row')}({left}, {constraint.op!r}, {right})"


def _is_carried_over(term: x.Expr) -> bool:
    """A var at an earlier period, with what stands for it before the first."""
    return (
        isinstance(term, x.Fallback)
        and term.ref.variable
        and any(
            isinstance(key, x.Shift)
            and (build.is_number(key.steps, -1) or getattr(key.steps, "negated", None) == (True,))
            for key in term.ref.subscripts
        )
    )


def _is_written(expr: x.Expr) -> bool:
    return isinstance(expr, x.Number | x.Truth | x.Text | x.Member)


def is_given(found: d.Decl) -> bool:
    """Whether a declaration's content is in the module's data file, and not in its text."""
    if isinstance(found, d.Set) and isinstance(found.source, d.Interval):
        return isinstance(found.source.low, x.Number) and isinstance(found.source.high, x.Number)
    written = isinstance(found, d.Set | d.Param) and isinstance(
        found.source, d.Inline | d.DateRange
    )
    return written or bool(d.tables_read(found))
