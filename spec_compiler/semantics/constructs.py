"""Checking a construct's statement against its definition: the clauses, their vars and units."""

from dataclasses import replace

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.constructs.definition import Definition
from spec_compiler.diagnostics import Label, Span, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir import units
from spec_compiler.ir.build import joined
from spec_compiler.ir.units import Loose, Unit
from spec_compiler.semantics import binders, expressions
from spec_compiler.semantics.coercion import as_data
from spec_compiler.semantics.context import Context, Typed
from spec_compiler.semantics.params import by_word, clause_value
from spec_compiler.semantics.scope import Degree, Entry, ValueSymbol
from spec_compiler.semantics.value_types import DeclaredType, declared_type
from spec_compiler.syntax import tree

Clauses = dict[str, tree.Clause]


def check_construct(entry: Entry, node: tree.Construct, context: Context) -> None:
    definition = CONSTRUCTS[node.keyword.text]
    domain, inner = binders.domain(node.domain, context)
    declared = declared_type(node, context, definition.type_words)
    binary, unit = definition.measure == "binary", declared.unit
    if binary or (definition.measure == "count" and unit is Loose.UNCHECKED):
        unit = units.PURE
    value = ValueSymbol(
        entry.name,
        "var" if definition.is_var else "let",
        domain,
        unit=unit,
        degree=Degree.BINARY if binary else Degree.GENERAL,
        binary=binary,
    )
    entry.publish(value)
    if definition.is_var:
        # Clauses may name vars freely, even their own construct's, so they are checked last.
        _publish_parts(entry, definition, value, domain, unit)
        entry.deferred = lambda: _body(entry, node, value, declared, inner)
    else:
        _body(entry, node, value, declared, inner)


def _body(
    entry: Entry, node: tree.Construct, value: ValueSymbol, declared: DeclaredType, context: Context
) -> None:
    definition = CONSTRUCTS[node.keyword.text]
    clauses = _clauses(node, definition)
    period = _period(node, definition, clauses, value.domain, context)
    inner, inner_context = _pop_binders(definition, clauses, context)

    def checked(word: str) -> Typed:
        clause = definition.clauses[word]
        if period and clause.role == "periods":
            return _among(period, clauses[word], context)
        around = inner_context if clause.inner else context
        if period and clause.some_periods:
            around = around.guarded_by(period)
        found = expressions.number(clause_value(clauses[word]), around)
        if period and clause.role == "steps":
            step, what = (
                context.scope.set(period.root).step,
                f"a step along `{period.root}` and `{word}`",
            )
            units.common(step, period.span, found.unit, found.expr.span, what)
        return found if clause.role == "flow" else as_data(found, f"`{word}`")

    values = dict(zip(clauses, context.session.each(checked, clauses), strict=True))
    quantity, unit = _units(node, definition, values, value.unit)
    if not definition.is_var:
        deciding = [values[word] for word in definition.data_unless or () if word in values]
        has_vars = definition.always_has_vars or any(found.degree for found in deciding)
        value = replace(value, unit=unit, degree=value.degree if has_vars else Degree.DATA)
        entry.publish(value)
        domain = joined(value.domain, inner) if inner else value.domain
        _publish_parts(entry, definition, value, domain, quantity)
    entry.declarations.append(
        d.Construct(
            **entry.header(),
            domain=value.domain,
            unit=units.text(unit) if unit else None,
            quantity_unit=units.text(quantity),
            kind=definition.keyword,
            clauses={word: found.expr for word, found in values.items()},
            inner=inner,
            integer="integer" in declared.words,
        )
    )


def _publish_parts(
    entry: Entry, definition: Definition, value: ValueSymbol, domain: x.Domain, quantity: Unit
) -> None:
    for name, part in definition.parts.items():
        degree = Degree.BINARY if part.binary else Degree.GENERAL
        entry.publish(
            ValueSymbol(
                f"{entry.name}.{name}",
                value.kind,
                domain,
                unit=units.PURE if part.binary else quantity,
                degree=Degree.DATA if value.degree is Degree.DATA else degree,
                binary=part.binary,
            )
        )


def _clauses(node: tree.Construct, definition: Definition) -> Clauses:
    kind, known, clauses = definition.keyword, definition.clauses, by_word(node.clauses)
    for word, clause in clauses.items():
        if word not in known:
            hint = did_you_mean(word, known, f"it takes {listing([*known])}")
            raise error("bad-clause", clause.word.span, f"a `{kind}` has no `{word}`", hint)
        if (needs := known[word].needs) and needs.clause not in clauses:
            raise error("bad-clause", clause.word.span, needs.message, needs.hint)
    for group in definition.required:
        given = [clauses[word].word for word in group if word in clauses]
        if not given:
            message = f"this `{kind}` needs {listing(group, 'or')}"
            raise error("bad-clause", node.name.span, message, f"add `{group[0]} ...`")
        if given[1:]:
            message = f"a `{kind}` takes {listing(group, 'or')}, not both"
            other = Label(given[0].span, "the other")
            raise error("bad-clause", given[1].span, message, "remove one", other)
    return clauses


def _period(
    node: tree.Construct,
    definition: Definition,
    clauses: Clauses,
    domain: x.Domain,
    context: Context,
) -> x.Index | None:
    """The index that the construct runs along, if it or one of its clauses needs one."""
    needing = [f"a `{definition.keyword}`"] if definition.along_periods else []
    needing += [f"`{word}`" for word in clauses if definition.clauses[word].along_periods]
    if not needing:
        return None
    periods = [index for index in domain.indices if context.scope.set(index.root).time]
    if len(periods) != 1:
        raise error(
            "bad-clause",
            node.name.span,
            f"{needing[0]} runs along one `periods` index, and this has {len(periods) or 'none'}",
            "declare time with `periods` and any other index with `set`",
        )
    return periods[0]


def _among(period: x.Index, clause: tree.Clause, context: Context) -> Typed:
    """Checks a clause that names a set of the periods, and gives the test for being in that set."""
    name = clause_value(clause)
    message = f"`{clause.word.text}` takes `{period.root}`, or a subset of it"
    hint = f"declare one with `periods NAME within {period.root} = ...`, and give its name"
    if not isinstance(name, tree.Reference) or name.subscripts:
        raise error("bad-clause", name.span, message, hint)
    periods = context.set(name.name)
    if periods.roots != (period.root,):
        raise error("bad-clause", name.span, message, hint)
    return Typed(x.In(elements=(period,), set=periods.name, span=name.span), sort="bool")


def _pop_binders(
    definition: Definition, clauses: Clauses, context: Context
) -> tuple[x.Domain | None, Context]:
    """Takes out the clause of binders, if any, and gives its domain and the context under it."""
    word = next((word for word in clauses if definition.clauses[word].role == "binders"), None)
    if word is None:
        return None, context
    clause = clauses.pop(word)
    assert isinstance(clause.value, tree.Domain)
    domain, inner = binders.domain(clause.value, context)
    if not domain.indices:
        hint = definition.clauses[word].hint
        raise error("bad-clause", clause.span, f"`{word}` binds no new index", hint)
    return domain, inner


def _units(
    node: tree.Construct, definition: Definition, values: dict[str, Typed], unit: Unit
) -> tuple[Unit, Unit]:
    """The unit of the quantity, and that of the construct's value."""
    kind, is_quantity = definition.keyword, definition.measure == "quantity"
    quantity: Unit = unit if is_quantity else Loose.UNCHECKED
    source: Span = (node.type or node).span
    for word, value in values.items():
        if definition.clauses[word].role in ("flow", "amount"):
            what = f"the quantities of a `{kind}`"
            joint = units.common(quantity, source, value.unit, value.expr.span, what)
            quantity, source = joint, source if joint == quantity else value.expr.span
    declared_at = (node.type or node.name).span
    for word, value in values.items():
        if value.unit is Loose.WRITTEN:
            continue
        match definition.clauses[word].role:
            case "size":
                wanted = units.quotient(quantity, unit)
                units.common(wanted, source, value.unit, value.expr.span, f"a lot and its `{word}`")
            case "rate":
                worth = units.product(value.unit, quantity)
                what = f"`{word}` times the quantity, and the value of the `{kind}`,"
                unit = units.common(unit, declared_at, worth, value.expr.span, what)
            case "worth":
                what = f"`{word}` and the value of the `{kind}`"
                unit = units.common(unit, declared_at, value.unit, value.expr.span, what)
    return quantity, quantity if is_quantity else unit
