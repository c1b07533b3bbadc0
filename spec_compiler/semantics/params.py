"""`param` and `receive`, and a scenario's change to one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from spec_compiler.diagnostics import SpecError, error
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir import units
from spec_compiler.ir.tables import FromTable
from spec_compiler.ir.walk import uses
from spec_compiler.semantics import binders, expressions, literals, reads
from spec_compiler.semantics.coercion import as_condition, as_data, as_number
from spec_compiler.semantics.context import Context, Typed, wrong_type
from spec_compiler.semantics.scope import Entry, Reported, ValueSymbol, duplicate
from spec_compiler.semantics.value_types import declared_type
from spec_compiler.syntax import tree

_TYPES: tuple[d.ValueType, ...] = ("integer", "bool", "text")


def check_param(entry: Entry, node: tree.Param, context: Context) -> None:
    received = node.keyword.text == "receive"
    if received:
        if context.centre is None or not _is_formula(node):
            message = "`receive` stands in a centre, and takes a formula"
            hint = "write `receive NAME[...] = other_centre.NAME[...]`, or use `param`"
            raise error("misplaced", node.keyword.span, message, hint)
        context = replace(context, mode="receive")
    domain, inner = binders.domain(node.domain, context)
    declared = declared_type(node, context, _TYPES)
    plain: d.ValueType = "member" if declared.set else "number"
    value_type = next((word for word in _TYPES if word in declared.words), plain)
    root = declared.set.roots[0] if declared.set else None
    symbol = ValueSymbol(entry.name, "param", domain, value_type, root, declared.unit)
    entry.publish(symbol)
    found = None
    if _is_formula(node):
        assert node.source is not None and not isinstance(node.source, tree.From)
        found = _formula(entry, node, node.source, symbol, inner)
        if node.type is None:
            entry.publish(symbol := replace(symbol, type=found.sort, root=found.root))
    entry.declarations.append(
        d.Param(
            **entry.header(),
            **_modifiers(node, symbol, inner),
            domain=domain,
            unit=units.text(declared.unit),
            type=symbol.type,
            root=symbol.root,
            member_of=declared.set.name if declared.set else symbol.root,
            source=_source(node, symbol, inner, found),
            received=received,
        )
    )


def _formula(
    entry: Entry, node: tree.Param, source: tree.Expr, symbol: ValueSymbol, context: Context
) -> Typed:
    """It may read the param's other entries, which are numbers unless it declares a type."""
    entry.may_name_itself = bool(symbol.domain.indices)
    try:
        found = expressions.check(source, context, symbol.root)
        if node.type is None and found.sort != "number" and entry.name in uses(found.expr):
            message = f"`{entry.name}` reads itself, so it must declare its type"
            raise error(
                "wrong-type", node.name.span, message, f"add `: {found.root or found.sort}`"
            )
    except (SpecError, Reported):
        if node.type is None:  # its type is unknown, so what rests on it must stop too
            del entry.symbols[entry.name]
        raise
    finally:
        entry.may_name_itself = False
    return found


def check_override(node: tree.Param, target: Entry, context: Context) -> d.Param:
    """A scenario's `param` for a name that exists: the entries it reaches, and their values."""
    symbol = target.symbols.get(target.name)
    if not isinstance(symbol, ValueSymbol) or not target.declarations:
        raise Reported
    (original,) = target.declarations
    assert isinstance(original, d.Param)
    if node.keyword.text == "receive":
        context = replace(context, mode="receive")
    domain, inner = binders.domain(node.domain, context)
    if node.domain is None:
        domain = symbol.domain
    roots = [index.root for index in symbol.domain.indices]
    if [index.root for index in domain.indices] != roots:
        message = f"`{target.name}` is indexed [{', '.join(roots)}], and its change must be too"
        hint = "bind the same indices, and narrow them with `where`"
        raise error("index-type", node.name.span, message, hint)
    declared = declared_type(node, context, _TYPES)
    if node.type is not None:
        owner = target.statement.name.span
        units.common(symbol.unit, owner, declared.unit, node.type.span, "a param and its change")
    symbol = replace(symbol, domain=domain)
    return original.but(
        **{"lower": None, "upper": None, "default": None} | _modifiers(node, symbol, inner),
        domain=domain,
        source=_source(node, symbol, inner, None),
        received=node.keyword.text == "receive",
        span=node.name.span,
    )


def by_word(clauses: Iterable[tree.Clause]) -> dict[str, tree.Clause]:
    found: dict[str, tree.Clause] = {}
    for clause in clauses:
        first = found.setdefault(clause.word.text, clause)
        if first is not clause:
            word = clause.word
            hint = "join them with `+`" if word.text.endswith("flow") else "keep one of them"
            raise duplicate(f"`{word.text}` is given", word.span, first.word.span, hint)
    return found


def clause_value(clause: tree.Clause) -> tree.Expr:
    assert not isinstance(clause.value, tree.Domain)
    return clause.value


def _is_formula(node: tree.Param) -> bool:
    return not isinstance(node.source, tree.From | tree.Braces | tree.List | None)


def _modifiers(node: tree.Param, symbol: ValueSymbol, context: Context) -> dict[str, Any]:
    def checked(clause: tree.Clause) -> tuple[str, x.Expr]:
        field = {">=": "lower", "<=": "upper", "default": "default"}[clause.word.text]
        if field != "default" and symbol.type not in ("number", "integer"):
            raise error("wrong-type", clause.span, "only a number has bounds", "use a `check`")
        value = expressions.check(clause_value(clause), context, symbol.root)
        what = "default" if field == "default" else "bound"
        return field, _conformed(value, symbol, node, what)

    return dict(context.session.each(checked, by_word(node.modifiers).values()))


def _source(
    node: tree.Param, symbol: ValueSymbol, context: Context, found: Typed | None
) -> FromTable | d.Inline | d.Formula:
    source = node.source
    if source is None:
        if "default" in by_word(node.modifiers):
            return d.Inline(entries=(), span=node.span)
        hint = "add `from TABLE`, `= VALUE` or `default VALUE`"
        raise error("no-source", node.name.span, f"`{symbol.name}` has no values", hint)
    if isinstance(source, tree.From):
        return reads.param_table(source, symbol, context)
    if isinstance(source, tree.Braces | tree.List):
        return literals.inline(source, symbol, context)
    value = found or expressions.check(source, context, symbol.root)
    expr = _conformed(value, symbol, node, "value")
    if not symbol.domain.indices and isinstance(expr, x.Number | x.Truth | x.Text | x.Member):
        # A written-out scalar is data like any literal, and so stays out of generated code.
        written = expr.key if isinstance(expr, x.Member) else expr.value
        return d.Inline(entries=(d.Entry(keys=(), value=written, span=expr.span),), span=expr.span)
    return d.Formula(expr=expr, span=source.span)


def _conformed(value: Typed, symbol: ValueSymbol, node: tree.Param, what: str) -> x.Expr:
    as_data(value, f"a param's {what}", "declare it with `let`, or with `kpi` if it only reports")
    if symbol.type in ("number", "integer"):
        owner = node.type or node
        return expressions.fitted(as_number(value), symbol.unit, owner, f"a param and its {what}")
    if symbol.type == "bool":
        if isinstance(value.expr, x.Number) and value.expr.value in (0, 1):
            return x.Truth(value=bool(value.expr.value), span=value.expr.span)
        return as_condition(value).expr
    if (value.sort, value.root) != (symbol.type, symbol.root):
        wanted = f"a member of `{symbol.root}`" if symbol.root else "a text"
        raise wrong_type(value.expr.span, wanted, value, f"that is the type of `{symbol.name}`")
    return value.expr
