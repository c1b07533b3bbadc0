"""`stock`.

Gives: level - backlog = previous level - previous backlog + inflow - outflow,
       minimum <= level <= maximum, 0 <= backlog <= its limit,
       backlog <= previous backlog + outflow, so that a backlog cannot invent goods.
In that row a negative opening counts as a backlog, and a negative outflow that is data as 0.
"""

from spec_compiler.constructs.definition import Chart, Clause, Definition, Ledger, Part, Series
from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.declarations import Construct, VarType
from spec_compiler.ir.walk import has_vars
from spec_compiler.reformulation import horizon
from spec_compiler.reformulation.builder import Builder
from spec_compiler.reformulation.positive_part import positive_part


def lower(builder: Builder, stock: Construct) -> None:
    given, zero = stock.clauses, builder.number(0)
    kind: VarType = "integer" if stock.integer else "continuous"
    level = builder.var(type=kind, lower=given.get("minimum"), upper=given.get("maximum"))
    if "backlog" in given:
        limit = None if build.is_number(given["backlog"], float("inf")) else given["backlog"]
        backlog = builder.var("backlog", type=kind, upper=limit, unit=stock.unit)
    else:
        backlog = builder.absent("backlog")
    period = horizon.period_of(builder)
    before = horizon.previous(builder, period)

    def carried(entry: x.Ref, opening: x.Expr) -> x.Expr:
        keys = tuple(before if key == period else key for key in entry.subscripts)
        return x.Fallback(ref=entry.but(subscripts=keys), otherwise=opening, span=stock.span)

    opening, owed_at_first = given.get("opening", zero), given.get("opening_backlog", zero)
    inflow, outflow = given.get("inflow", zero), given.get("outflow", zero)
    if "backlog" not in given:
        start = carried(level, build.subtract(opening, owed_at_first))
        builder.row(
            "balance", level, "==", build.subtract(build.add(start, inflow), outflow), visible=True
        )
        return
    owed = carried(backlog, owed_at_first)
    start = build.subtract(carried(level, opening), owed)
    closing = build.subtract(build.add(start, inflow), outflow)
    builder.row("balance", build.subtract(level, backlog), "==", closing, visible=True)
    if not has_vars(outflow) or "outflow" in stock.instructed:
        outflow = positive_part(builder, "leaving", outflow, stock.domain)
    starts = build.denial(x.In(elements=(before,), set=period.root, span=stock.span))
    unbounded = None if "opening" in stock.instructed else zero
    short = positive_part(
        builder, "short", build.negate(opening), build.restricted(stock.domain, starts), unbounded
    )
    owed = carried(backlog, build.add(owed_at_first, short))
    builder.row("backlog_growth", backlog, "<=", build.add(owed, outflow))


DEFINITION = Definition(
    keyword="stock",
    example="stock inventory[i in Item, t in Week] { inflow make[i, t] outflow demand[i, t] }",
    meaning="Level at the end of a period.",
    measure="quantity",
    clauses={
        "opening": Clause("flow", some_periods=True),
        "inflow": Clause("flow"),
        "outflow": Clause("flow"),
        "minimum": Clause("amount", limit=True),
        "maximum": Clause("amount", limit=True),
        "backlog": Clause("amount", limit=True),
        "opening_backlog": Clause("flow", some_periods=True),
    },
    explains={
        "opening": "The level before the first period.",
        "inflow": "What comes in during the period.",
        "outflow": "What is due to go out during the period.",
        "minimum": "The least level.",
        "maximum": "The greatest level.",
        "backlog": "Lets outflow wait, up to this much.",
        "opening_backlog": "What is owed before the first period.",
    },
    lower=lower,
    parts={"backlog": Part("What is owed at the end of a period.")},
    auxiliaries={
        "gap": "Periods since the one before.",
        "short": "At most the backlog that a negative opening starts.",
        "short_on": "Whether a negative opening starts a backlog.",
        "leaving": "At most the positive part of the outflow.",
        "leaving_on": "Whether the outflow counts as positive.",
    },
    is_var=True,
    type_words=("integer",),
    along_periods=True,
    advice={"recurrence": "a `stock`", "gap": "a `stock` carries over a subset's gaps"},
    chart=Chart(
        badge="Stock",
        title="Level",
        clauses=[Series("inflow", "Inflow", "gain"), Series("outflow", "Outflow", "loss")],
        parts=[Series("backlog", "Backlog", "debt", limit=("Backlog limit", "debt-ceiling"))],
    ),
    ledger=Ledger("opening", "inflow", "backlog"),
    order=1,
)
