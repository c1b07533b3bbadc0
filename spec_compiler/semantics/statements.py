"""Vars, lets, KPIs, checks, constraints, objectives and expectations."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Literal, cast

from spec_compiler.diagnostics import error, warning
from spec_compiler.ir import build, units
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.declarations import PARTS
from spec_compiler.ir.units import Loose
from spec_compiler.semantics import binders, conditions, expressions, literals, references
from spec_compiler.semantics.coercion import as_number
from spec_compiler.semantics.context import Context, Typed
from spec_compiler.semantics.params import by_word, clause_value
from spec_compiler.semantics.scope import Degree, Entry, ValueSymbol
from spec_compiler.semantics.value_types import declared_type
from spec_compiler.syntax import tree


def check_var(entry: Entry, node: tree.Var, context: Context) -> None:
    domain, inner = binders.domain(node.domain, context)
    declared = declared_type(node, context, ("integer", "binary", "free"))
    binary = "binary" in declared.words
    degree = Degree.BINARY if binary else Degree.GENERAL
    symbol = ValueSymbol(
        entry.name, "var", domain, unit=declared.unit, degree=degree, binary=binary
    )
    entry.publish(symbol)

    def bound(clause: tree.Clause) -> tuple[str, x.Expr]:
        what = "default" if clause.word.text == "default" else "bound"
        value = expressions.data(clause_value(clause), inner, f"a {what}")
        if what == "default" and not domain.indices:
            message = "a var's `default` is its value outside its binders, and this has none"
            raise error("misplaced", clause.word.span, message, "remove it")
        if what == "default" and binary and literals.constant(clause_value(clause)) not in (0, 1):
            raise error("bad-value", clause.span, "a binary's `default` is 0 or 1", "write one")
        fitted = expressions.fitted(
            value, declared.unit, node.type or node, f"a var and its {what}"
        )
        return clause.word.text, fitted

    bounds = dict(context.session.each(bound, by_word(node.modifiers).values()))
    entry.publish(replace(symbol, default=bounds.get("default")))
    lowest = build.number(-math.inf if "free" in declared.words else 0, node.name.span)
    entry.declarations.append(
        d.Var(
            **entry.header(),
            domain=domain,
            unit=None if binary else units.text(declared.unit),
            type="binary" if binary else "integer" if "integer" in declared.words else "continuous",
            lower=bounds.get(">=", lowest),
            upper=bounds.get("<="),
        )
    )


def check_definition(entry: Entry, node: tree.Definition, context: Context) -> None:
    is_kpi = node.keyword.text == "kpi"
    domain, inner = binders.domain(node.domain, replace(context, mode="kpi") if is_kpi else context)
    declared = declared_type(node, context, ("bool", "%") if is_kpi else ())
    symbol = ValueSymbol(entry.name, "kpi" if is_kpi else "let", domain, unit=declared.unit)
    if not is_kpi:
        entry.publish(symbol)
    value = expressions.check(node.value, inner)
    if not is_kpi or (node.type is not None and "bool" not in declared.words):
        value = as_number(value)
    what = f"`{entry.name}` and its value"
    unit = units.common(declared.unit, (node.type or node).span, value.unit, node.value.span, what)
    entry.publish(replace(symbol, type=value.sort, root=value.root, unit=unit, degree=value.degree))
    header, text = entry.header(), units.text(unit)
    entry.declarations.append(
        d.Kpi(
            **header,
            domain=domain,
            unit=text,
            expr=value.expr,
            type=value.sort,
            percent="%" in declared.words,
        )
        if is_kpi
        else d.Let(**header, domain=domain, unit=text, expr=value.expr)
    )


def check_check(entry: Entry, node: tree.Check, context: Context) -> None:
    domain, inner = binders.domain(node.domain, context)
    condition = expressions.condition(node.condition, inner)
    message = node.message.value if node.message else ""
    entry.declarations.append(
        d.Check(**entry.header(), domain=domain, condition=condition, message=message)
    )


def check_constraint(entry: Entry, node: tree.Constraint, context: Context) -> None:
    domain, inner = binders.domain(node.domain, context)
    if node.trigger and _is_literal(node.relation):
        first = _trigger(node.trigger, inner)
        second = _trigger(
            node.relation, inner, "`implies` must lead to a comparison, or one binary var"
        )
        entry.declarations.append(
            d.Constraint(**entry.header(), domain=domain, left=first, op="<=", right=second)
        )
        return
    relation = _relation(node.relation, inner)
    trigger = _trigger(node.trigger, inner) if node.trigger else None
    sides = context.session.each(lambda n: expressions.number(n, inner), relation.operands)
    ops = [cast(Literal["<=", ">=", "=="], op.text) for op in relation.ops]
    ends = [""] if len(ops) == 1 else [".low", ".high"] if ops[0] == "<=" else [".high", ".low"]
    for end, op, (left, right) in zip(ends, ops, pairwise(sides), strict=True):
        units.common(left.unit, left.expr.span, right.unit, right.expr.span, "the two sides")
        entry.declarations.append(
            d.Constraint(
                **entry.header(end),
                origin=entry.name if end else None,
                domain=domain,
                left=left.expr,
                op=op,
                right=right.expr,
                trigger=trigger,
            )
        )


def _relation(node: tree.Expr, context: Context) -> tree.Compare:
    while isinstance(node, tree.Group):
        node = node.inner
    if not isinstance(node, tree.Compare):
        hint = "write `A <= B`, `A >= B`, `A == B` or `LOW <= A <= HIGH`"
        if isinstance(node, tree.Logic):
            hint = "write one constraint for each; for either-or, use a binary with `implies`"
        elif isinstance(node, tree.Conditional):
            hint = "use `where` in the binders, or put the `if ... then ... else ...` in brackets"
        else:
            expressions.check(node, context)
        raise error("bad-constraint", node.span, "a constraint must be one comparison", hint)
    for op in node.ops:
        if op.text in ("<", ">"):
            hint = f"write `{op.text}=`; for whole numbers, move the limit by 1"
            raise error(
                "bad-constraint", op.span, f"a solver cannot hold a strict `{op.text}`", hint
            )
        if op.text == "!=":
            hint = "let a binary choose between `<=` and `>=`, with `implies`"
            raise error("bad-constraint", op.span, "a solver cannot hold `!=`", hint)
    if [op.text for op in node.ops[1:]] not in ([], [node.ops[0].text.replace("==", "")]):
        hint = "write `LOW <= A <= HIGH`, or several constraints"
        raise error("bad-constraint", node.ops[-1].span, "this chain is not a range", hint)
    return node


def _is_literal(node: tree.Expr) -> bool:
    """Whether it has the form of one binary, or of its denial."""
    if isinstance(node, tree.Group):
        return _is_literal(node.inner)
    if isinstance(node, tree.Unary):
        return node.op.text == "not"
    return isinstance(node, tree.Reference | tree.Fallback)


def _trigger(
    node: tree.Expr, context: Context, message: str = "`implies` must follow one binary var"
) -> x.Expr:
    """An expression that is 1 where the constraint is to hold, and 0 elsewhere."""
    if isinstance(node, tree.Group):
        return _trigger(node.inner, context, message)
    if isinstance(node, tree.Unary) and node.op.text == "not":
        return build.subtract(build.number(1, node.span), _trigger(node.operand, context, message))
    has_else = isinstance(node, tree.Fallback) and literals.constant(node.otherwise) in (0, 1)
    target = node.value if isinstance(node, tree.Fallback) and has_else else node
    if isinstance(target, tree.Reference):
        value = expressions.check(node, context)
        if references.reference(target, context, has_else=True).binary:
            return value.expr
    hint = "write `open[d] implies ...` or `not open[d] implies ...`; for data, use `where`"
    raise error("bad-constraint", node.span, message, hint)


def check_objective(entry: Entry, node: tree.Objective, context: Context) -> None:
    span, scalar = node.name.span, x.Domain()
    names = [entry.name, *(f"{entry.name}.{part}" for part in objective_parts(node, entry.centre))]
    for name in names:
        entry.publish(ValueSymbol(name, "let", scalar, degree=Degree.GENERAL))
    written = {word: clause_value(clause) for word, clause in by_word(node.parts).items()}
    written = written if node.value is None else {"local": node.value}
    checked = context.session.each(lambda n: expressions.number(n, context), written.values())
    values = dict(zip(written, checked, strict=True))
    unit: units.Unit = Loose.UNCHECKED
    for value in checked:
        what = "the parts of an objective"
        unit = units.common(unit, checked[0].expr.span, value.unit, value.expr.span, what)
    for name in names:
        entry.publish(ValueSymbol(name, "let", scalar, unit=unit, degree=Degree.GENERAL))
    for part in objective_parts(node, entry.centre):
        expr = values.get(part, Typed(build.number(0, span))).expr
        header = entry.header(f".{part}")
        header["doc"] = ""
        entry.declarations.append(
            d.Let(**header, unit=units.text(unit), origin=entry.name, expr=expr, part=True)
        )
    refs = [x.Ref(name=name, variable=True, span=span) for name in names[1:]]
    total = build.add(*refs) if refs else checked[0].expr
    sense: d.Sense = "maximize" if node.keyword.text.startswith("max") else "minimize"
    within = _allowance(entry, node.within, unit, context) if node.within else None
    header, text = entry.header(), units.text(unit)
    if entry.is_followed:
        rank = d.Rank(place=entry.rank, sense=sense, within=within)
        entry.declarations.append(d.Let(**header, unit=text, expr=total, rank=rank))
        return
    entry.declarations.append(d.Objective(**header, unit=text, sense=sense, expr=total))
    if within is not None:
        message = f"nothing ranks after `{entry.name}`, so its `within` has no effect"
        hint = "add `then minimize ...`; to stop near the optimum, set `option gap`"
        context.session.diagnostics.append(warning("unused", within.span, message, hint))


def _allowance(entry: Entry, node: tree.Expr, unit: units.Unit, context: Context) -> x.Expr:
    """An objective's `within`, where its own name is data: its optimum."""
    usual = entry.symbols[entry.name]
    entry.publish(ValueSymbol(entry.name, "param", x.Domain(), unit=unit))
    entry.may_name_itself = True
    try:
        value = expressions.data(node, context, "`within`")
    finally:
        entry.publish(usual)
    return expressions.fitted(value, unit, entry.statement, "an objective and its `within`")


def objective_parts(node: tree.Objective, centre: str | None) -> tuple[str, ...]:
    return PARTS if centre is not None or node.value is None else ()


def check_expect(node: tree.Expect, context: Context) -> d.Expect:
    domain, inner = binders.domain(node.domain, replace(context, mode="expect"))
    condition = None
    if node.within is not None:
        if not isinstance(node.condition, tree.Compare):
            hint = "write `expect A == B within TOLERANCE`"
            raise error("misplaced", node.within.span, "`within` must follow a comparison", hint)
        within = expressions.number(node.within, inner)
        condition = conditions.comparison(node.condition, inner, within).expr
    elif node.condition is not None:
        condition = expressions.condition(node.condition, inner)
    name = f"expect at {node.span.place}"
    return d.Expect(name=name, span=node.span, domain=domain, condition=condition)
