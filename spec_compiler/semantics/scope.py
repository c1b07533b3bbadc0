"""The names of a scenario. A declaration is checked when it is first needed, so order is free."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal, NamedTuple, TypedDict, TypeVar

from spec_compiler.constructs import advice
from spec_compiler.diagnostics import Diagnostic, Label, Span, SpecError, error
from spec_compiler.ir.declarations import Decl, Set, ValueType
from spec_compiler.ir.expressions import Domain, Expr
from spec_compiler.ir.substitution import FreshNames
from spec_compiler.ir.tables import folded
from spec_compiler.ir.units import Loose, Unit
from spec_compiler.limits import Limits
from spec_compiler.syntax import tree

A = TypeVar("A")
B = TypeVar("B")


class Degree(IntEnum):
    """Which vars an expression holds. Only a product of two GENERAL ones is not linear."""

    DATA = 0
    BINARY = 1
    GENERAL = 2


@dataclass(frozen=True)
class SetSymbol:
    name: str
    roots: tuple[str, ...]
    time: bool
    counts: bool = False  # a range of whole numbers, so its members have an order
    members: frozenset[str] | None = None  # of a root set, where the spec lists them
    step: Unit = Loose.UNCHECKED  # of a root set of periods
    numbers: bool = False  # made for a binder such as `k in 0..2`, whose index is a number


@dataclass(frozen=True)
class ValueSymbol:
    name: str
    kind: Literal["param", "var", "let", "kpi"]
    domain: Domain
    type: ValueType = "number"
    root: str | None = None
    unit: Unit = Loose.UNCHECKED
    degree: Degree = Degree.DATA
    binary: bool = False
    default: Expr | None = None  # of a var, outside its binders


Symbol = SetSymbol | ValueSymbol


class Reported(Exception):
    """Stops the checking of something that rests on an error that is reported already."""


class Use(NamedTuple):
    """A place where a name is written, and what it means there."""

    span: Span
    declared: Span
    name: str


class Header(TypedDict):
    name: str
    span: Span
    doc: str
    centre: str | None


@dataclass(eq=False)
class Entry:
    """A named statement. A construct has several symbols: its value and its parts."""

    name: str
    statement: tree.Named
    centre: str | None
    doc: str
    scope: "Scope"
    symbols: dict[str, Symbol] = field(default_factory=dict)
    declarations: list[Decl] = field(default_factory=list)
    state: Literal["waiting", "checking", "checked"] = "waiting"
    deferred: Callable[[], None] | None = None  # checks that no other entry waits for
    may_name_itself: bool = False  # in the part that is being checked
    is_followed: bool = False  # an objective that another ranks after
    rank: int = 0

    def publish(self, symbol: Symbol) -> None:
        self.symbols[symbol.name] = symbol

    def header(self, suffix: str = "") -> Header:
        """The fields that name the statement's declaration. `suffix` goes after its name."""
        span = self.statement.name.span
        return Header(name=self.name + suffix, span=span, doc=self.doc, centre=self.centre)


@dataclass
class Session:
    """What all the scopes of one spec share."""

    check: Callable[[Entry], None]
    limits: Limits
    diagnostics: list[Diagnostic]
    complete: bool = True
    units: dict[str, Span] = field(default_factory=dict)
    centres: dict[str, tree.Block] = field(default_factory=dict)
    scenarios: dict[str, "Scope"] = field(default_factory=dict)
    uses: list[Use] = field(default_factory=list)
    bound: dict[Span, str] = field(default_factory=dict)  # the root set of each index
    range_sets: dict[str, SetSymbol] = field(default_factory=dict)
    range_names: FreshNames = field(default_factory=FreshNames)
    under_way: list[Entry] = field(default_factory=list)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except SpecError as fault:
            self.diagnostics += fault.diagnostics
        except Reported:
            pass

    def each(self, check: Callable[[A], B], items: Iterable[A]) -> list[B]:
        """Check every item, so that one's error does not hide the next one's."""
        results: list[B] = []
        failed = False
        for item in items:
            try:
                results.append(check(item))
            except SpecError as fault:
                self.diagnostics += fault.diagnostics
                failed = True
            except Reported:
                failed = True
        if failed:
            raise Reported
        return results

    def resolve(self, entry: Entry, asked: Span) -> None:
        if entry.state == "checking" and not (
            entry.may_name_itself and entry is self.under_way[-1]
        ):
            ring = [*self.under_way[self.under_way.index(entry) :], entry]
            hint = "nothing can be defined by itself: use a var and a constraint, or "
            hint += advice("recurrence")
            raise cycle([e.name for e in ring], asked, hint)
        if entry.state == "waiting":
            entry.state = "checking"
            self.under_way.append(entry)
            with self.reporting():
                self.check(entry)
            self.under_way.pop()
            entry.state = "checked"


def cycle(names: list[str], span: Span, hint: str) -> SpecError:
    shown = names if len(names) < 12 else [*names[:5], "...", *names[-5:]]
    return error("cycle", span, f"`{names[0]}` depends on itself: {' -> '.join(shown)}", hint)


def duplicate(what: str, again: Span, first: Span, hint: str = "remove one of them") -> SpecError:
    return error("duplicate", again, f"{what} twice", hint, Label(first, "first here"))


@dataclass(eq=False)
class Scope:
    name: str
    session: Session
    parent: "Scope | None" = None
    entries: dict[str, Entry] = field(default_factory=dict)  # a construct's parts too
    dropped: dict[str, Span] = field(default_factory=dict)
    # Tables have names of their own. These are by centre and folded name.
    tables: dict[tuple[str | None, str], tree.Table] = field(default_factory=dict)

    # The sets that binders over numbers run over, by the identity of their ends.
    ranges: dict[Hashable, Set] = field(default_factory=dict)

    def table(self, name: str, centre: str | None) -> tree.Table | None:
        found = self.tables.get((centre, folded(name))) or self.tables.get((None, folded(name)))
        return found or (self.parent.table(name, centre) if self.parent else None)

    def find(self, name: str) -> Entry | None:
        if name in self.entries:
            return self.entries[name]
        found = self.parent.find(name) if self.parent else None
        return None if found is None or found.name in self.dropped else found

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.find(name) is not None

    def visible(self) -> dict[str, Entry]:
        inherited = self.parent.visible() if self.parent else {}
        return {n: e for n, e in inherited.items() if e.name not in self.dropped} | self.entries

    def local_entries(self) -> list[Entry]:
        """The entries that this scope declares, without the inherited ones."""
        return list(dict.fromkeys(self.entries.values()))

    def set(self, name: str) -> SetSymbol:
        """A set that has been checked."""
        scope: Scope | None = self
        while scope is not None:
            if name in scope.entries:
                symbol = scope.entries[name].symbols[name]
                assert isinstance(symbol, SetSymbol)
                return symbol
            if name in self.session.range_sets:
                return self.session.range_sets[name]
            scope = scope.parent
        raise KeyError(name)
