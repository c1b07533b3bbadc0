"""The supply-chain constructs: which clauses each takes, and in what units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, cast

from spec_compiler.diagnostics import Label, Span, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.build import joined
from spec_compiler.semantics import binders, expressions, units
from spec_compiler.semantics.coercion import as_data
from spec_compiler.semantics.context import Context, Typed
from spec_compiler.semantics.params import by_word, clause_value
from spec_compiler.semantics.scope import Degree, Entry, ValueSymbol
from spec_compiler.semantics.units import Loose, Unit
from spec_compiler.semantics.value_types import DeclaredType, declared_type
from spec_compiler.syntax import tree

# A `flow` may hold vars, and the rest are data. A `flow` and an `amount` are in the unit of the
# quantity; a `rate` is the construct's value for each unit of it, and a `size` the reverse.
Role = Literal["flow", "amount", "rate", "size", "count", "binders"]


@dataclass(frozen=True)
class Shape:
    """Of each group in `required`, exactly one clause must be given."""

    clauses: Mapping[str, Role]
    required: tuple[tuple[str, ...], ...] = ()
    parts: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    priced: bool = False


SHAPES = {
    "stock": Shape(
        {
            "opening": "flow",
            "inflow": "flow",
            "outflow": "flow",
            "minimum": "amount",
            "maximum": "amount",
            "backlog": "amount",
            "opening_backlog": "amount",
        },
        parts=("backlog",),
        words=("integer",),
    ),
    "switch": Shape(
        {"quantity": "flow", "minimum": "amount", "maximum": "amount"},
        (("quantity",),),
        words=("binary",),
    ),
    "lots": Shape(
        {"quantity": "flow", "at_least": "flow", "size": "size"},
        (("quantity", "at_least"), ("size",)),
        words=("integer",),
    ),
    "discount": Shape(
        {
            "quantity": "flow",
            "tiers": "binders",
            "from": "amount",
            "upto": "amount",
            "all_units": "rate",
            "incremental": "rate",
            "maximum": "amount",
        },
        (("quantity",), ("tiers",), ("from", "upto"), ("all_units", "incremental")),
        ("chosen", "amount"),
        priced=True,
    ),
    "target": Shape(
        {
            "quantity": "flow",
            "goal": "flow",
            "under": "rate",
            "over": "rate",
            "max_under": "amount",
            "max_over": "amount",
        },
        (("quantity",), ("goal",)),
        ("under", "over"),
        priced=True,
    ),
    "cover": Shape(
        {
            "supply": "flow",
            "exactly": "flow",
            "at_least": "flow",
            "ahead": "count",
            "penalty": "rate",
        },
        (("supply",), ("exactly", "at_least")),
        ("shortfall",),
        priced=True,
    ),
}
_PER_TIER = ("from", "upto", "all_units", "incremental")
_NEEDS = {"max_under": "under", "max_over": "over"}


def check_construct(entry: Entry, node: tree.Construct, context: Context) -> None:
    kind = node.keyword.text
    shape = SHAPES[kind]
    domain, inner = binders.domain(node.domain, context)
    declared = declared_type(node, context, shape.words)
    switch = kind == "switch"
    unit = declared.unit
    if switch or (kind == "lots" and unit is Loose.UNCHECKED):
        unit = units.PURE
    degree = Degree.BINARY if switch else Degree.GENERAL
    value = ValueSymbol(
        entry.name,
        "let" if shape.priced else "var",
        domain,
        unit=unit,
        degree=degree,
        binary=switch,
    )
    entry.publish(value)
    if shape.priced:
        _body(entry, node, value, declared, inner)
        return
    # These are vars, so their clauses may name them, and each other.
    for part in shape.parts:
        entry.publish(replace(value, name=f"{entry.name}.{part}"))
    entry.deferred = lambda: _body(entry, node, value, declared, inner)


def _body(
    entry: Entry, node: tree.Construct, value: ValueSymbol, declared: DeclaredType, context: Context
) -> None:
    kind = cast(d.ConstructKind, node.keyword.text)
    shape, clauses = SHAPES[kind], _clauses(node)
    period = None
    if kind == "stock" or "ahead" in clauses:
        period = _period(node, value.domain, context)
    tiers, in_tier = None, context
    if (listed := clauses.pop("tiers", None)) is not None:
        assert isinstance(listed.value, tree.Domain)
        tiers, in_tier = binders.domain(listed.value, context)
        if not tiers.indices:
            hint = "bind a name for the tier, as in `tiers k in Tier`"
            raise error("bad-clause", listed.span, "`tiers` binds no new index", hint)

    def checked(word: str) -> Typed:
        around = in_tier if word in _PER_TIER else context
        # These stand at some periods only, so a step from the period may well exist.
        if period and (word.startswith("opening") or (kind == "cover" and word != "supply")):
            around = around.guarded_by(period)
        found = expressions.number(clause_value(clauses[word]), around)
        return found if shape.clauses[word] == "flow" else as_data(found, f"`{word}`")

    values = dict(zip(clauses, context.session.each(checked, clauses), strict=True))
    quantity, unit = _units(node, values, value.unit)
    if shape.priced:
        pure = kind == "discount" and values["quantity"].degree is Degree.DATA
        value = replace(value, unit=unit, degree=Degree.DATA if pure else Degree.GENERAL)
        _publish_parts(entry, value, shape, quantity, tiers)
    entry.declarations.append(
        d.Construct(
            **entry.header(),
            domain=value.domain,
            unit=units.text(unit) if unit else None,
            quantity_unit=units.text(quantity),
            kind=kind,
            clauses={word: found.expr for word, found in values.items()},
            tiers=tiers,
            integer="integer" in declared.words,
        )
    )


def _publish_parts(
    entry: Entry, value: ValueSymbol, shape: Shape, quantity: Unit, tiers: x.Domain | None
) -> None:
    entry.publish(value)
    domain = joined(value.domain, tiers) if tiers else value.domain
    for name in shape.parts:
        part = replace(value, name=f"{entry.name}.{name}", domain=domain, unit=quantity)
        if name == "chosen":
            degree = min(value.degree, Degree.BINARY)
            part = replace(part, unit=units.PURE, degree=degree, binary=True)
        entry.publish(part)


def _clauses(node: tree.Construct) -> dict[str, tree.Clause]:
    kind = node.keyword.text
    shape, clauses = SHAPES[kind], by_word(node.clauses)
    for word, clause in clauses.items():
        if word not in shape.clauses:
            hint = did_you_mean(word, shape.clauses, f"it takes {listing([*shape.clauses])}")
            raise error("bad-clause", clause.word.span, f"a `{kind}` has no `{word}`", hint)
        if _NEEDS.get(word, word) not in clauses:
            side = _NEEDS[word]
            message = f"`{word}` limits a side that is forbidden, because it has no price"
            raise error("bad-clause", clause.word.span, message, f"add `{side} PRICE` (0 is fine)")
    for group in shape.required:
        given = [clauses[word].word for word in group if word in clauses]
        if not given:
            message = f"this `{kind}` needs {listing(group, 'or')}"
            raise error("bad-clause", node.name.span, message, f"add `{group[0]} ...`")
        if given[1:]:
            message = f"a `{kind}` takes {listing(group, 'or')}, not both"
            other = Label(given[0].span, "the other")
            raise error("bad-clause", given[1].span, message, "remove one", other)
    return clauses


def _period(node: tree.Construct, domain: x.Domain, context: Context) -> x.Index:
    periods = [index for index in domain.indices if context.scope.set(index.root).time]
    if len(periods) != 1:
        what = "a `stock`" if node.keyword.text == "stock" else "`ahead`"
        raise error(
            "bad-clause",
            node.name.span,
            f"{what} runs along one `periods` index, and this has {len(periods) or 'none'}",
            "declare time with `periods` and any other index with `set`",
        )
    return periods[0]


def _units(node: tree.Construct, values: dict[str, Typed], unit: Unit) -> tuple[Unit, Unit]:
    """The unit of the quantity, and that of the construct's value."""
    kind = node.keyword.text
    roles = SHAPES[kind].clauses
    quantity: Unit = unit if kind == "stock" else Loose.UNCHECKED
    source: Span = (node.type or node).span
    for word, value in values.items():
        if roles[word] in ("flow", "amount"):
            what = f"the quantities of a `{kind}`"
            joint = units.common(quantity, source, value.unit, value.expr.span, what)
            quantity, source = joint, source if joint == quantity else value.expr.span
    declared_at = (node.type or node.name).span
    for word, value in values.items():
        if value.unit is Loose.WRITTEN:
            continue
        if roles[word] == "size":
            wanted = units.quotient(quantity, unit)
            units.common(wanted, source, value.unit, value.expr.span, "a lot and its `size`")
        elif roles[word] == "rate":
            worth = units.product(value.unit, quantity)
            what = f"`{word}` times the quantity, and the value of the `{kind}`,"
            unit = units.common(unit, declared_at, worth, value.expr.span, what)
    return quantity, quantity if kind == "stock" else unit
