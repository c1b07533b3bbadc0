"""The syntax tree: a spec as it is written, with no name looked up and no type known."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar, dataclass_transform

from spec_compiler.diagnostics import Diagnostic, Span

T = TypeVar("T")


@dataclass_transform(eq_default=False)
def node(cls: type[T]) -> type[T]:
    """Nodes are not changed once built; they are not `frozen` only because that is slower."""
    return dataclass(slots=True, eq=False, repr=False, match_args=False)(cls)


class Word(NamedTuple):
    """A token. `type` is the grammar's name for its kind; a string's text keeps its quotes."""

    type: str
    text: str
    span: Span


@node
class Node:
    span: Span


@node
class Number(Node):
    value: float
    text: str


@node
class String(Node):
    value: str


@node
class Truth(Node):
    value: bool


@node
class Reference(Node):
    name: Word
    subscripts: "tuple[Expr, ...]"


@node
class Call(Node):
    function: Word
    arguments: "tuple[Expr, ...]"


@node
class Aggregate(Node):
    function: Word
    body: "Expr"
    domain: "Domain"


@node
class Group(Node):
    inner: "Expr"


@node
class Tuple(Node):
    elements: "tuple[Expr, ...]"


@node
class Fallback(Node):
    value: "Expr"
    otherwise: "Expr"


@node
class Conditional(Node):
    condition: "Expr"
    then: "Expr"
    otherwise: "Expr"


@node
class Unary(Node):
    op: Word
    operand: "Expr"


@node
class Chain(Node):
    """Operands with an operator between each two."""

    operands: "tuple[Expr, ...]"
    ops: tuple[Word, ...]


class Add(Chain):
    __slots__ = ()


class Arithmetic(Chain):
    """Two operands and one of `*`, `/` and `^`."""

    __slots__ = ()


class Compare(Chain):
    __slots__ = ()


class Logic(Chain):
    __slots__ = ()


@node
class Membership(Node):
    element: "Expr"
    negated: bool
    set: "Expr"


@node
class Pair(Node):
    key: "Expr"
    value: "Expr"


@node
class Braces(Node):
    items: "tuple[Expr | Pair, ...]"


@node
class List(Node):
    items: "tuple[Expr, ...]"


@node
class Comprehension(Node):
    element: "Expr"
    domain: "Domain"


@node
class Interval(Node):
    low: "Expr"
    high: "Expr"


@node
class Union(Node):
    parts: "tuple[Expr, ...]"


Expr: TypeAlias = (
    Number
    | String
    | Truth
    | Reference
    | Call
    | Aggregate
    | Group
    | Tuple
    | Fallback
    | Conditional
    | Unary
    | Add
    | Arithmetic
    | Compare
    | Logic
    | Membership
    | Braces
    | List
    | Comprehension
    | Interval
    | Union
)


@node
class Binder(Node):
    """A binder with no names is a bare set, as in `var make[Item]`."""

    names: tuple[Word, ...]
    source: Expr


@node
class Domain(Node):
    binders: tuple[Binder, ...]
    where: Expr | None


@node
class Type(Node):
    """`measure` is a unit, the word `text` or a set's name."""

    words: tuple[Word, ...]
    measure: Expr | None


@node
class Phrase(Node):
    """A keyword and the names, texts or number after it, as in `skip Item, Week` or `header 2`."""

    word: Word
    values: tuple[Word, ...]
    within: Word | None = None  # of `fill hold within order`


@node
class Read(Node):
    """One table after `from`."""

    name: Word
    columns: tuple[Word, ...]
    phrases: tuple[Phrase, ...]


@node
class From(Node):
    reads: tuple[Read, ...]


@node
class Filter(Node):
    """A table's `where`. `op` is a comparison, `in` or `not in`."""

    column: Word
    op: str
    value: Expr


@node
class Clause(Node):
    """A keyword and its value: a bound, a default, a construct's clause or an objective's part."""

    word: Word
    value: Expr | Domain


@node
class Statement(Node):
    keyword: Word


@node
class Names(Statement):
    """`model`, `unit` or `drop`."""

    names: tuple[Word, ...]


@node
class Path(Statement):
    """`import` or `data`."""

    path: String


@node
class Option(Statement):
    name: Word
    value: Expr


@node
class Expect(Statement):
    """`expect infeasible` has no condition."""

    domain: Domain | None
    condition: Expr | None
    within: Expr | None


@node
class Named(Statement):
    name: Word


@node
class Broken(Named):
    """A statement with a syntax error. Its name is kept, so that its uses raise no more errors."""


@node
class Block(Named):
    """`centre` or `scenario`."""

    parent: Word | None
    statements: tuple[Statement, ...]


@node
class Table(Named):
    source: Word | None
    filters: tuple[Filter, ...]
    phrases: tuple[Phrase, ...]


@node
class Set(Named):
    """`step` is the unit of a step along periods. `by` follows a range."""

    step: Type | None
    within: tuple[Word, ...]
    source: Expr | From
    by: Phrase | None


@node
class Indexed(Named):
    domain: Domain | None
    type: Type | None


@node
class Param(Indexed):
    """`param` or `receive`."""

    modifiers: tuple[Clause, ...]
    source: Expr | From | None


@node
class Var(Indexed):
    modifiers: tuple[Clause, ...]


@node
class Definition(Indexed):
    """`let` or `kpi`."""

    value: Expr


@node
class Check(Indexed):
    condition: Expr
    message: String | None


@node
class Constraint(Indexed):
    trigger: Expr | None
    relation: Expr


@node
class Construct(Indexed):
    clauses: tuple[Clause, ...]


@node
class Objective(Named):
    """`then` is there if it ranks after another."""

    value: Expr | None
    parts: tuple[Clause, ...]
    then: Word | None
    within: Expr | None


@dataclass(frozen=True)
class File:
    """`docs` holds each run of `##` lines under the number of the line that follows it."""

    path: str
    statements: tuple[Statement, ...]
    words: list[Word]
    comments: list[Word]
    docs: dict[int, str]
    diagnostics: tuple[Diagnostic, ...]
    keywords: frozenset[Span]  # the places of the names that were read as keywords


def children(parent: Node) -> list[Node]:
    found: list[Node] = []
    for name in parent.__dataclass_fields__:
        value = getattr(parent, name)
        if isinstance(value, Node):
            found.append(value)
        elif type(value) is tuple:
            found += [item for item in value if isinstance(item, Node)]
    return found
