"""Checking a call or a reduction against its entry in the tables of functions/."""

from spec_compiler.constructs import replacement
from spec_compiler.diagnostics import SpecError, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.functions import FUNCTIONS, PERIOD_FUNCTIONS, REDUCTIONS, USAGE
from spec_compiler.ir import build, units
from spec_compiler.ir import expressions as x
from spec_compiler.ir.substitution import rebind
from spec_compiler.ir.walk import size
from spec_compiler.limits import Budget
from spec_compiler.semantics import binders, dates, expressions, references
from spec_compiler.semantics.coercion import as_condition, as_number
from spec_compiler.semantics.context import Context, Typed, wrong_type
from spec_compiler.semantics.scope import Degree
from spec_compiler.syntax import tree
from spec_compiler.syntax.tree import Word

_WALKS = 10  # about how often later stages go through each copy of a domain


def call(node: tree.Call, context: Context) -> Typed:
    name, arguments = node.function.text, node.arguments
    if name not in USAGE:
        raise _unknown(node.function, context)
    if name in FUNCTIONS and FUNCTIONS[name].accepts(len(arguments)):
        return _numeric(node, context)
    if len(arguments) != 1:
        raise _misused(node.function)
    if name in REDUCTIONS:
        return _over_whole(node, context)
    if name == "count":
        return Typed(x.Count(set=context.set(arguments[0]).name, span=node.span))
    if name in ("first", "last"):
        return _edge(node, context)
    if name in PERIOD_FUNCTIONS:
        return dates.period_fact(node, context)
    if name in ("ord", "number"):
        value = expressions.check(arguments[0], context)
        if value.root is None:
            raise wrong_type(
                arguments[0].span, "a member", value, f"write `{name}(i)` for an index"
            )
        return Typed((x.Ord if name == "ord" else x.Numeral)(member=value.expr, span=node.span))
    raise _misused(node.function)


def aggregate(node: tree.Aggregate, context: Context) -> Typed:
    name = node.function.text
    if name not in REDUCTIONS and name != "count":
        raise _misused(node.function) if name in USAGE else _unknown(node.function, context)
    domain, inner = binders.domain(node.domain, context)
    if name != "count":
        return _reduce(node, expressions.check(node.body, inner), domain, context)
    # `count(i for i in Item where ...)` counts rows, and `count(a[i] > 0 for ...)` true ones.
    bodies = node.body.elements if isinstance(node.body, tree.Tuple) else (node.body,)
    body = context.session.each(lambda part: expressions.check(part, inner), bodies)[0]
    one = as_number(body).expr if body.sort == "bool" else x.Number(value=1, span=node.span)
    return Typed(x.Aggregate(function="sum", body=one, domain=domain, span=node.span))


def _over_whole(node: tree.Call, context: Context) -> Typed:
    """`sum(make)`, written out over the binders that `make` is declared with."""
    (argument,) = node.arguments
    if not isinstance(argument, tree.Reference) or argument.subscripts:
        raise _misused(node.function)
    symbol = references.value_symbol(argument.name, context)
    if not symbol.domain.indices:
        hint = f"write plain `{argument.name.text}`"
        raise error("index-count", argument.span, f"`{symbol.name}` has no indices", hint)
    budget = Budget(context.session.limits, node.span, "terms in these binders")
    budget.spend(_WALKS * size(symbol.domain))
    domain, _ = rebind(symbol.domain, {}, context.taken)
    body = references.entry_of(symbol, domain.indices, argument.span, context)
    return _reduce(node, body, domain, context)


def _reduce(
    node: tree.Call | tree.Aggregate, body: Typed, domain: x.Domain, context: Context
) -> Typed:
    reduction, span = REDUCTIONS[node.function.text], node.span
    if reduction.extreme and body.root is not None:
        place = build.over(reduction.name, x.Ord(member=body.expr, span=span), domain)
        return _member_at(place.but(span=span), body.root, context)
    body = as_condition(body) if reduction.sort == "bool" else as_number(body)
    if not (reduction.linear or reduction.extreme):
        _no_vars(body, reduction.name)
    result: x.Expr = x.Aggregate(function=reduction.name, body=body.expr, domain=domain, span=span)
    if reduction.name == "mean" and body.degree:
        count = build.over("sum", build.number(1, span), domain)
        result = build.divide(result.but(function="sum"), count)
    degree = Degree.GENERAL if reduction.extreme and body.degree else body.degree
    return Typed(result, body.sort, unit=reduction.unit(body.unit), degree=degree)


def _member_at(place: x.Expr, root: str, context: Context) -> Typed:
    """The member at a position, which is the greatest or the least of some others'."""
    ordered, span = context.scope.set(root), place.span
    if not (ordered.time or ordered.counts):
        hint = "take that of `number(x)` or of `ord(x)`, or declare the set as `periods`"
        raise error("wrong-type", span, f"the members of `{root}` have no order", hint)
    first = x.Edge(end="first", set=root, root=root, span=span)
    steps = build.subtract(place, build.number(1, span))
    return Typed(x.Shift(base=first, steps=steps, root=root, span=span), "member", root)


def _numeric(node: tree.Call, context: Context) -> Typed:
    function = FUNCTIONS[node.function.text]
    given = context.session.each(lambda n: expressions.check(n, context), node.arguments)
    root = next(filter(None, (value.root for value in given)), None)
    if root is not None and function.name in REDUCTIONS:
        members = (
            expressions.subscript(n, context, root, f"`{function.name}`") for n in node.arguments
        )
        places = (x.Ord(member=member, span=member.span) for member in members)
        return _member_at(build.call(function.name, *places).but(span=node.span), root, context)
    values = context.session.each(as_number, given)
    first, unit = values[0].expr, values[0].unit
    for value in values:
        if not function.extreme:
            _no_vars(value, function.name)
        if function.one_unit:
            what = f"the arguments of `{function.name}`"
            unit = units.common(unit, first.span, value.unit, value.expr.span, what)
    arguments = tuple(value.expr for value in values)
    result = x.Call(function=function.name, arguments=arguments, span=node.span)
    degree = Degree.GENERAL if any(value.degree for value in values) else Degree.DATA
    return Typed(result, unit=function.unit(unit), degree=degree)


def _edge(node: tree.Call, context: Context) -> Typed:
    symbol, name = context.set(node.arguments[0]), node.function.text
    if not symbol.time and symbol.roots != (symbol.name,):
        message = f"`{symbol.name}` has no order, so it has no {name} member"
        raise error("wrong-type", node.span, message, f"`{name}` takes periods or a root set")
    root = symbol.roots[0]
    edge = x.Edge(
        end="first" if name == "first" else "last", set=symbol.name, root=root, span=node.span
    )
    return Typed(edge, "member", root)


def _no_vars(value: Typed, name: str) -> None:
    if value.degree is not Degree.DATA:
        hint = (
            replacement(name)
            or "only `sum`, `mean`, `max`, `min` and `abs` take vars; a `kpi` takes any"
        )
        raise error("not-linear", value.expr.span, f"`{name}` of vars is not linear", hint)


def _misused(function: Word) -> SpecError:
    message = f"`{function.text}` cannot take these arguments"
    return error("bad-call", function.span, message, f"write `{USAGE[function.text]}`")


def _unknown(function: Word, context: Context) -> SpecError:
    name = function.text
    theirs = {"card": "count", "len": "count", "avg": "mean", "average": "mean", "quicksum": "sum"}
    hint = did_you_mean(theirs.get(name, name), USAGE, f"there are {listing([*USAGE], most=40)}")
    if context.entry(name):
        hint = f"subscripts go in square brackets: `{name}[...]`"
    return error("bad-call", function.span, f"there is no function `{name}`", hint)
