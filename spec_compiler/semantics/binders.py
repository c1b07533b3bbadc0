"""Binders: which names they bind, which select, and the set that each name is a member of."""

from dataclasses import replace

from spec_compiler.diagnostics import Label, SpecError, error
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.semantics import expressions, numbers
from spec_compiler.semantics.context import Context
from spec_compiler.semantics.scope import Use
from spec_compiler.syntax import tree
from spec_compiler.syntax.tree import Word

_SCALAR = x.Domain.model_construct()  # validating it would build a schema on every import


def domain(node: tree.Domain | None, context: Context) -> tuple[x.Domain, Context]:
    """The domain, and the context for what stands under it."""
    if node is None:
        return _SCALAR, context
    written = {word.text for binder in node.binders for word in binder.names}
    outer = context.taken
    binders: list[x.Binder] = []
    tests: list[x.Expr] = []
    for binder in node.binders:
        checked: x.Binder
        if isinstance(binder.source, tree.Interval):
            so_far = x.Domain(binders=tuple(binders), indices=_new(context, outer))
            checked, context, limits = _range(binder, binder.source, context, so_far)
            tests += limits
        else:
            checked, context = _over_set(binder, written, context)
        binders.append(checked)
    where = None
    if node.where is not None:
        written_where = context.but_under(
            x.Domain(binders=tuple(binders), indices=_new(context, outer))
        )
        where = expressions.condition(node.where, written_where)
        context = context.guarded_by(where)
    where = build.both([*tests, where]) if tests else where
    found = x.Domain(binders=tuple(binders), where=where, indices=_new(context, outer))
    return found, context.but_under(found)


def _new(context: Context, outer: set[str]) -> tuple[x.Index, ...]:
    return tuple(index for index in context.indices.values() if index.name not in outer)


def _bind(word: Word, root: str, context: Context) -> tuple[x.Index, Context]:
    if "." in word.text:
        raise error("syntax", word.span, "an index's name has no `.`", "choose a plain name")
    index = x.Index(name=fresh_name(word.text, context.taken), root=root, span=word.span)
    context.session.bound[word.span] = root
    return index, replace(context, indices={**context.indices, word.text: index})


def _over_set(
    binder: tree.Binder, written: set[str], context: Context
) -> tuple[x.SetBinder, Context]:
    symbol = context.set(binder.source)
    if binder.names and len(binder.names) != len(symbol.roots):
        letters = ", ".join(root.rpartition(".")[2].lower() for root in symbol.roots)
        raise error(
            "index-count",
            binder.span,
            f"`{symbol.name}` has {counted(len(symbol.roots), 'place')}, "
            f"but this names {len(binder.names)}",
            f"write `{f'({letters})' if symbol.roots[1:] else letters} in {symbol.name}`",
        )
    indices: list[x.Index] = []
    for place, root in enumerate(symbol.roots):
        if not binder.names:
            letter = "t" if context.scope.set(root).time else root.rpartition(".")[2][0].lower()
            name = fresh_name(letter if letter.isalpha() else "i", context.taken | written)
            indices.append(x.Index(name=name, root=root, span=binder.span))
            context = replace(context, indices={**context.indices, f" {name}": indices[-1]})
        elif (word := binder.names[place]).text in context.indices:
            indices.append(_select(word, root, binder, context))
            context = context.guarded_by(indices[-1])
        else:
            index, context = _bind(word, root, context)
            indices.append(index)
    if symbol.time and symbol.roots == (symbol.name,):
        context = replace(context, whole=context.whole | {indices[0].name})
    return x.SetBinder(indices=tuple(indices), set=symbol.name, span=binder.span), context


def _select(word: Word, root: str, binder: tree.Binder, context: Context) -> x.Index:
    index = context.indices[word.text]
    if len(binder.names) == 1:
        raise _bound_again(word, index)
    if index.root != root:
        raise error(
            "index-type",
            word.span,
            f"this place is a member of `{root}`, but `{word.text}` is a member of `{index.root}`",
            "a name that is already bound selects: check the order, or choose a new name",
            Label(index.span, "bound here"),
        )
    context.session.uses.append(Use(word.span, index.span, word.text))
    return index.but(span=word.span)


def _range(
    binder: tree.Binder, ends: tree.Interval, context: Context, so_far: x.Domain
) -> tuple[x.Binder, Context, list[x.Expr]]:
    """Also gives the conditions that the binder stands for."""
    (word,) = binder.names
    if word.text in context.indices:
        raise _bound_again(word, context.indices[word.text])
    low, high = expressions.pair(ends.low, ends.high, context)
    if low.sort == high.sort == "number":
        root, limits = numbers.range_of(word, low, high, context.but_under(so_far))
        index, context = _bind(word, root, context)
        number = x.Numeral(member=index, span=word.span)
        tests = [build.compare(number, op, end) for op, end in limits]
        return x.SetBinder(indices=(index,), set=root, span=binder.span), context, [*tests]
    if low.root is None or low.root != high.root or not context.scope.set(low.root).time:
        raise error(
            "wrong-type",
            ends.span,
            "a range in a binder runs between two numbers, or two periods of one set",
            "write `k in 0..2`, `u in t - 2..t`, or `t in Week where 2 <= t <= 4`",
        )
    context = context.guarded_by(low.expr)
    index, context = _bind(word, low.root, context.guarded_by(high.expr))
    return x.RangeBinder(index=index, low=low.expr, high=high.expr, span=binder.span), context, []


def _bound_again(word: Word, index: x.Index) -> SpecError:
    return error(
        "bound-again",
        word.span,
        f"`{word.text}` is bound already",
        f"choose another name; to test it, write `where {word.text} in SET`",
        Label(index.span, "bound here"),
    )
