"""Built-in functions and reductions."""

from fractions import Fraction
from typing import cast, get_args

from spec_compiler.diagnostics import SpecError, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir import expressions as x
from spec_compiler.ir.substitution import rebind
from spec_compiler.ir.walk import size
from spec_compiler.limits import Budget
from spec_compiler.semantics import binders, expressions, references, units
from spec_compiler.semantics.coercion import as_condition, as_number
from spec_compiler.semantics.context import Context, Typed, wrong_type
from spec_compiler.semantics.scope import Degree
from spec_compiler.syntax import tree
from spec_compiler.syntax.tree import Word

REDUCTIONS: tuple[str, ...] = get_args(x.Reduction)
USAGE = {
    **{name: f"{name}(x[i] for i in Item)` or `{name}(x)" for name in REDUCTIONS},
    **{name: f"{name}(a, b)` or `{name}(x[i] for i in Item)" for name in ("min", "max")},
    **{name: f"{name}(a)" for name in ("abs", "sqrt", "floor", "ceil")},
    **{name: f"{name}(Week)" for name in ("first", "last")},
    "round": "round(a)` or `round(a, 2)",
    "count": "count(Item)",
    "ord": "ord(t)",
}
_WALKS = 10  # about how often later stages go through each copy of a domain


def call(node: tree.Call, context: Context) -> Typed:
    name, arguments = node.function.text, node.arguments
    if name not in USAGE:
        raise _unknown(node.function, context)
    if (name in ("min", "max") and len(arguments) > 1) or (name, len(arguments)) == ("round", 2):
        return _numeric(node, context)
    if len(arguments) != 1:
        raise _misused(node.function)
    if name in REDUCTIONS:
        return _over_whole(node, context)
    if name == "count":
        return Typed(x.Count(set=context.set(arguments[0]).name, span=node.span))
    if name in ("first", "last"):
        return _edge(node, context)
    if name == "ord":
        value = expressions.check(arguments[0], context)
        if value.root is None:
            raise wrong_type(arguments[0].span, "a member", value, "write `ord(i)` for an index")
        return Typed(x.Ord(member=value.expr, span=node.span))
    return _numeric(node, context)


def aggregate(node: tree.Aggregate, context: Context) -> Typed:
    name = node.function.text
    if name not in REDUCTIONS and name != "count":
        raise _misused(node.function) if name in USAGE else _unknown(node.function, context)
    domain, inner = binders.domain(node.domain, context)
    if name != "count":
        return _reduce(node, expressions.check(node.body, inner), domain)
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
    return _reduce(
        node, references.entry_of(symbol, domain.indices, argument.span, context), domain
    )


def _reduce(node: tree.Call | tree.Aggregate, body: Typed, domain: x.Domain) -> Typed:
    name = cast(x.Reduction, node.function.text)
    body = as_condition(body) if name in ("any", "all") else as_number(body)
    if name != "sum":
        _no_vars(body, node.function)
    unit = body.unit
    if name in ("variance", "pvariance", "cv"):
        unit = units.power(unit, Fraction(0 if name == "cv" else 2))
    result = x.Aggregate(function=name, body=body.expr, domain=domain, span=node.span)
    return Typed(result, body.sort, unit=unit, degree=body.degree)


def _numeric(node: tree.Call, context: Context) -> Typed:
    name = cast(x.Function, node.function.text)
    values = context.session.each(lambda n: expressions.number(n, context), node.arguments)
    first, unit = values[0].expr, values[0].unit
    for value in values:
        _no_vars(value, node.function)
        if name in ("min", "max"):
            what = f"the arguments of `{name}`"
            unit = units.common(unit, first.span, value.unit, value.expr.span, what)
    if name == "sqrt":
        unit = units.power(unit, Fraction(1, 2))
    arguments = tuple(value.expr for value in values)
    return Typed(x.Call(function=name, arguments=arguments, span=node.span), unit=unit)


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


def _no_vars(value: Typed, function: Word) -> None:
    if value.degree is not Degree.DATA:
        hints = {
            "abs": "use a `target`, whose `.under` and `.over` add up to the distance",
            "max": "declare a var, and constrain it to be >= each of these",
            "min": "declare a var, and constrain it to be <= each of these",
            "ceil": "use `lots` with `at_least`",
            "mean": "write `sum(...) / count(...)`",
        }
        hint = hints.get(function.text, "in the model only `sum` takes vars; a `kpi` takes any")
        raise error("not-linear", value.expr.span, f"`{function.text}` of vars is not linear", hint)


def _misused(function: Word) -> SpecError:
    message = f"`{function.text}` cannot take these arguments"
    return error("bad-call", function.span, message, f"write `{USAGE[function.text]}`")


def _unknown(function: Word, context: Context) -> SpecError:
    name = function.text
    theirs = {"card": "count", "len": "count", "avg": "mean", "average": "mean", "quicksum": "sum"}
    hint = did_you_mean(theirs.get(name, name), USAGE, f"there are {listing([*USAGE], most=30)}")
    if context.entry(name):
        hint = f"subscripts go in square brackets: `{name}[...]`"
    return error("bad-call", function.span, f"there is no function `{name}`", hint)
