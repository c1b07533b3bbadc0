"""The periods that a construct runs along, which may be a subset with gaps."""

from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.substitution import domain_test, fresh_name, substitute
from spec_compiler.ir.walk import descendants
from spec_compiler.reformulation.builder import Builder, names


def period_of(builder: Builder) -> x.Index:
    model = builder.context.model
    return next(index for index in builder.owner.domain.indices if model.set(index.root).time)


def periods_of(builder: Builder, period: x.Index) -> str:
    """The set that the period is drawn from: its root, or a subset of that."""
    for binder in builder.owner.domain.binders:
        if isinstance(binder, x.SetBinder):
            for place, index in enumerate(binder.indices):
                if index.name == period.name:
                    return _set_at(builder.context.model, binder.set, place)
    return period.root


def _set_at(model: Model, name: str, place: int) -> str:
    relation = model.set(name)
    if len(relation.roots) == 1:
        return name
    for outer in relation.within:
        if place < (width := len(model.set(outer).roots)):
            return _set_at(model, outer, place)
        place -= width
    raise AssertionError(f"{name} has too few places")


def another(builder: Builder, period: x.Index) -> x.Index:
    return period.but(name=fresh_name("u", names(builder.owner.domain)))


def each(index: x.Index, periods: str) -> x.Domain:
    binder = x.SetBinder(indices=(index,), set=periods, span=index.span)
    return x.Domain(binders=(binder,), indices=(index,))


def shifted(period: x.Index, steps: x.Expr) -> x.Shift:
    return x.Shift(base=period, steps=steps, root=period.root, span=period.span)


def previous(builder: Builder, period: x.Index) -> x.Shift:
    """The last period before this one that the construct has, or one outside the horizon."""
    domain = builder.owner.domain
    mentions = sum(
        type(node) is x.Index and node.name == period.name
        for node in descendants(domain.but(indices=()))
    )
    alone = [b for b in domain.binders if isinstance(b, x.SetBinder) and b.indices == (period,)]
    if alone and mentions == 1:
        if alone[0].set == period.root:
            return shifted(period, builder.number(-1))
        domain = each(period, alone[0].set)
    earlier = another(builder, period)
    taken = {*names(builder.owner.domain), earlier.name}
    there = [substitute(index, {period.name: earlier}, taken) for index in domain.indices]
    exists = build.both([build.compare(earlier, "<", period), domain_test(domain, there, taken)])
    position = build.choose(exists, x.Ord(member=earlier, span=period.span), builder.number(0))
    last = build.over("max", position, each(earlier, period.root))
    gap = build.subtract(x.Ord(member=period, span=period.span), last)
    return shifted(period, build.negate(builder.param("gap", gap, domain=domain, type="integer")))
