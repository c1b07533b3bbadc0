"""The core IR as a spec of its own (`--to core`). Its units are checked, and so left out."""

import os.path
import re
from collections.abc import Iterator
from itertools import groupby

from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.printer import PRODUCT, SUM, Printer, member_text, number_text, quoted
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.ir.tables import FromTable, FromTables
from spec_compiler.ir.walk import descendants
from spec_compiler.syntax.scanner import RESERVED
from spec_compiler.writers.core_tables import CoreTables
from spec_compiler.writers.typed_members import with_typed_members


def core_text(model: Model, folder: str | None) -> str:
    """`folder` is where the text will be saved, if that is known: `data` is relative to it."""
    model = with_typed_members(model)
    name = re.sub(r"\W", "_", model.name)
    name = name if name.isidentifier() and name not in RESERVED else f"model_{name}"
    lines = [*_doc(model.doc), f"model {name}"]
    for source in filter(None, (model.data, *model.extra_data)):
        path = os.path.relpath(source.path, folder) if folder else os.path.abspath(source.path)
        lines.append(f"data {quoted(path)}")
    lines += [
        f"option {key} = {quoted(value) if isinstance(value, str) else number_text(value)}"
        for key, value in model.options.given.items()
    ]
    spelling, tables = _index_spelling(model), CoreTables(model)
    lines += ["", *_Statements(model, None, spelling, tables).lines()]
    for centre in model.centres:
        inside = _Statements(model, centre.name, spelling, tables).lines()
        lines += ["", *_doc(centre.doc), f"centre {centre.name} {{"]
        lines += [*(f"    {line}" for line in inside), "}"]
    return "\n".join(lines) + "\n"


def _doc(text: str) -> list[str]:
    return [f"## {line}".rstrip() for line in text.split("\n")] if text else []


def _index_spelling(model: Model) -> dict[str, str]:
    """Index names that hide no declaration, which a moved expression might need."""
    declared = {name.rpartition(".")[2] for name in model.named}
    index_names = [
        n.name for found in model.declarations for n in descendants(found) if type(n) is x.Index
    ]
    spelling: dict[str, str] = {}
    for name in dict.fromkeys(index_names):
        clash = name in declared
        spelling[name] = (
            fresh_name(name, {*declared, *index_names, *spelling.values()}) if clash else name
        )
    return spelling


class _Statements:
    def __init__(
        self, model: Model, centre: str | None, spelling: dict[str, str], tables: CoreTables
    ) -> None:
        self.model, self.centre, self.tables = model, centre, tables
        self.text = Printer(self._name, spelling.__getitem__)

    def _name(self, name: str) -> str:
        owner = self.model.named[name].centre if name in self.model.named else None
        local = name.removeprefix(f"{owner}.")
        return local if owner in (None, self.centre) else f"{owner}.{local}"

    def lines(self) -> Iterator[str]:
        yield from self.tables.statements(self.centre, self.text)
        for found in self.model.declarations:
            if found.centre == self.centre and (statement := self._statement(found)):
                yield from _doc("" if "\nthen " in statement else found.doc)
                yield from statement.split("\n")

    def _statement(self, found: d.Decl) -> str | None:
        text = self.text
        index = f"[{text.domain(found.domain)}]" if found.domain.binders else ""
        head = self._name(found.name) + index
        match found:
            case d.Set():
                return self._set(found)
            case d.Param():
                return self._param(found, head)
            case d.Var():
                kind = "" if found.type == "continuous" else f": {found.type}"
                zero = isinstance(found.lower, x.Number) and found.lower.value == 0
                return f"var {head}{kind}{self._bounds(None if zero else found.lower, found.upper)}"
            case d.Let(part=False, rank=None):
                return f"let {head} = {text.expr(found.expr)}"
            case d.Kpi(built_in=False):
                kind = ": %" if found.percent else ": number" * _is_counted(found.expr)
                return f"kpi {head}{kind} = {text.expr(found.expr)}"
            case d.Check(solved=False):
                return f"check {head}: {text.expr(found.condition)} {quoted(found.message)}"
            case d.Constraint():
                left, right = text.expr(found.left, SUM), text.expr(found.right, SUM)
                return f"constraint {head}: {left} {found.op} {right}"
            case d.Objective():
                earlier = map(self._objective, self.model.earlier_ranks(self.centre))
                return "\nthen ".join([*earlier, self._objective(found)])
            case d.Expect(condition=None):
                return "expect infeasible"
            case d.Expect() if found.condition is not None:
                return self._expect(found.condition, index)
        return None

    def _objective(self, found: d.Let | d.Objective) -> str:
        text, within = (
            self.text,
            found.rank.within if isinstance(found, d.Let) and found.rank else None,
        )
        sense = (found.as_objective() if isinstance(found, d.Let) else found).sense
        parts = [p for p in self.model.all(d.Let) if p.part and p.origin == found.name]
        body = " ".join(f"{p.name.rpartition('.')[2]} {text.expr(p.expr)}" for p in parts)
        body = f" {{ {body} }}" if parts else f": {text.expr(found.expr)}"
        return f"{sense} {self._name(found.name)}{body}" + (
            f" within {text.expr(within)}" if within else ""
        )

    def _expect(self, condition: x.Expr, index: str) -> str | None:
        inside = list(descendants(condition))
        if any(isinstance(node, x.ScenarioValue) for node in inside):
            return None  # the core is one scenario, so it cannot name another
        within = next((n.within for n in inside if isinstance(n, x.Compare) and n.within), None)
        if within is not None and isinstance(condition, x.Logic):
            return " ".join(
                filter(None, (self._expect(test, index) for test in condition.operands))
            )
        tail = f" within {self.text.expr(within)}" if within else ""
        return f"expect{index} {self.text.expr(condition)}{tail}"

    def _bounds(self, lower: x.Expr | None, upper: x.Expr | None) -> str:
        ends = ((">=", lower), ("<=", upper))
        return "".join(f" {op} {self.text.expr(end, SUM)}" for op, end in ends if end is not None)

    def _set(self, found: d.Set) -> str:
        head = f"{'periods' if found.time else 'set'} {self._name(found.name)}"
        if found.within:
            head += f" within {' * '.join(map(self._name, found.within))}"
        source, text = found.source, self.text
        match source:
            case FromTables():
                renamed = found.origin is not None and not found.within
                own = (found.title,) if renamed else ()
                parts = (self._table(found, part, own) for part in source.parts)
                words = self._words(source.parts[0]) + (f" by {source.by}" if source.by else "")
                return f"{head} from {', '.join(parts)}{words}"
            case d.DateRange():
                ends = f"{text.expr(source.low, PRODUCT)}..{text.expr(source.high, SUM)}"
                return f"{head} = {ends}" + (f" by {source.by}" if source.by else "")
            case d.Inline():
                return f"{head} = {{{', '.join(_key(entry.keys) for entry in source.entries)}}}"
            case d.Interval():
                return f"{head} = {text.expr(source.low, PRODUCT)}..{text.expr(source.high, SUM)}"
            case d.Union():
                parts = (
                    f"{{{text.row(p.elements)} for {text.domain(p.domain)}}}" for p in source.parts
                )
                return f"{head} = {' union '.join(parts)}"

    def _table(self, found: d.Decl, source: FromTable, otherwise: tuple[str, ...]) -> str:
        """`otherwise` names the columns where the spec does not."""
        columns = source.columns or (() if source.across else otherwise)
        named = f"({', '.join(map(quoted, columns))})" if columns else ""
        across = f" across {self._name(source.across)}" if source.across else ""
        return f"{quoted(self.tables.name(source, found.centre))}{named}{across}"

    def _words(self, source: FromTable) -> str:
        lists = (("overdue", source.overdue), ("skip", source.skip))
        words = [f" {word} {', '.join(map(self._name, sets))}" for word, sets in lists if sets]
        return (f" combine {source.combine}" if source.combine else "") + "".join(words)

    def _param(self, found: d.Param, head: str) -> str:
        source, text = found.source, self.text
        if found.reported and isinstance(source, d.Formula):
            return f"let {head} = {text.expr(source.expr)}"
        kind = self._name(found.member_of) if found.member_of else found.type
        head = f"{'receive' if found.received else 'param'} {head}: {kind}"
        if not (isinstance(source, d.Formula) and _is_counted(source.expr)):
            head = head.removesuffix(": number")
        head += self._bounds(found.lower, found.upper)
        if found.default is not None and not isinstance(source, d.Overlay):
            head += f" default {text.expr(found.default, SUM)}"
        match source:
            case FromTable():
                own = (found.title.rpartition(".")[2],) if found.origin is not None else ()
                return f"{head} from {self._table(found, source, own)}{self._words(source)}"
            case d.Inline():
                return f"{head} = {_literal(source.entries, 0)}" if source.entries else head
            case d.Formula():
                return f"{head} = {text.expr(source.expr)}"
            case d.Overlay():
                patch, base = (
                    text.expr(x.Ref(name=name, subscripts=found.domain.indices, span=found.span))
                    for name in (source.patch, source.base)
                )
                # Unlike a formula, a default is read only where it is needed, so gaps may stay.
                return f"{head} default ({patch} else {base})"


def _is_counted(expr: x.Expr) -> bool:
    """Whether a number would read back as a condition, unless its type is given."""
    if isinstance(expr, x.If):
        return _is_counted(expr.then) and _is_counted(expr.otherwise)
    return isinstance(expr, x.AsNumber)


def _key(keys: tuple[str | d.Position, ...]) -> str:
    members = ", ".join(member_text(str(key)) for key in keys)
    return f"({members})" if keys[1:] else members


def _literal(entries: tuple[d.Entry, ...], depth: int) -> str:
    """The entries nested again, one level for each key from `depth` on."""
    first = entries[0]
    if depth == len(first.keys):
        if isinstance(first.value, bool):
            return str(first.value).lower()
        return (
            quoted(first.value) if isinstance(first.value, str) else number_text(first.value or 0)
        )

    def branch(entry: d.Entry) -> object:
        return entry.keys[depth], [type(key) for key in entry.keys[depth + 1 : depth + 2]]

    groups = [tuple(group) for _, group in groupby(entries, branch)]
    values = [_literal(group, depth + 1) for group in groups]
    if isinstance(first.keys[depth], d.Position):
        return f"[{', '.join(values)}]"
    keys = [_key(group[0].keys[depth : depth + 1]) for group in groups]
    return f"{{{', '.join(f'{key}: {value}' for key, value in zip(keys, values, strict=True))}}}"
