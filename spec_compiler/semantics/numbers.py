"""Binders over numbers, as in `k in 0..2`. Each runs over a hidden root set."""

from functools import reduce

from spec_compiler.diagnostics import error
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.identity import identity
from spec_compiler.ir.printer import show
from spec_compiler.ir.walk import free_indices, uses
from spec_compiler.semantics.coercion import as_data
from spec_compiler.semantics.context import Context, Typed
from spec_compiler.semantics.scope import Scope, SetSymbol, ValueSymbol
from spec_compiler.syntax.tree import Word


def range_of(
    word: Word, low: Typed, high: Typed, context: Context
) -> tuple[str, list[tuple[x.Comparison, x.Expr]]]:
    """The set's name, and the ends that the index must also be tested against.

    Where an end differs from row to row, the set reaches to its furthest.
    """
    limits: list[tuple[x.Comparison, x.Expr]] = []
    ends = []
    for value, op, furthest in ((low, ">=", "min"), (high, "<=", "max")):
        end = as_data(value, "the end of a range").expr
        if _is_solved(end, context):
            hint = "run over the widest range, and narrow it with `where`"
            raise error("needs-data", end.span, "the end of a range must be data", hint)
        if _reads_own_param(end, context):
            message = "a range of numbers cannot end at the param that is being worked out"
            hint = f"run over the widest range, and add `where {word.text} {op} {show(end)}`"
            raise error("needs-data", end.span, message, hint)
        if free_indices(end):
            limits.append((">=" if op == ">=" else "<=", end))
            end = _over_all_rows(furthest, end, context)
        ends.append(end)
    return _declared(word, d.Interval(low=ends[0], high=ends[1], span=word.span), context), limits


def _is_solved(node: x.Expr, context: Context) -> bool:
    symbols = (e.symbols.get(name) for name in uses(node) if (e := context.scope.find(name)))
    return any(isinstance(s, ValueSymbol) and (s.degree or s.kind == "kpi") for s in symbols)


def _reads_own_param(node: x.Expr | x.Binder, context: Context) -> bool:
    entries = (context.scope.find(name) for name in uses(node))
    return any(entry is not None and entry.may_name_itself for entry in entries)


def _over_all_rows(function: str, end: x.Expr, context: Context) -> x.Expr:
    """The furthest value of an end, at all the rows that can be told before the statement is."""

    def widened(binder: x.Binder) -> x.Binder:
        if isinstance(binder, x.RangeBinder) and _reads_own_param(binder, context):
            return x.SetBinder(indices=(binder.index,), set=binder.index.root, span=binder.span)
        return binder

    rows = reduce(build.joined, context.around)
    known = [
        test
        for test in build.conjuncts(rows.where)
        if not (_is_solved(test, context) or _reads_own_param(test, context))
    ]
    rows = rows.but(binders=tuple(map(widened, rows.binders)), where=build.both(known))
    some = build.has_rows(rows, end.span)
    return build.choose(some, build.over(function, end, rows), build.number(0, end.span))


def _declared(word: Word, source: d.Interval, context: Context) -> str:
    """Binders with the same ends share a set, so one can index what another has declared."""
    owners = (entry.centre for name in uses(source) if (entry := context.scope.find(name)))
    centre = next(filter(None, owners), None)
    key, known = (identity(source.low), identity(source.high)), context.session.range_sets
    scope: Scope | None = context.scope
    while scope is not None:
        if key in scope.ranges:
            return scope.ranges[key].name
        scope = scope.parent
    wish = f"{centre}.range.{word.text}" if centre else f"range.{word.text}"
    name = context.session.range_names.unused(wish, known, context.scope)
    known[name] = SetSymbol(name, (name,), time=False, counts=True, numbers=True)
    context.scope.ranges[key] = d.Set(
        name=name, span=word.span, centre=centre, hidden=True, roots=(name,), source=source
    )
    return name
