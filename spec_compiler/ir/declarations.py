"""Declarations. Names are whole: `tactical.trucks` in a centre, `inventory.backlog` for a part."""

from typing import Literal, TypeAlias, TypedDict

from spec_compiler.diagnostics import Span
from spec_compiler.ir.expressions import Domain, Expr
from spec_compiler.ir.node import Located, Node
from spec_compiler.ir.tables import FromTable, FromTables

Sense = Literal["minimize", "maximize"]
ValueType = Literal["number", "integer", "bool", "text", "member"]
VarType = Literal["continuous", "integer", "binary"]
# The parts of a centre's objective, and those that count towards a chain's total.
CRITERION_PARTS = ("local", "interdependence")
PARTS = (*CRITERION_PARTS, "anticipated")


class Position(Node):
    """The place of a value in a list of `length` values that runs along an index."""

    at: int
    length: int


class Entry(Located):
    keys: tuple[str | Position, ...]
    value: float | bool | str | None = None


class Inline(Located):
    """Data written in the spec: a set's members, or a param's values."""

    entries: tuple[Entry, ...]


class Interval(Located):
    """The whole numbers `low..high`, as members."""

    low: Expr
    high: Expr


class DateRange(Located):
    """The periods from one text to another, as in `"2026-03".."2026-06"`, or those `by` a unit."""

    low: Expr
    high: Expr
    by: str | None = None


class Comprehension(Located):
    elements: tuple[Expr, ...]
    domain: Domain


class Union(Located):
    """The distinct tuples of one or more comprehensions."""

    parts: tuple[Comprehension, ...]


class Formula(Located):
    expr: Expr


class Overlay(Located):
    """The entries of the param `patch`, and elsewhere those of the param `base`."""

    patch: str
    base: str


class Header(TypedDict):
    """The fields that every declaration has."""

    name: str
    span: Span
    centre: str | None
    domain: Domain
    doc: str
    unit: str | None
    origin: str | None
    hidden: bool


class Declaration(Located):
    """`span` is the name's. `origin` is the user's statement that a generated one stands for."""

    name: str
    doc: str = ""
    centre: str | None = None
    origin: str | None = None
    domain: Domain = Domain.model_construct()
    unit: str | None = None
    hidden: bool = False  # made by the compiler for its own use, and left out of results

    @property
    def title(self) -> str:
        """The name that the user knows it by."""
        return self.origin or self.name

    def header(self) -> Header:
        """The fields that every declaration has, for making one of another kind in its place."""
        return Header(
            name=self.name,
            span=self.span,
            centre=self.centre,
            domain=self.domain,
            doc=self.doc,
            unit=self.unit,
            origin=self.origin,
            hidden=self.hidden,
        )


class Set(Declaration):
    """A root set (no `within`), a subset or a relation. `time` marks periods and their subsets.

    `roots` holds the root set of each place in a tuple. A set in `within` that is itself a
    relation covers several places. The `unit` of periods is that of a step.
    """

    roots: tuple[str, ...]
    within: tuple[str, ...] = ()
    time: bool = False
    source: FromTables | Inline | Interval | DateRange | Union


class Param(Declaration):
    """Data. A `received` param reads the solved values of earlier centres.

    `reported` marks a let or construct with no vars, which results show like any other let.
    `inferred` marks one that declares no type, so that its formula decides whether it is whole.
    A hidden copy that `follows` a param takes the later changes to it, where `follows_where` holds.
    """

    type: ValueType = "number"
    root: str | None = None
    member_of: str | None = None
    lower: Expr | None = None
    upper: Expr | None = None
    default: Expr | None = None
    source: FromTable | Inline | Formula | Overlay
    received: bool = False
    reported: bool = False
    inferred: bool = False
    follows: str | None = None
    follows_where: Expr | None = None


class Var(Declaration):
    """`lower` is always given, and may be -inf. A binary also keeps within 0 and 1.

    A `product` stands for a binary times another var, and has the indices of both. One that
    `stands_for` a `max`, `min` or `abs` of vars is held to it from one side, by its own rows.
    """

    type: VarType = "continuous"
    lower: Expr
    upper: Expr | None = None
    product: bool = False
    stands_for: Expr | None = None
    at_least: bool = True  # its rows keep it at or above what it stands for, and else below


class Rank(Node):
    """Of an objective that is optimised before another. `within` may name it, as its optimum."""

    place: int
    sense: Sense
    within: Expr | None = None


class Let(Declaration):
    """A linear expression. A `part` is one of the three of a centre's objective.

    An `integer` one was an integer param until its chain was merged, and must stay whole.
    One with a `rank` is an objective, but not the last.
    """

    expr: Expr
    part: bool = False
    integer: bool = False
    rank: Rank | None = None

    def as_objective(self) -> "Objective":
        assert self.rank is not None
        return Objective(**self.header(), sense=self.rank.sense, expr=self.expr)


class Kpi(Declaration):
    """Worked out after solving. A chain's own figures are `built_in`.

    A `percent` one is a fraction, which people are shown in per cent.
    """

    expr: Expr
    type: ValueType = "number"
    built_in: bool = False
    percent: bool = False


class Check(Declaration):
    """A condition on data. With `solved`, one on the plan, whose failure is only a warning."""

    condition: Expr
    message: str = ""
    code: str = "check-failed"
    solved: bool = False
    hint: str = ""


class Floor(Node):
    """The least value that its statement leaves to a constraint's left side.

    It is no further rule, but lets a binary that can never be 0 be told of, with this `hint`.
    """

    value: Expr
    kind: str  # the statement's keyword
    hint: str


class Notice(Node):
    """A note to give if a constraint has a row at which the condition holds.

    A caveat is given only if that constraint is also part of a conflict.
    """

    condition: Expr
    code: str
    message: str
    hint: str
    is_caveat: bool = False


class Constraint(Declaration):
    """`trigger` is the binary (or 1 minus it) of an `implies`; the core IR has none.

    `defines` names the var that it holds to a `max`, `min` or `abs`.
    """

    left: Expr
    op: Literal["<=", ">=", "=="]
    right: Expr
    trigger: Expr | None = None
    defines: str | None = None
    floor: Floor | None = None
    notice: Notice | None = None


class Share(Node):
    """A line of an objective's breakdown: a scalar let times its coefficient."""

    name: str
    expr: Expr


class Objective(Declaration):
    """Also a scalar let under its name."""

    sense: Sense
    expr: Expr
    breakdown: tuple[Share, ...] = ()


class Construct(Declaration):
    """A supply-chain construct; the core IR has none.

    `kind` is its keyword. `inner` is the domain of its clause of binders, if it has one.
    `instructed` lists the clauses that were data until the chain was merged, and now hold vars.
    """

    kind: str
    clauses: dict[str, Expr]
    inner: Domain | None = None
    integer: bool = False
    quantity_unit: str | None = None
    instructed: tuple[str, ...] = ()


class Expect(Declaration):
    """`expect infeasible` has no condition."""

    condition: Expr | None


Decl: TypeAlias = (
    Set | Param | Var | Let | Kpi | Check | Constraint | Objective | Construct | Expect
)


def is_objective(found: Declaration) -> bool:
    return isinstance(found, Objective) or (isinstance(found, Let) and found.rank is not None)


def tables_read(found: Declaration) -> tuple[FromTable, ...]:
    if isinstance(found, Set) and isinstance(found.source, FromTables):
        return found.source.parts
    if isinstance(found, Param) and isinstance(found.source, FromTable):
        return (found.source,)
    return ()
