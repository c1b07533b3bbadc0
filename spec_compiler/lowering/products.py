"""A binary times a bounded var, made linear exactly.

Takes: b * x, with b binary and L <= x <= U.
Gives: a var z, with L b <= z <= U b and x - U (1 - b) <= z <= x - L (1 - b).

Each pair of vars gets one z, over just the entries that the model multiplies, wherever it does.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.identity import identity
from spec_compiler.ir.substitution import domain_test, fresh_name
from spec_compiler.ir.walk import descendants, rebuild
from spec_compiler.lowering.factoring import factor_long_products, linear_fields
from spec_compiler.reformulation.bounds import big_m, bound
from spec_compiler.reformulation.builder import Builder, Context, Relation, entry, names
from spec_compiler.reformulation.expansion import is_product, multiplied_out


@dataclass
class _Product:
    """Every use of one pair of vars: the two references, and the rows at which it stands."""

    owner: d.Decl
    uses: list[tuple[x.Ref, x.Ref, x.Domain]] = field(default_factory=list)
    name: str = ""
    places: list[int] = field(default_factory=list)  # the subscripts that index z


def linearise(context: Context) -> None:
    factor_long_products(context)
    pending = []
    for owner in context.model.named.values():
        for made in context.made_for(owner):
            fields = linear_fields(made)
            if fields and _has_product(made):
                builder, taken = Builder(context, owner), names(made.domain)
                expanded = {f: multiplied_out(builder, getattr(made, f), taken) for f in fields}
                context.core[made.name] = made.but(**expanded)
                pending.append((owner, made.name))
    # A round takes the innermost products, so b1 * b2 * x needs two.
    while products := _innermost(context, pending):
        for product in products.values():
            _declare(Builder(context, product.owner), product)
        for _, name in pending:
            context.core[name] = _replaced(context.core[name], products)
        pending = [(owner, name) for owner, name in pending if _has_product(context.core[name])]


def _has_product(declaration: d.Decl) -> bool:
    return any(map(is_product, descendants(declaration)))


def _pair(node: Any) -> tuple[x.Ref, x.Ref] | None:
    if is_product(node) and isinstance(node.left, x.Ref) and isinstance(node.right, x.Ref):
        return node.left, node.right
    return None


def _innermost(
    context: Context, pending: list[tuple[d.Decl, str]]
) -> dict[tuple[str, str], _Product]:
    products: dict[tuple[str, str], _Product] = {}

    def visit(node: x.Expr, rows: x.Domain, owner: d.Decl) -> None:
        match node:
            case x.Arithmetic() if pair := _pair(node):
                key = (pair[0].name, pair[1].name)
                products.setdefault(key, _Product(owner)).uses.append((*pair, rows))
            case x.Arithmetic():
                visit(node.left, rows, owner)
                visit(node.right, rows, owner)
            case x.Add():
                for term in node.terms:
                    visit(term, rows, owner)
            case x.Aggregate():
                visit(node.body, build.joined(rows, node.domain), owner)
            case x.If():
                visit(node.then, build.restricted(rows, node.condition), owner)
                visit(node.otherwise, build.restricted(rows, build.denial(node.condition)), owner)
            case x.Fallback():
                domain = context.get(node.ref.name).domain
                if inside := domain_test(domain, node.ref.subscripts, names(rows)):
                    visit(node.otherwise, build.restricted(rows, build.denial(inside)), owner)
                else:
                    visit(node.otherwise, rows, owner)

    for owner, name in pending:
        made = context.core[name]
        for side in linear_fields(made):
            visit(getattr(made, side), made.domain, owner)
    return products


def _declare(builder: Builder, product: _Product) -> None:
    binary, other, _ = product.uses[0]
    context, span = builder.context, binary.span
    keys = [(*use[1].subscripts, *use[0].subscripts) for use in product.uses]
    # A subscript that every use repeats needs no index of its own.
    columns = [tuple(identity(key[place]) for key in keys) for place in range(len(keys[0]))]
    product.places = sorted({columns.index(column) for column in columns})
    indices: dict[int, x.Index] = {}
    for place in product.places:
        first = keys[0][place]
        name = first.name if isinstance(first, x.Index) else "u"
        name = fresh_name(name, [index.name for index in indices.values()])
        indices[place] = x.Index(name=name, root=x.root_of(first) or "", span=span)
    subscripts = tuple(indices[columns.index(column)] for column in columns)
    value = other.but(subscripts=subscripts[: len(other.subscripts)])
    on = binary.but(subscripts=subscripts[len(other.subscripts) :])

    short = binary.name.removeprefix(f"{builder.owner.centre}.")
    product.name = context.unused_name(f"{other.name}.times.{short}")
    domain = x.Domain()
    if indices:
        used = _used_entries(builder, product, keys, tuple(indices.values()))
        binder = x.SetBinder(indices=tuple(indices.values()), set=used.name, span=span)
        domain = x.Domain(binders=(binder,), indices=binder.indices)
    low = big_m(builder, bound(builder, value, "lower", names(domain)))
    high = big_m(builder, bound(builder, value, "upper", names(domain)))
    zero, off = builder.number(0), build.subtract(builder.number(1), on)
    factor = context.get(other.name)
    var = d.Var(
        **builder.header("product", name=product.name, domain=domain),
        product=True,
        type="binary" if isinstance(factor, d.Var) and factor.type == "binary" else "continuous",
        lower=build.call("min", low, zero),
        upper=build.call("max", high, zero),
    )
    z = entry(builder.keep(var))

    def row(part: str, op: Relation, right: x.Expr) -> None:
        builder.row(part, z, op, right, name=context.unused_name(f"{z.name}.{part}"), domain=domain)

    row("off_high", "<=", build.multiply(high, on))
    if not build.is_number(low, 0):
        row("off_low", ">=", build.multiply(low, on))
    row("on_high", "<=", build.subtract(value, build.multiply(low, off)))
    row("on_low", ">=", build.subtract(value, build.multiply(high, off)))


def _used_entries(
    builder: Builder,
    product: _Product,
    keys: list[tuple[x.Expr, ...]],
    indices: tuple[x.Index, ...],
) -> d.Set:
    parts: dict[Hashable, d.Comprehension] = {}
    for key, (ref, _, rows) in zip(keys, product.uses, strict=True):
        elements = tuple(key[place] for place in product.places)
        if not rows.binders:  # a computed set needs a binder, even for one written member
            binder = x.SetBinder(indices=indices[:1], set=indices[0].root, span=ref.span)
            chosen = build.compare(indices[0], "==", elements[0])
            rows = build.restricted(rows.but(binders=(binder,), indices=indices[:1]), chosen)
        part = d.Comprehension(elements=elements, domain=rows, span=ref.span)
        parts.setdefault(identity(part), part)
    roots = tuple(index.root for index in indices)
    name = builder.context.unused_name(f"{product.name}.used")
    return builder.keep(
        d.Set(
            **builder.header("used", name=name, domain=x.Domain()),
            roots=roots,
            within=roots,
            source=d.Union(parts=tuple(parts.values()), span=builder.owner.span),
        )
    )


def _replaced(node: Any, products: dict[tuple[str, str], _Product]) -> Any:
    if (pair := _pair(node)) is None:
        return rebuild(node, lambda child: _replaced(child, products))
    product = products[pair[0].name, pair[1].name]
    key = (*pair[1].subscripts, *pair[0].subscripts)
    subscripts = tuple(key[place] for place in product.places)
    return x.Ref(name=product.name, subscripts=subscripts, variable=True, span=node.span)
