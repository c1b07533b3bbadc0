"""Expressions, and the domains that they run over.

An expression gives a number (with or without vars), a truth, a text, or a member of a root set.
Nothing converts by itself: the checker writes `AsNumber` where a truth is counted.
"""

from typing import TYPE_CHECKING, Literal, TypeAlias

from spec_compiler.ir.node import Located, Node

Comparison = Literal["==", "!=", "<", "<=", ">", ">="]


class Expression(Located):
    """Any of the nodes in `Expr`."""


if not TYPE_CHECKING:
    # The closed union is for mypy. Pydantic checks the base class, because a schema for the
    # recursive union takes longer to build than a whole spec takes to check.
    Expr = Expression


class Number(Expression):
    value: float


class Truth(Expression):
    value: bool


class Text(Expression):
    value: str


class Member(Expression):
    """A member written in the spec. It is an error if the data has no such member."""

    root: str
    key: str


class Index(Expression):
    """A name that a binder has bound."""

    name: str
    root: str


class Shift(Expression):
    """`t + steps`, in positions of the root set. The result may lie outside the horizon."""

    base: "Expr"
    steps: "Expr"
    root: str


class Edge(Expression):
    """`first(Week)` or `last(Week)`, of a root set or of a subset of periods."""

    end: Literal["first", "last"]
    set: str
    root: str


class Ord(Expression):
    """A member's position in its root set, from 1."""

    member: "Expr"


class Numeral(Expression):
    """`number(s)`: the number that a member is written as."""

    member: "Expr"


class PeriodFact(Expression):
    """`weekday(t)` or `days(t)`, of a period that has a date."""

    function: str
    member: "Expr"


class During(Expression):
    """`t in m`: whether a period starts within one of another calendar. False outside a horizon."""

    member: "Expr"
    outer: "Expr"


class DatePlace(Expression):
    """Where a date, given as a text, stands among the periods. It may be between two.

    It is only ever the right side of a comparison with a period.
    """

    root: str
    date: "Expr"


class Count(Expression):
    set: str


class Ref(Expression):
    """An entry of a param, var, let, KPI or objective.

    `variable` is true where the value depends on the vars of the model being built. It is false
    for data, and for solved values (in a KPI, an `expect` or a `receive`). `root` is set where
    the value is a member.
    """

    name: str
    subscripts: "tuple[Expr, ...]" = ()
    variable: bool = False
    root: str | None = None


class Fallback(Expression):
    """`(ref else otherwise)`: for a reference outside the horizon or its declared domain."""

    ref: Ref
    otherwise: "Expr"


class ScenarioValue(Expression):
    """A figure from outside the model: another scenario's scalar, or with no scenario the time."""

    scenario: str | None
    name: str


class Add(Expression):
    """Terms, each with its sign. A lone negated term is unary minus."""

    terms: "tuple[Expr, ...]"
    negated: tuple[bool, ...]


class Arithmetic(Expression):
    op: Literal["*", "/", "^"]
    left: "Expr"
    right: "Expr"


class Call(Expression):
    """A call of one of the functions in functions/scalars.py."""

    function: str
    arguments: "tuple[Expr, ...]"


class AsNumber(Expression):
    """A truth counted as 0 or 1."""

    condition: "Expr"


class Compare(Expression):
    """Of numbers, texts, truths, or members (by position in their root set).

    Numbers that differ only by float noise are equal. Expectations are `tolerant`: they allow
    `within`, or else 1e-6 * max(1, |A|, |B|).
    """

    op: Comparison
    left: "Expr"
    right: "Expr"
    tolerant: bool = False
    within: "Expr | None" = None


class In(Expression):
    """Membership of a set or relation. A period outside the horizon is in none."""

    elements: "tuple[Expr, ...]"
    set: str


class Logic(Expression):
    """From left to right: an operand is evaluated only where the earlier ones leave it open."""

    op: Literal["and", "or"]
    operands: "tuple[Expr, ...]"


class Not(Expression):
    operand: "Expr"


class If(Expression):
    condition: "Expr"
    then: "Expr"
    otherwise: "Expr"


class SetBinder(Located):
    """`(p, d) in Lane`. An index that is already bound selects; the others are new."""

    indices: tuple[Index, ...]
    set: str


class RangeBinder(Located):
    """`u in low..high`: the periods between two others, cut at the horizon's ends."""

    index: Index
    low: "Expr"
    high: "Expr"


class Domain(Node):
    """Binders and their condition. `indices` are the names newly bound, in order."""

    binders: tuple[SetBinder | RangeBinder, ...] = ()
    where: "Expr | None" = None
    indices: tuple[Index, ...] = ()


class Aggregate(Expression):
    """One of the reductions in functions/reductions.py, of `body` over the rows of `domain`."""

    function: str
    body: "Expr"
    domain: Domain


class Bound(Expression):
    """Just `value`, marked as a bound of `var`, so that an infinite big-M can name the var.

    `cap_advice` says how to limit the construct that needs the bound, if it has a clause for that.
    """

    value: "Expr"
    var: str
    side: Literal["lower", "upper"]
    cap_advice: str = ""


if TYPE_CHECKING:
    Expr: TypeAlias = (
        Number
        | Truth
        | Text
        | Member
        | Index
        | Shift
        | Edge
        | Ord
        | Numeral
        | PeriodFact
        | During
        | DatePlace
        | Count
        | Ref
        | Fallback
        | ScenarioValue
        | Add
        | Arithmetic
        | Call
        | AsNumber
        | Compare
        | In
        | Logic
        | Not
        | If
        | Aggregate
        | Bound
    )

Binder: TypeAlias = SetBinder | RangeBinder


def root_of(expr: "Expr") -> str | None:
    """The root set that an expression's value is a member of, if it is a member."""
    match expr:
        case Member() | Index() | Shift() | Edge() | Ref() | DatePlace():
            return expr.root
        case Fallback():
            return expr.ref.root
        case If():
            return root_of(expr.then)
        case _:
            return None
