"""`cover`.

Gives: supply + shortfall = need (or >= need), and the value penalty * shortfall.
With `ahead N`, the need is summed over the next N periods.
"""

from spec_compiler.constructs.definition import Clause, Definition, Part
from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.declarations import Construct
from spec_compiler.ir.substitution import substitute
from spec_compiler.reformulation import horizon
from spec_compiler.reformulation.builder import Builder, names


def lower(builder: Builder, cover: Construct) -> None:
    given = cover.clauses
    supply = given["supply"]
    if "penalty" in given:
        shortfall = builder.var("shortfall", unit=cover.quantity_unit)
        supply = build.add(supply, shortfall)
        builder.value(build.multiply(given["penalty"], shortfall))
    else:
        builder.absent("shortfall")
        builder.value(builder.number(0))
    need = given.get("exactly") or given["at_least"]
    if "ahead" in given:
        need = _ahead(builder, need, given["ahead"])
    builder.row("need", supply, "==" if "exactly" in given else ">=", need, visible=True)


def _ahead(builder: Builder, need: x.Expr, count: x.Expr) -> x.Expr:
    if not (isinstance(count, x.Number) and count.value >= 0 and count.value.is_integer()):
        whole = build.compare(count, "==", build.call("floor", count))
        sound = build.every(build.compare(count, ">=", 0), whole)
        builder.check("ahead", sound, "`ahead` must be a whole number, 0 or more", span=count.span)
    period = horizon.period_of(builder)
    later, periods = horizon.another(builder, period), horizon.periods_of(builder, period)
    taken = {*names(builder.owner.domain), later.name}
    count = substitute(count, {}, taken)
    if periods == period.root:
        first, last = horizon.shifted(period, builder.number(1)), horizon.shifted(period, count)
        binder = x.RangeBinder(index=later, low=first, high=last, span=count.span)
        coming = x.Domain(binders=(binder,), indices=(later,))
    else:
        so_far = build.restricted(horizon.each(later, periods), build.compare(later, "<=", period))
        counted = build.over("sum", builder.number(1), so_far)
        rank = builder.param("rank", counted, domain=horizon.each(period, periods))
        near = build.compare(rank.but(subscripts=(later,)), "<=", build.add(rank, count))
        coming = build.restricted(
            horizon.each(later, periods), build.compare(later, ">", period), near
        )
    return build.over("sum", substitute(need, {period.name: later}, taken), coming)


DEFINITION = Definition(
    keyword="cover",
    example="cover in_time[t in Week] { supply make[t] exactly demand[t] }",
    meaning="Cost of the shortfall.",
    measure="cost",
    clauses={
        "supply": Clause("flow"),
        "exactly": Clause("flow", some_periods=True),
        "at_least": Clause("flow", some_periods=True),
        "ahead": Clause("count", along_periods=True, some_periods=True),
        "penalty": Clause("rate", some_periods=True),
    },
    explains={
        "supply": "What meets the need.",
        "exactly": "The need, which the supply must equal.",
        "at_least": "The need, which the supply may exceed.",
        "ahead": "Adds the need up over so many coming periods.",
        "penalty": "The price of each unit that is short. Without it, none is allowed.",
    },
    lower=lower,
    required=[["supply"], ["exactly", "at_least"]],
    parts={"shortfall": Part("Need that is not met.")},
    auxiliaries={"rank": "The period's place among those covered."},
    order=6,
)
