"""`set` and `periods`."""

import re
from dataclasses import replace

from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir import units
from spec_compiler.ir.tables import FromTables
from spec_compiler.semantics import binders, expressions, reads, references
from spec_compiler.semantics.coercion import as_data, as_number, check_member, written_key
from spec_compiler.semantics.context import Context, wrong_type
from spec_compiler.semantics.scope import Entry, SetSymbol, duplicate
from spec_compiler.semantics.value_types import step_unit
from spec_compiler.syntax import tree

# A period's number and its year, such as 11.2026, 011.2026 or 2026.011, which is no fraction.
WITH_YEAR = r"^(0?[0-9]{1,2}\.(19|20)[0-9]{2}|(19|20)[0-9]{2}\.0?[0-5][0-9])$"
_Source = FromTables | d.Inline | d.Interval | d.DateRange


def check_set(entry: Entry, node: tree.Set, context: Context) -> None:
    within = context.session.each(context.set, node.within)
    roots = tuple(root for outer in within for root in outer.roots)
    names = tuple(outer.name for outer in within)
    periods = node.keyword.text == "periods"
    union = None
    if isinstance(node.source, tree.Comprehension | tree.Union):
        if roots:
            entry.publish(_symbol(entry.name, roots, context))
        union, roots = _union(node.source, roots, entry.name, context)
        names = names or roots
    symbol = SetSymbol(entry.name, (entry.name,), periods, isinstance(node.source, tree.Interval))
    if roots:
        symbol = _symbol(entry.name, roots, context)
        if periods and not symbol.time:
            message = "`periods` can lie only within one other set of periods"
            raise error("wrong-type", node.keyword.span, message, "declare it with `set`")
    entry.publish(symbol)
    if node.step is not None:
        if roots or not periods:
            message = "only a root set of periods has a unit, which is that of a step"
            raise error("misplaced", node.step.span, message, "remove it")
        entry.publish(symbol := replace(symbol, step=step_unit(node.step, context)))
    source = union or _source(node, symbol, context)
    if node.by is not None and not isinstance(source, d.DateRange):
        raise reads.misplaced_by([node.by.word])
    if not roots:
        counts = isinstance(source, d.Interval)
        entry.publish(replace(symbol, counts=counts, members=_members(source)))
    entry.declarations.append(
        d.Set(
            **entry.header(),
            roots=symbol.roots,
            within=names,
            time=symbol.time,
            unit=units.text(symbol.step),
            source=source,
        )
    )


def _symbol(name: str, roots: tuple[str, ...], context: Context) -> SetSymbol:
    return SetSymbol(name, roots, len(roots) == 1 and context.scope.set(roots[0]).time)


def _members(source: _Source | d.Union) -> frozenset[str] | None:
    match source:
        case d.Inline():
            return frozenset(str(entry.keys[0]) for entry in source.entries)
        case d.Interval(low=x.Number(value=low), high=x.Number(value=high)):
            if low.is_integer() and high.is_integer() and high - low < 10_000:
                return frozenset(map(str, range(int(low), int(high) + 1)))
    return None


def _source(node: tree.Set, symbol: SetSymbol, context: Context) -> _Source:
    source = node.source
    if isinstance(source, tree.From):
        return reads.set_tables(source, symbol, context)
    if isinstance(source, tree.Interval) and len(symbol.roots) == 1:
        return _range(source, node.by, symbol, context)
    if isinstance(source, tree.Braces):
        seen: dict[tuple[str, ...], Span] = {}
        entries = context.session.each(lambda i: _entry(i, symbol, seen, context), source.items)
        return d.Inline(entries=tuple(entries), span=source.span)
    hint = "write `{a, b}`, `1..4`, `{i for i in Item where ...}` or `from TABLE`"
    raise error("bad-literal", source.span, "this does not list the members of a set", hint)


def _range(
    node: tree.Interval, by: tree.Phrase | None, symbol: SetSymbol, context: Context
) -> d.Interval | d.DateRange:
    ends = context.session.each(lambda end: expressions.check(end, context), (node.low, node.high))
    if all(end.sort != "text" for end in ends):
        low, high = context.session.each(
            lambda end: as_data(as_number(end), "the end of a range").expr, ends
        )
        return d.Interval(low=low, high=high, span=node.span)
    for end in ends:
        if end.sort != "text":
            hint = 'quote both ends, as in `"2026-03".."2026-06"`, or name a `text` param'
            raise wrong_type(end.expr.span, "a date", end, hint)
    if not symbol.time:
        raise error("wrong-type", node.span, "dates make periods", "declare it with `periods`")
    if by is not None and symbol.roots != (symbol.name,):
        raise reads.misplaced_by([by.word])
    unit = reads.period_unit(by.values[0]) if by else None
    return d.DateRange(low=ends[0].expr, high=ends[1].expr, by=unit, span=node.span)


def _entry(
    item: tree.Expr | tree.Pair,
    symbol: SetSymbol,
    seen: dict[tuple[str, ...], Span],
    context: Context,
) -> d.Entry:
    parts = item.elements if isinstance(item, tree.Tuple) else (item,)
    is_root = symbol.roots == (symbol.name,)
    if len(parts) != len(symbol.roots):
        message = f"each member of `{symbol.name}` has {counted(len(symbol.roots), 'place')}"
        hint = f"declare a relation as `set {symbol.name} within A * B = {{(a, b)}}`"
        raise error("index-count", item.span, message, hint)
    keys = []
    for part, root in zip(parts, symbol.roots, strict=True):
        key = written_key(part, bare_names=True)
        if not key:
            hint = 'write a name, a number or a quoted text, such as "M8-nut"'
            raise error("bad-literal", part.span, "this is not a member", hint)
        if not is_root:
            check_member(key, root, part.span, context)
        elif symbol.time and re.fullmatch(r"-?\d*\.\d+", key) and not re.match(WITH_YEAR, key):
            raise fractional_period(key, part.span)
        keys.append(key)
    if (first := seen.setdefault(tuple(keys), item.span)) is not item.span:
        raise duplicate(f"`{', '.join(keys)}` is listed", item.span, first)
    return d.Entry(keys=tuple(keys), span=item.span)


def fractional_period(key: str, span: Span) -> SpecError:
    hint = "number periods with whole numbers, or name them, as in 2014-H2"
    return error("bad-value", span, f"the period `{key}` is not a whole number", hint)


def _union(
    node: tree.Comprehension | tree.Union, roots: tuple[str, ...], name: str, context: Context
) -> tuple[d.Union, tuple[str, ...]]:
    parts = []
    for part in node.parts if isinstance(node, tree.Union) else (node,):
        if isinstance(part, tree.Reference):
            parts.append(_whole_set(part, roots, name, context))
            roots = tuple(index.root for index in parts[-1].domain.indices)
            continue
        if not isinstance(part, tree.Comprehension):
            hint = "write each part as a set's name, or as `{i for i in SET where ...}`"
            raise error(
                "bad-literal", part.span, "`union` joins named and computed sets only", hint
            )
        domain, inner = binders.domain(part.domain, context)
        written = part.element.elements if isinstance(part.element, tree.Tuple) else (part.element,)
        roots = roots or tuple(_root(element, inner) for element in written)
        elements = references.subscripts(written, roots, name, part.element.span, inner)
        parts.append(d.Comprehension(elements=elements, domain=domain, span=part.span))
    return d.Union(parts=tuple(parts), span=node.span), roots


def _whole_set(
    node: tree.Reference, roots: tuple[str, ...], name: str, context: Context
) -> d.Comprehension:
    binder = tree.Binder(node.span, (), node)
    domain, _ = binders.domain(tree.Domain(node.span, (binder,), None), context)
    own = tuple(index.root for index in domain.indices)
    if roots and own != roots:
        theirs, ours = (" * ".join(places) for places in (own, roots))
        message = f"`{node.name.text}` lies within {theirs}, and `{name}` within {ours}"
        raise error("index-type", node.span, message, "`union` joins subsets of the same root sets")
    return d.Comprehension(elements=domain.indices, domain=domain, span=node.span)


def _root(element: tree.Expr, context: Context) -> str:
    value = expressions.check(element, context)
    if value.root is None:
        raise wrong_type(element.span, "a member", value, "a computed set holds others' members")
    return value.root
