"""What a construct tells the rest of the compiler about itself."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

from spec_compiler.ir.declarations import Construct
from spec_compiler.ir.expressions import Expr
from spec_compiler.reformulation.builder import Builder

# Only a `flow` may hold vars. The role also gives a clause's unit.
Role = Literal[
    "flow",  # the unit of the construct's quantity
    "amount",  # the unit of the quantity too
    "rate",  # the construct's value for each unit of the quantity
    "size",  # the quantity for each unit of the value
    "worth",  # the unit of the value
    "count",  # any unit
    "steps",  # the unit of a step along the periods
    "periods",  # no expression, but a set of the periods; `lower` gets the test for being in it
    "binders",  # no expression, but binders for further indices
]
# What a construct's value is. That decides its unit.
Measure = Literal[
    "quantity",  # in the unit of the flows and amounts
    "cost",  # a price for the quantity, which an objective's breakdown lists
    "count",  # a pure number, unless a unit is declared
    "binary",
]
# The hints, given elsewhere, that recommend a construct.
Topic = Literal[
    "recurrence",  # ends "use a var and a constraint, or ..."
    "condition",  # ends "use `binary implies ...` or ..."
    "cap",  # ends "declare `x` with `<= LIMIT`, or ..."
    "floor",  # ends "if the bound is meant only while it is on, ..."
    "product",  # follows "make one factor a param or a binary; "
    "gap",  # follows "a step counts the root set's periods; "
    "lead-time",  # follows "a step counts the root set's periods; "
]
# How a chart draws a series. reports/html/templates/plan.js has the look of each.
Style = Literal["bars", "gain", "loss", "line", "debt", "floor", "ceiling", "debt-ceiling"]


class Prerequisite(NamedTuple):
    """Another clause that must be given too, and the error if it is not."""

    clause: str
    message: str
    hint: str


class Clause(NamedTuple):
    role: Role
    # It stands under the construct's clause of binders, and may use those indices.
    inner: bool = False
    # It is a limit that `lower` can also take with vars in it, as happens in a merged chain.
    limit: bool = False
    # The clause that it is an upper limit on. Other statements' big-Ms may then rest on it.
    caps: str | None = None
    # Giving it makes the construct run along one `periods` index.
    along_periods: bool = False
    # Along the periods it is read at only some of them, so a step such as `t + 1` needs no `else`.
    some_periods: bool = False
    needs: Prerequisite | None = None
    # For a clause of binders: the hint when it binds no new index.
    hint: str = ""


class Part(NamedTuple):
    """A figure that a spec reads as `name.part`. It is binary, or in the unit of the quantity.

    It has the construct's indices, and then those of the clause of binders.
    """

    meaning: str
    binary: bool = False


class Series(NamedTuple):
    """A clause or a part in a chart. `limit` is the title and style of a part's upper bound."""

    name: str
    title: str
    style: Style
    limit: tuple[str, Style] | None = None


class Chart(NamedTuple):
    """One chart over time in the HTML report, in place of one for each of the construct's vars.

    It draws the value under `title`, the `clauses` that are given, and the `parts` that are vars.
    """

    badge: str
    title: str
    clauses: Sequence[Series] = ()
    parts: Sequence[Series] = ()


class Ledger(NamedTuple):
    """Shows the value as a balance: what it opens with, what comes and goes, and what is left.

    `start` and `coming` are clauses, and `owed` is a part.
    """

    start: str
    coming: str
    owed: str


class Column(NamedTuple):
    title: str
    value: Expr
    unit: str | None


class Table(NamedTuple):
    """A row for each entry of `part` at which `where` holds. Expressions read the solved plan."""

    part: str
    where: Expr
    columns: Sequence[Column]
    note: str


class Section(NamedTuple):
    """A section of the HTML report, with a table for each statement of the construct.

    The report then leaves the construct's vars out of its charts and its binding limits.
    """

    anchor: str
    title: str
    intro: str
    table: Callable[[Construct], Table]


class Definition(NamedTuple):
    keyword: str
    # A whole statement, which syntax errors show.
    example: str
    # What the value is, for the typeset table of notation.
    meaning: str
    measure: Measure
    clauses: Mapping[str, Clause]
    # Adds the value, every part, and the rows and checks. Vars come before any call for a bound.
    lower: Callable[[Builder, Construct], None]
    # Exactly one clause of each group must be given.
    required: Sequence[Sequence[str]] = ()
    parts: Mapping[str, Part] = {}
    # What each clause is, for an editor.
    explains: Mapping[str, str] = {}
    # What the hidden params and vars that `lower` adds are, for the typeset table of notation.
    auxiliaries: Mapping[str, str] = {}
    # The value is a var and not an expression, so the construct's clauses may name it.
    is_var: bool = False
    # The value and the parts are data unless one of these clauses holds vars. None: never data.
    data_unless: Sequence[str] | None = None
    # The words, such as `integer`, that its declared type may have.
    type_words: tuple[str, ...] = ()
    # It runs along exactly one `periods` index.
    along_periods: bool = False
    advice: Mapping[Topic, str] = {}
    # The hint for each function that cannot take vars, and whose work this construct does.
    replaces: Mapping[str, str] = {}
    chart: Chart | None = None
    section: Section | None = None
    ledger: Ledger | None = None
    # What is used and what is available, if it states a limit that is no bound of its vars.
    limits: Callable[[Construct], Sequence[tuple[Expr, Expr]]] = lambda construct: ()
    # Its place among an editor's suggestions.
    order: int = 100

    @property
    def always_has_vars(self) -> bool:
        return self.data_unless is None
