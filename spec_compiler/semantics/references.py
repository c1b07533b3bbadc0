"""Names in expressions, with their subscripts and their `else`."""

from collections.abc import Sequence

from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import counted, did_you_mean
from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.printer import show
from spec_compiler.ir.substitution import at
from spec_compiler.semantics import expressions
from spec_compiler.semantics.context import Context, Sort, Typed
from spec_compiler.semantics.scope import Degree, Reported, SetSymbol, Use, ValueSymbol
from spec_compiler.syntax import tree
from spec_compiler.syntax.tree import Word


def reference(
    node: tree.Reference, context: Context, root: str | None = None, has_else: bool = False
) -> Typed:
    name = node.name.text
    if name in context.indices and not node.subscripts:
        index = context.indices[name]
        context.session.uses.append(Use(node.span, index.span, name))
        member = x.Index(name=index.name, root=index.root, span=node.span)
        if root != index.root and context.scope.set(index.root).numbers:
            return Typed(x.Numeral(member=member, span=node.span))
        return Typed(member, "member", index.root)
    if context.entry(name) is None:
        if name.partition(".")[0] in context.session.scenarios and "." in name:
            return _outcome(node, context)
        if root is not None and name in (context.scope.set(root).members or ()):
            hint = f'in an expression a member is quoted: "{name}"'
            raise error("unknown-name", node.span, f"there is no name `{name}`", hint)
    symbol = value_symbol(node.name, context)
    roots = [index.root for index in symbol.domain.indices]
    keys = subscripts(node.subscripts, roots, name, node.span, context)
    value = entry_of(symbol, keys, node.span, context)
    if has_else:
        return value
    for key in keys:
        _check_horizon(key, node, context)
    if symbol.default is None:
        return value
    assert isinstance(value.expr, x.Ref)
    # Outside the horizon the bare reference stays, to fail as it should.
    otherwise = _defaulted(symbol, value.expr, value.expr, context)
    return value._replace(expr=x.Fallback(ref=value.expr, otherwise=otherwise, span=node.span))


def _defaulted(symbol: ValueSymbol, ref: x.Ref, beyond: x.Expr, context: Context) -> x.Expr:
    """What a var is where it has no entry: its `default`, or `beyond` outside the horizon."""
    if symbol.default is None:
        return beyond
    inside = [
        x.In(elements=(key,), set=index.root, span=key.span)
        for key, index in zip(ref.subscripts, symbol.domain.indices, strict=True)
        if not isinstance(key, x.Index | x.Member | x.Edge | x.Ref)
    ]
    default = at(symbol.default, symbol.domain, ref.subscripts, context.taken)
    return build.choose(build.both(inside), default, beyond)


def value_symbol(word: Word, context: Context) -> ValueSymbol:
    symbol = context.symbol(word)
    if isinstance(symbol, SetSymbol):
        hint = f"bind a member with `x in {word.text}`, or take `count({word.text})`"
        raise error("wrong-type", word.span, f"`{word.text}` is a set, not a value", hint)
    if symbol.kind == "kpi" and context.mode not in ("kpi", "expect"):
        message = f"`{word.text}` is a KPI, which is known only after solving"
        raise error("needs-data", word.span, message, "declare it with `let` or `param`")
    if context.mode == "receive" and symbol.degree and symbol.name.startswith(f"{context.centre}."):
        message = f"`{word.text}` is not solved yet when this centre receives its instructions"
        raise error("needs-data", word.span, message, "name a var of another centre")
    return symbol


def entry_of(symbol: ValueSymbol, keys: tuple[x.Expr, ...], span: Span, context: Context) -> Typed:
    degree = symbol.degree if context.mode == "model" else Degree.DATA
    ref = x.Ref(
        name=symbol.name, subscripts=keys, variable=bool(degree), root=symbol.root, span=span
    )
    sort: Sort = "number" if symbol.type == "integer" else symbol.type
    return Typed(ref, sort, symbol.root, symbol.unit, degree, symbol.binary)


def subscripts(
    nodes: Sequence[tree.Expr], roots: Sequence[str], name: str, span: Span, context: Context
) -> tuple[x.Expr, ...]:
    shape = f"{name}[{', '.join(roots)}]"
    if len(nodes) != len(roots):
        takes, has = counted(len(roots), "index", "indices"), len(nodes) or "none"
        hint = f"it is indexed `{shape}`" if roots else f"write plain `{name}`"
        if not nodes:
            hint += f"; `sum({name})` is the total of all its entries"
        raise error("index-count", span, f"`{name}` takes {takes}, but has {has} here", hint)
    _check_order(nodes, roots, name, span, context)
    return tuple(
        context.session.each(
            lambda place: expressions.subscript(place[0], context, place[1], f"`{name}`"),
            zip(nodes, roots, strict=True),
        )
    )


def _check_order(
    nodes: Sequence[tree.Expr], roots: Sequence[str], name: str, span: Span, context: Context
) -> None:
    """One message for indices that are right but for their order."""
    given: list[tuple[str, tree.Expr]] = []
    for node in nodes:
        head = node.operands[0] if isinstance(node, tree.Add) else node
        if not (isinstance(head, tree.Reference) and head.name.text in context.indices):
            return
        given.append((context.indices[head.name.text].root, node))
    found = [root for root, _ in given]
    if found == list(roots) or sorted(found) != sorted(roots):
        return
    ordered = []
    for root in roots:
        _, node = given.pop([r for r, _ in given].index(root))
        ordered.append(show(expressions.check(node, context).expr))
    raise error(
        "index-type",
        span,
        f"the indices of `{name}` are swapped: it takes {', '.join(roots)}",
        f"write them in the order `{', '.join(ordered)}`",
    )


def _check_horizon(key: x.Expr, node: tree.Reference, context: Context) -> None:
    if not (isinstance(key, x.Shift) and isinstance(key.base, x.Index)):
        return
    if isinstance(key.steps, x.Number) and key.steps.value and key.base.name in context.whole:
        end, op = ("first", ">") if key.steps.value < 0 else ("last", "<")
        raise error(
            "outside-horizon",
            key.span,
            f"`{show(key)}` lies outside `{key.root}` in the {end} period",
            f"say what to use there, as in `({node.name.text}[...] else 0)`, "
            f"or add `where {show(key)} {op}= {end}({key.root})`",
        )


def fallback(node: tree.Fallback, context: Context) -> Typed:
    target = node.value
    value = (
        reference(target, context, has_else=True) if isinstance(target, tree.Reference) else None
    )
    if value is None or not isinstance(value.expr, x.Ref):
        raise error(
            "wrong-type",
            target.span,
            "`else` must follow one reference to a param, var or let",
            "put the brackets round that reference alone: `cost * (x[t - 1] else 0)`",
        )
    ref = value.expr
    otherwise = expressions.check(node.otherwise, context.guarded_by(ref), value.root)
    first, second = expressions.alternatives(value, otherwise, "a reference and its `else`")
    if first.sort != value.sort:  # a bool with `else 0`
        if not (isinstance(second.expr, x.Number) and second.expr.value in (0, 1)):
            hint = "write `else true` or `else false`"
            raise error("wrong-type", second.expr.span, f"`{ref.name}` is a bool", hint)
        test = x.Truth(value=bool(second.expr.value), span=second.expr.span)
        return value._replace(expr=x.Fallback(ref=ref, otherwise=test, span=node.span))
    entry = context.scope.find(ref.name)
    symbol = entry and entry.symbols[ref.name]
    assert isinstance(symbol, ValueSymbol)
    beyond = _defaulted(symbol, ref, second.expr, context)
    return first._replace(expr=x.Fallback(ref=ref, otherwise=beyond, span=node.span))


def _outcome(node: tree.Reference, context: Context) -> Typed:
    scenario, _, name = node.name.text.partition(".")
    if context.mode != "expect":
        message = f"only an `expect` can name a figure of the scenario `{scenario}`"
        hint = f"to keep what `{name}` can reach, rank it: `maximize {name}: ...` and "
        hint += "`then minimize ...`; for any other figure, put its value in a param"
        if context.mode != "model":
            hint = "to set scenarios side by side, use `scm compare`, or an `expect`"
        raise error("misplaced", node.span, message, hint)
    scope = context.session.scenarios[scenario]
    entry = scope.find(name)
    if entry is None:
        hint = did_you_mean(name, scope.visible(), "name one of its scalars")
        raise error("unknown-name", node.span, f"the scenario `{scenario}` has no `{name}`", hint)
    context.session.uses.append(Use(node.name.span, entry.statement.name.span, name))
    symbol = entry.symbols.get(name)
    if symbol is None:
        raise Reported
    if (
        isinstance(symbol, SetSymbol)
        or symbol.domain.indices
        or node.subscripts
        or symbol.type not in ("number", "integer")
    ):
        hint = "give the figure a scalar `kpi`, and name that"
        raise error("wrong-type", node.span, "only another scenario's scalars can be named", hint)
    return Typed(x.ScenarioValue(scenario=scenario, name=name, span=node.span), unit=symbol.unit)
