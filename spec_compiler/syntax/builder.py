"""The tree node for each rule of the grammar. Lark calls these as it reduces."""

import re
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from spec_compiler.diagnostics import Span
from spec_compiler.syntax import tree
from spec_compiler.syntax.tree import Word

T = TypeVar("T")
Parts = list[Any]
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", '"': '"', "\\": "\\"}


class _Wrapped(NamedTuple):
    """A rule's value with the span of its brackets or keyword, which its parent needs."""

    value: Any
    span: Span
    rule: str


def unquote(word: Word) -> str:
    """A name as it is, or a string's text. An unknown escape keeps its backslash."""
    if word.type != "STRING":
        return word.text
    return re.sub(r"\\(.)", lambda m: _ESCAPES.get(m[1], m[0]), word.text[1:-1])


def _span(parts: Parts) -> Span:
    span: Span = parts[0].span.to(parts[-1].span)
    return span


def _nodes(parts: Parts) -> tuple[Any, ...]:
    return tuple(part for part in parts if type(part) is not Word)


def _words(parts: Parts, *kinds: str) -> tuple[Word, ...]:
    return tuple(part for part in parts if type(part) is Word and part.type in kinds)


def _all(parts: Parts, kind: type[T]) -> tuple[T, ...]:
    return tuple(part for part in parts if type(part) is kind)


def _one(parts: Parts, kind: type[T]) -> T | None:
    return next(iter(_all(parts, kind)), None)


def _inside(parts: Parts, rule: str) -> Any:
    return next((part.value for part in _all(parts, _Wrapped) if part.rule == rule), None)


def _after(parts: Parts, keyword: str) -> Any:
    for part, following in pairwise(parts):
        if type(part) is Word and part.type != "NAME" and part.text == keyword:
            return following
    return None


def _header(parts: Parts) -> tuple[Span, Word, Word, tree.Domain | None, tree.Type | None]:
    return _span(parts), parts[0], parts[1], _inside(parts, "index"), _one(parts, tree.Type)


def _string(word: Word) -> tree.String:
    return tree.String(word.span, unquote(word))


class TreeBuilder:
    def start(self, parts: Parts) -> tuple[tree.Statement, ...]:
        return tuple(parts)

    def model(self, parts: Parts) -> tree.Names:
        return tree.Names(_span(parts), parts[0], _words(parts, "NAME"))

    unit = model

    def drop(self, parts: Parts) -> tree.Names | tree.Broken:
        if parts[0].text == "drop":
            return self.model(parts)
        return tree.Broken(_span(parts), parts[0], parts[1])

    def data(self, parts: Parts) -> tree.Path:
        return tree.Path(_span(parts), parts[0], _string(parts[1]))

    import_ = data

    def option(self, parts: Parts) -> tree.Option:
        return tree.Option(_span(parts), parts[0], parts[1], parts[3])

    def centre(self, parts: Parts) -> tree.Block:
        parent = _after(parts, "extends")
        return tree.Block(_span(parts), parts[0], parts[1], parent, _nodes(parts))

    scenario = centre

    def table(self, parts: Parts) -> tree.Table:
        clauses = _all(parts, tree.Filter), _all(parts, tree.Phrase)
        return tree.Table(_span(parts), parts[0], parts[1], _after(parts, "from"), *clauses)

    def filter(self, parts: Parts) -> tree.Filter:
        op = " ".join(word.text for word in parts[2:-1])
        return tree.Filter(_span(parts), parts[1], op, parts[-1])

    def table_clause(self, parts: Parts) -> tree.Phrase:
        within = _after(parts, "within")
        values = _words(parts[:-2] if within else parts, "NAME", "STRING", "NUMBER")
        return tree.Phrase(_span(parts), parts[0], values, within)

    reading = by = table_clause

    def from_(self, parts: Parts) -> tree.From:
        return tree.From(_span(parts), _nodes(parts))

    def read(self, parts: Parts) -> tree.Read:
        columns = _inside(parts, "columns") or ()
        return tree.Read(_span(parts), parts[0], columns, _all(parts, tree.Phrase))

    def set(self, parts: Parts) -> tree.Set:
        step, by = _one(parts, tree.Type), _one(parts, tree.Phrase)
        within, source = _inside(parts, "within") or (), parts[-2 if by else -1]
        return tree.Set(_span(parts), parts[0], parts[1], step, within, source, by)

    def step(self, parts: Parts) -> tree.Type:
        return tree.Type(parts[1].span, (), self.reference(parts[1:]))

    def within(self, parts: Parts) -> _Wrapped:
        return _Wrapped(_words(parts, "NAME"), _span(parts), "within")

    def interval(self, parts: Parts) -> tree.Interval:
        return tree.Interval(_span(parts), parts[0], parts[2])

    def union(self, parts: Parts) -> tree.Union:
        return tree.Union(_span(parts), _nodes(parts))

    def param(self, parts: Parts) -> tree.Param:
        source = _one(parts, tree.From) or _inside(parts, "formula")
        return tree.Param(*_header(parts), _all(parts, tree.Clause), source)

    def formula(self, parts: Parts) -> _Wrapped:
        return _Wrapped(parts[1], _span(parts), "formula")

    def columns(self, parts: Parts) -> _Wrapped:
        return _Wrapped(_words(parts, "NAME", "STRING"), _span(parts), "columns")

    def var(self, parts: Parts) -> tree.Var:
        return tree.Var(*_header(parts), _all(parts, tree.Clause))

    def clause(self, parts: Parts) -> tree.Clause:
        return tree.Clause(_span(parts), parts[0], parts[1])

    modifier = part = clause

    def definition(self, parts: Parts) -> tree.Definition:
        return tree.Definition(*_header(parts), parts[-1])

    def check(self, parts: Parts) -> tree.Check:
        message = _string(parts[-1]) if type(parts[-1]) is Word else None
        return tree.Check(*_header(parts), _after(parts, ":"), message)

    def constraint(self, parts: Parts) -> tree.Constraint:
        trigger = _after(parts, ":") if _after(parts, "implies") else None
        return tree.Constraint(*_header(parts), trigger, parts[-1])

    def objective(self, parts: Parts) -> tree.Objective:
        value, clauses = _after(parts, ":"), _all(parts, tree.Clause)
        then = parts[0] if parts[0].text == "then" else None
        keyword, name = parts[1:3] if then else parts[:2]
        within = _after(parts, "within")
        return tree.Objective(_span(parts), keyword, name, value, clauses, then, within)

    def expect(self, parts: Parts) -> tree.Expect:
        domain = _inside(parts, "index")
        condition = parts[1 if domain is None else 2]
        return tree.Expect(_span(parts), parts[0], domain, condition, _after(parts, "within"))

    def expect_infeasible(self, parts: Parts) -> tree.Expect:
        return tree.Expect(_span(parts), parts[0], None, None, None)

    def construct(self, parts: Parts) -> tree.Construct:
        return tree.Construct(*_header(parts), _all(parts, tree.Clause))

    def type(self, parts: Parts) -> tree.Type:
        measure = next(iter(_nodes(parts)), None)
        return tree.Type(_span(parts[1:]), _all(parts[1:], Word), measure)

    def index(self, parts: Parts) -> _Wrapped:
        return _Wrapped(parts[1], _span(parts), "index")

    def domain(self, parts: Parts) -> tree.Domain:
        return tree.Domain(_span(parts), _all(parts, tree.Binder), _after(parts, "where"))

    def binder(self, parts: Parts) -> tree.Binder:
        if len(parts) == 1:
            return tree.Binder(parts[0].span, (), self.reference(parts))
        return tree.Binder(_span(parts), _words(parts, "NAME"), parts[-1])

    def logic(self, parts: Parts) -> tree.Logic:
        return tree.Logic(_span(parts), tuple(parts[::2]), tuple(parts[1::2]))

    def compare(self, parts: Parts) -> tree.Compare:
        return tree.Compare(_span(parts), tuple(parts[::2]), tuple(parts[1::2]))

    def add(self, parts: Parts) -> tree.Add:
        return tree.Add(_span(parts), tuple(parts[::2]), tuple(parts[1::2]))

    def arithmetic(self, parts: Parts) -> tree.Arithmetic:
        return tree.Arithmetic(_span(parts), (parts[0], parts[2]), (parts[1],))

    def membership(self, parts: Parts) -> tree.Membership:
        return tree.Membership(_span(parts), parts[0], len(parts) == 4, parts[-1])

    def unary(self, parts: Parts) -> tree.Unary:
        return tree.Unary(_span(parts), parts[0], parts[1])

    def number(self, parts: Parts) -> tree.Number:
        return tree.Number(parts[0].span, float(parts[0].text), parts[0].text)

    def string(self, parts: Parts) -> tree.String:
        return _string(parts[0])

    def truth(self, parts: Parts) -> tree.Truth:
        return tree.Truth(parts[0].span, parts[0].text == "true")

    def reference(self, parts: Parts) -> tree.Reference:
        return tree.Reference(_span(parts), parts[0], tuple(parts[2::2]))

    def call(self, parts: Parts) -> tree.Call:
        return tree.Call(_span(parts), parts[0], tuple(parts[2::2]))

    def aggregate(self, parts: Parts) -> tree.Aggregate:
        return tree.Aggregate(_span(parts), parts[0], parts[2], parts[4])

    def group(self, parts: Parts) -> tree.Group:
        return tree.Group(_span(parts), parts[1])

    def fallback(self, parts: Parts) -> tree.Fallback:
        return tree.Fallback(_span(parts), parts[1], parts[3])

    def conditional(self, parts: Parts) -> tree.Conditional:
        return tree.Conditional(_span(parts), parts[1], parts[3], parts[5])

    def braces(self, parts: Parts) -> tree.Braces:
        return tree.Braces(_span(parts), _nodes(parts))

    def comprehension(self, parts: Parts) -> tree.Comprehension:
        return tree.Comprehension(_span(parts), parts[1], parts[3])

    def pair(self, parts: Parts) -> tree.Pair:
        return tree.Pair(_span(parts), parts[0], parts[2])

    def list(self, parts: Parts) -> tree.List:
        return tree.List(_span(parts), _nodes(parts))

    def tuple(self, parts: Parts) -> tree.Tuple:
        return tree.Tuple(_span(parts), _nodes(parts))
