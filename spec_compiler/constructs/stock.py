"""`stock`.

Gives: level - backlog = previous level - previous backlog + inflow - outflow,
       minimum <= level <= maximum, 0 <= backlog <= its limit,
       backlog <= previous backlog + max(outflow, 0), so that a backlog cannot invent goods.
In that row a negative opening counts as a backlog, and a negative opening backlog as 0.
"""

import math

from spec_compiler.constructs.definition import Chart, Clause, Definition, Ledger, Part, Series
from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.declarations import Check, Construct, Notice, VarType
from spec_compiler.ir.walk import has_vars
from spec_compiler.reformulation import horizon
from spec_compiler.reformulation.bounds import bound, not_negative
from spec_compiler.reformulation.builder import Builder, names
from spec_compiler.reformulation.positive_part import positive_part
from spec_compiler.reformulation.waiting import Waiting, may_wait

_HINTS = {
    "outflow": "declare the vars of the outflow with bounds, or give `backlog` a finite limit",
    "opening": "give the opening's vars bounds (a stock's are `maximum` and the `backlog` limit), "
    "or write what is owed as `opening_backlog`",
}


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
    starts = build.denial(x.In(elements=(before,), set=period.root, span=stock.span))
    at_first = _owed_at_first(builder, stock, build.restricted(stock.domain, starts))
    if has_vars(outflow) and "outflow" not in stock.instructed:
        due = may_wait(builder, "leaving", outflow, limit)
    else:
        due = Waiting(positive_part(builder, "leaving", outflow, stock.domain))
    owed = carried(backlog, at_first.amount)
    caveat = _caveat(due.may_be_cut, at_first.may_be_cut, starts)
    builder.row("backlog_growth", backlog, "<=", build.add(owed, due.amount), notice=caveat)

    if due.is_cut is not None and due.cut_to is not None:
        is_full = build.compare(backlog, ">=", build.add(owed, due.cut_to))
        _warn_if(builder, "outflow", build.every(due.is_cut, is_full))
    if at_first.is_cut is not None:
        most = build.add(owed, build.call("max", zero, outflow))
        is_full = build.compare(backlog, ">=", most)
        _warn_if(builder, "opening", build.every(starts, at_first.is_cut, is_full))


def _owed_at_first(builder: Builder, stock: Construct, first_periods: x.Domain) -> Waiting:
    """What may wait from before the first period: the opening backlog, and a negative opening."""
    zero = builder.number(0)
    owed = stock.clauses.get("opening_backlog", zero)
    lacking = build.negate(stock.clauses.get("opening", zero))
    amounts = []
    cuts = []
    lacking_bounds = []
    for clause, part, amount, otherwise in (
        ("opening_backlog", "owed", owed, owed),
        ("opening", "short", lacking, zero),
    ):
        unbounded = None if clause in stock.instructed else otherwise
        amounts.append(positive_part(builder, part, amount, first_periods, unbounded))
        if (lacks_bound := _lacks_bound(builder, amount)) is not None:
            op: x.Comparison = "<=" if clause == "opening_backlog" else ">="
            cuts.append(build.every(lacks_bound, build.compare(amount, op, 0)))
            lacking_bounds.append(lacks_bound)
    if not cuts:
        return Waiting(build.add(*amounts))
    return Waiting(build.add(*amounts), build.either(*cuts), None, build.either(*lacking_bounds))


def _caveat(in_outflow: x.Expr | None, in_opening: x.Expr | None, starts: x.Expr) -> Notice | None:
    """What to say if a conflict has the row that a missing bound makes stricter."""
    conditions = {}
    if in_outflow is not None:
        conditions["outflow"] = in_outflow
    if in_opening is not None:
        conditions["opening"] = build.every(starts, in_opening)
    if not conditions:
        return None
    return Notice(
        condition=build.either(*conditions.values()),
        code="unbounded-flow",
        message=f"its {' or '.join(conditions)} may be negative and has a var with no bound, "
        "so there may be a plan after all",
        hint="; ".join(_HINTS[clause] for clause in conditions),
        is_caveat=True,
    )


def _lacks_bound(builder: Builder, amount: x.Expr) -> x.Expr | None:
    """The condition that an amount may have either sign, and has no limit on some side."""
    if not has_vars(amount):
        return None
    low = bound(builder, amount, "lower", names(builder.owner.domain))
    high = bound(builder, amount, "upper", names(builder.owner.domain))
    if not_negative(builder, low) or not_negative(builder, build.negate(high)):
        return None
    endless = build.either(build.compare(low, "==", -math.inf), build.compare(high, "==", math.inf))
    return build.every(build.compare(low, "<", 0), build.compare(high, ">", 0), endless)


def _warn_if(builder: Builder, clause: str, is_held_back: x.Expr) -> None:
    """Warns after the solve where a missing bound, and not the stock's own rule, holds the plan."""
    check = Check(
        **builder.header(f"{clause}_is_bounded"),
        condition=build.denial(is_held_back),
        message=f"its {clause} may be negative and has a var with no bound, "
        "so a better plan may have been missed",
        hint=_HINTS[clause],
        code="unbounded-flow",
        solved=True,
    )
    builder.keep(check)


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
        "owed": "At most the positive part of the opening backlog.",
        "owed_on": "Whether the opening backlog counts as positive.",
        "short": "At most the backlog that a negative opening starts.",
        "short_on": "Whether a negative opening starts a backlog.",
        "leaving": "At most the positive part of the outflow.",
        "leaving_least": "The least that the outflow can be.",
        "leaving_most": "The most of the outflow that can wait.",
        "leaving_reach": "The largest net return that leaves the backlog as it is.",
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
