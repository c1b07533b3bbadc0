"""Moving an expression from under one set of indices to under another."""

from collections.abc import Collection, Container, Mapping, Sequence
from itertools import count
from typing import Any

from spec_compiler.ir.build import both, compare, conjuncts
from spec_compiler.ir.expressions import (
    Aggregate,
    Domain,
    Expr,
    In,
    Index,
    RangeBinder,
    Ref,
    SetBinder,
)
from spec_compiler.ir.walk import free_indices, rebuild, size
from spec_compiler.limits import Budget


def fresh_name(name: str, taken: Collection[str]) -> str:
    if name not in taken:
        return name
    return next(f"{name}{n}" for n in count(2) if f"{name}{n}" not in taken)


class FreshNames:
    """Gives what `fresh_name` would, among names that only grow, without counting from 2 again."""

    def __init__(self, *taken: Container[str]) -> None:
        self._taken = taken
        self._suffixes: dict[str, int] = {}  # the last number that each wish was given

    def unused(self, wish: str, *also_taken: Container[str]) -> str:
        suffix = self._suffixes.get(wish, 1)
        name = wish if suffix == 1 else f"{wish}{suffix}"
        while any(name in names for names in (*self._taken, *also_taken)):
            suffix += 1
            name = f"{wish}{suffix}"
        self._suffixes[wish] = suffix
        return name


def substitute(expr: Expr, values: Mapping[str, Expr], taken: Collection[str]) -> Expr:
    """Put `values` in place of indices. Names bound inside are renamed to avoid `taken`.

    `taken` must hold every name in scope where the result will stand.
    """

    def visit(node: Any) -> Any:
        if type(node) is Index:
            return values.get(node.name, node)
        if type(node) is Aggregate:
            domain, inner = rebind(node.domain, values, taken)
            scope = {*taken, *(index.name for index in domain.indices)}
            return node.but(domain=domain, body=substitute(node.body, inner, scope))
        return rebuild(node, visit)

    result: Expr = visit(expr)
    return result


def rebind(
    domain: Domain, values: Mapping[str, Expr], taken: Collection[str]
) -> tuple[Domain, dict[str, Expr]]:
    """The domain with fresh names for its own indices, and `values` extended by those."""
    scope = {*taken, *(name for value in values.values() for name in free_indices(value))}
    inner = dict(values)

    def renamed(index: Index) -> Index:
        scope.add(name := fresh_name(index.name, scope))
        return index.but(name=name)

    fresh = {index.name: renamed(index) for index in domain.indices}
    inner.update(fresh)
    binders: list[SetBinder | RangeBinder] = []
    indices: dict[str, Index] = {}
    equalities: list[Expr] = []
    for binder in domain.binders:
        if isinstance(binder, RangeBinder):
            index = indices.setdefault(binder.index.name, fresh[binder.index.name])
            low, high = (substitute(end, inner, scope) for end in (binder.low, binder.high))
            binders.append(binder.but(index=index, low=low, high=high))
            continue
        places = []
        for index in binder.indices:
            value = inner.get(index.name, index)
            if index.name in fresh:
                indices.setdefault(index.name, fresh[index.name])
            if not isinstance(value, Index):
                # Only a name can select in a tuple, so `t - 1` goes into the condition.
                stand_in = renamed(index)
                indices[f" {stand_in.name}"] = stand_in
                equalities.append(compare(stand_in, "==", value))
                value = stand_in
            places.append(value)
        binders.append(binder.but(indices=tuple(places)))
    where = domain.where and substitute(domain.where, inner, scope)
    rebound = Domain(
        binders=tuple(binders), where=both([*equalities, where]), indices=tuple(indices.values())
    )
    return rebound, inner


def at(expr: Expr, domain: Domain, subscripts: Sequence[Expr], taken: Collection[str]) -> Expr:
    """An expression of a declaration over `domain`, at one of its entries."""
    names = (index.name for index in domain.indices)
    return substitute(expr, dict(zip(names, subscripts, strict=True)), taken)


def inlined(expr: Expr, domain: Domain, ref: Ref, taken: Collection[str], budget: Budget) -> Expr:
    """`at` the entry that `ref` names. Each copy of a computed subscript is paid for."""
    result = at(expr, domain, ref.subscripts, taken)
    if any(type(subscript) is not Index for subscript in ref.subscripts):
        budget.spend(size(result) - size(expr))
    return result


def domain_test(domain: Domain, subscripts: Sequence[Expr], taken: Collection[str]) -> Expr | None:
    """The condition that `subscripts` are an entry of `domain`, or None if they always are."""
    tests: list[Expr | None] = []
    for binder in domain.binders:
        if isinstance(binder, SetBinder):
            tests.append(In(elements=binder.indices, set=binder.set, span=binder.span))
        else:
            index = binder.index
            tests.append(In(elements=(index,), set=index.root, span=binder.span))
            tests += [compare(index, ">=", binder.low), compare(index, "<=", binder.high)]
    whole = both([*tests, domain.where])
    if whole is None:
        return None
    parts = conjuncts(at(whole, domain, subscripts, taken))
    return both([part for part in parts if not _always(part)])


def _always(test: Expr) -> bool:
    return (
        isinstance(test, In)
        and isinstance(element := test.elements[0], Index)
        and element.root == test.set
    )
