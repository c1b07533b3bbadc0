"""The order in which to run a domain's binders, so that no product is made only to be filtered.

The plan needs no data. Binders and memberships (`where (p, d) in Lane`) are all relations to
join, and an equality (`where family[i] == f`) is one more key to join on.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TypeAlias

from spec_compiler.ir.build import compare, conjuncts
from spec_compiler.ir.expressions import (
    Add,
    Aggregate,
    Arithmetic,
    Call,
    Compare,
    Domain,
    Expr,
    In,
    Index,
    Member,
    Number,
    Numeral,
    Ord,
    PeriodFact,
    RangeBinder,
    Ref,
    Shift,
)
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.ir.walk import descendants, free_indices, uses


@dataclass(frozen=True)
class Scan:
    """Join the rows so far with the tuples of `set`.

    `places` names each place of a tuple. Those in `new` are bound by this step; the rest have
    stand-in names. A tuple matches a row where each pair in `keys` is equal: the first of a pair
    is in terms of `places`, the second in terms of the indices bound earlier.

    A key may read a param entry that does not exist, at a row that the rest of the `where` rules
    out. So keys must be evaluated leniently, as unknown and not as an error.
    """

    set: str
    places: tuple[Index, ...]
    new: tuple[Index, ...]
    keys: tuple[tuple[Expr, Expr], ...]


@dataclass(frozen=True)
class Test:
    """Keep the rows where the condition holds."""

    condition: Expr


Step: TypeAlias = Scan | RangeBinder | Test


@dataclass(frozen=True)
class Plan:
    """After the steps, `rest` is what is left of the `where`, to be tested in order."""

    steps: tuple[Step, ...]
    rest: tuple[Expr, ...]


@dataclass(frozen=True, eq=False)
class _Relation:
    set: str
    elements: tuple[Expr, ...]
    is_binder: bool


def plan(domain: Domain, taken: Collection[str] = (), unfinished: Collection[str] = ()) -> Plan:
    """Orders the binders. An index that is not in `domain.indices` counts as bound already.

    `unfinished` are the params whose own formula the domain stands in. No key reads them, since a
    key is worked out for every row, also for those that the `where` keeps from closing a loop.
    """
    return _Planner(domain, taken, unfinished).run()


class _Planner:
    def __init__(self, domain: Domain, taken: Collection[str], unfinished: Collection[str]) -> None:
        self.unfinished = unfinished
        self.unbound = {index.name for index in domain.indices}
        self.taken = {*taken, *(n.name for n in descendants(domain) if type(n) is Index)}
        self.steps: list[Step] = []
        self.rest: list[Expr] = []
        self.pending: list[_Relation | RangeBinder] = [
            b if isinstance(b, RangeBinder) else _Relation(b.set, b.indices, is_binder=True)
            for b in domain.binders
        ]
        self.written = conjuncts(domain.where)
        for condition in self.written:
            if isinstance(condition, In) and self._joins(condition):
                self.pending.append(_Relation(condition.set, condition.elements, is_binder=False))
            else:
                self.rest.append(condition)

    def _joins(self, test: In) -> bool:
        binds = any(type(e) is Index and e.name in self.unbound for e in test.elements)
        return binds and all(map(self._can_be_key, test.elements))

    def _can_be_key(self, expr: Expr) -> bool:
        return _is_key(expr) and not any(name in self.unfinished for name in uses(expr))

    def run(self) -> Plan:
        self._test_what_cannot_fail()
        while self.pending:
            item = min(self.pending, key=self._cost)
            self.pending = [other for other in self.pending if other is not item]
            if isinstance(item, RangeBinder):
                self._range(item)
            else:
                self._relation(item)
            self._test_what_cannot_fail()
        return Plan(tuple(self.steps), tuple(self.rest))

    def _ready(self, expr: Expr) -> bool:
        return not free_indices(expr) & self.unbound

    def _new_names(self, relation: _Relation) -> set[str]:
        return {e.name for e in relation.elements if type(e) is Index} & self.unbound

    def _cost(self, item: _Relation | RangeBinder) -> int:
        """Filters come first, then joins, then products; ties keep the written order."""
        if isinstance(item, RangeBinder):
            ready = item is self.pending[0] and self._ready(item.low) and self._ready(item.high)
            return 2 if ready else 9
        if not all(type(e) is Index or self._ready(e) for e in item.elements):
            return 9
        new = self._new_names(item)
        if not new:
            return 0
        if any(map(self._ready, item.elements)) or self._equalities(new):
            return 1
        # A set that something else can reach by a join waits for that.
        if len(item.elements) > 1:
            return 3
        if not item.is_binder:
            return 4
        computed = [e for r in self.pending if isinstance(r, _Relation) for e in r.elements]
        return 5 if any(type(e) is not Index and free_indices(e) & new for e in computed) else 6

    def _equalities(self, new: set[str]) -> list[tuple[Expr, Expr, Expr]]:
        """Each (condition, side over `new`, side that is bound) that can serve as a key."""
        found: list[tuple[Expr, Expr, Expr]] = []
        for test in self.rest:
            if not (isinstance(test, Compare) and test.op == "==" and not test.tolerant):
                continue
            for scanned, probe in ((test.left, test.right), (test.right, test.left)):
                names = free_indices(scanned)
                linked = names and names <= new and free_indices(probe) and self._ready(probe)
                if linked and self._can_be_key(scanned) and self._can_be_key(probe):
                    found.append((test, scanned, probe))
        return found

    def _relation(self, relation: _Relation) -> None:
        elements, span = relation.elements, relation.elements[0].span
        names = self._new_names(relation)
        if not names:
            test = In(elements=elements, set=relation.set, span=span)
            if _can_fail(test):
                # It goes back to its place, where it may guard the conditions after it.
                waiting = set(map(id, self.rest))
                self.rest = [
                    other
                    for other in self.written
                    if id(other) in waiting or getattr(other, "elements", None) is elements
                ]
            elif getattr(elements[0], "root", None) != relation.set or type(elements[0]) is Shift:
                self.steps.append(Test(test))
            return
        places: list[Index] = []
        new: dict[str, Index] = {}
        keys: list[tuple[Expr, Expr]] = []
        repeats: list[Test] = []
        for element in elements:
            if type(element) is Index and element.name in names and element.name not in new:
                places.append(new.setdefault(element.name, element))
                continue
            assert isinstance(element, Index | Member | Ref | Shift) and element.root is not None
            name = fresh_name(element.name if type(element) is Index else "key", self.taken)
            self.taken.add(name)
            places.append(place := Index(name=name, root=element.root, span=span))
            if type(element) is Index and element.name in names:
                new[name] = place
                repeats.append(Test(compare(place, "==", element)))
            else:
                keys.append((place, element))
        for test_used, scanned, probe in self._equalities(names):
            keys.append((scanned, probe))
            self.rest = [other for other in self.rest if other is not test_used]
        self.steps.append(Scan(relation.set, tuple(places), tuple(new.values()), tuple(keys)))
        self.steps += repeats
        self.unbound -= names

    def _range(self, binder: RangeBinder) -> None:
        if _can_fail(binder.low) or _can_fail(binder.high):
            # The `where` may be what keeps the ends of the range defined.
            while self.rest and self._ready(self.rest[0]):
                self.steps.append(Test(self.rest.pop(0)))
        if binder.index.name in self.unbound:
            self.steps.append(binder)
            self.unbound.discard(binder.index.name)
        else:
            self.steps.append(Test(compare(binder.index, ">=", binder.low)))
            self.steps.append(Test(compare(binder.index, "<=", binder.high)))

    def _test_what_cannot_fail(self) -> None:
        waiting = []
        for condition in self.rest:
            if self._ready(condition) and not _can_fail(condition):
                self.steps.append(Test(condition))
            else:
                waiting.append(condition)
        self.rest = waiting


def _can_fail(expr: Expr) -> bool:
    fallible = (Ref, Arithmetic, Call, Aggregate, Numeral, PeriodFact)
    return any(type(node) in fallible for node in descendants(expr))


def _is_key(expr: Expr) -> bool:
    """Whether a missing param entry is the only way for an expression to fail."""
    match expr:
        case Index() | Member() | Number():
            return True
        case Ref():
            return all(map(_is_key, expr.subscripts))
        case Shift():
            return type(expr.base) is Index and _is_key(expr.steps)
        case Ord():
            return type(expr.member) is Index
        case Add():
            return all(map(_is_key, expr.terms))
        case _:
            return False
