"""Ranked objectives: each is optimised in turn, and then becomes a row for those after it."""

from dataclasses import replace

import numpy as np

from spec_compiler.diagnostics import error
from spec_compiler.diagnostics.phrases import figure
from spec_compiler.evaluation.evaluator import Evaluator
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys
from spec_compiler.evaluation.store import Store, Values
from spec_compiler.ir import build
from spec_compiler.ir import declarations as d
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.matrix.linear import Sparse
from spec_compiler.matrix.matrix import Matrix, Ranked, Rows
from spec_compiler.matrix.views import some_rows
from spec_compiler.reformulation.builder import entry
from spec_compiler.solving.context import Context, Strategy
from spec_compiler.solving.solution import Solution

# The share by which the rows give way if a solver finds them infeasible, which only its
# tolerances can make them.
_EASED = 1e-7


def solve_in_turn(
    matrix: Matrix, context: Context, strategy: Strategy, last_too: bool = True
) -> tuple[Matrix, Solution]:
    """The last matrix that was reached, with the rows of the ranks before it, and its outcome."""
    ranks, kept, earlier = matrix.ranks(), list[Rows](), list[Solution]()
    for place, rank in enumerate(ranks):
        current = replace(rank, rows=[*rank.rows, *kept])
        if rank is ranks[-1] and not last_too:
            return current, _combined(earlier[-1], earlier)
        outcome = _optimised(current, kept, context, strategy, len(ranks) - place)
        if outcome.plan is None or rank is ranks[-1]:
            break
        kept.append(_row(matrix.earlier[place], outcome, context.store))
        earlier.append(replace(outcome, matrix=current))
        # A row over the whole horizon means nothing to a window that cannot see the whole.
        options = (
            replace(context.options, lookahead="relaxed")
            if context.options.rolling
            else context.options
        )
        context = replace(context, plan=outcome.plan, options=options)
    return current, _combined(outcome, earlier)


def _combined(last: Solution, earlier: list[Solution]) -> Solution:
    proven = all(one.status == "optimal" for one in earlier)
    return replace(
        last,
        status="feasible" if last.status == "optimal" and not proven else last.status,
        diagnostics=tuple(dict.fromkeys(n for one in (*earlier, last) for n in one.diagnostics)),
        earlier=tuple(earlier),
    )


def _optimised(
    matrix: Matrix, kept: list[Rows], context: Context, strategy: Strategy, ranks_left: int
) -> Solution:
    """In its share of the time. A later rank that finds nothing keeps the plan before it."""
    deadline = context.engine.deadline
    share = replace(context.engine, deadline=deadline.within(deadline.left / ranks_left))
    outcome = Solution("no_solution")
    if context.plan is None or deadline.left:
        outcome = strategy(matrix, replace(context, engine=share))
    if context.plan is None:
        is_cut_short = outcome.status == "no_solution" and not share.deadline.left
        return strategy(matrix, context) if is_cut_short and deadline.left else outcome
    if outcome.status == "infeasible":
        eased = replace(matrix, rows=[*matrix.rows[: -len(kept)], *map(_eased, kept)])
        outcome = strategy(eased, replace(context, engine=share))
    if outcome.plan is None and outcome.status != "unbounded":
        return Solution("feasible", context.plan, matrix.problem.value(context.plan))
    return outcome


def _eased(rows: Rows) -> Rows:
    give = _EASED * np.maximum(np.abs(rows.rhs), 1)
    return replace(rows, rhs=rows.rhs + (give if rows.constraint.op == "<=" else -give))


def _row(ranked: Ranked, outcome: Solution, store: Store) -> Rows:
    let, best = ranked.let, outcome.objective
    assert let.rank is not None and best is not None
    sign = 1 if let.rank.sense == "minimize" else -1
    limit = best + sign * _allowance(let, best, store)
    header = let.header()
    name = fresh_name(f"{let.name}.kept", store.model.named)
    header.update({"name": name, "origin": let.name, "doc": "", "hidden": True})
    constraint = d.Constraint(
        **header,
        left=entry(let),
        op="<=" if sign > 0 else ">=",
        right=build.number(limit, let.span),
    )
    columns = np.flatnonzero(ranked.costs)
    terms = Sparse(np.array([0, len(columns)]), columns.astype(np.int32), ranked.costs[columns])
    rows = Rows(constraint, Keys([]), None, terms, np.array([limit - ranked.constant]))
    return some_rows(rows, np.array([len(columns) > 0 and np.isfinite(limit)]))


def limit_slope(rank: Matrix, best: float, store: Store) -> float:
    """How far the limit on an earlier objective moves for each unit that its best value does."""
    assert rank.objective is not None
    let = store.model.named[rank.objective.name]
    assert isinstance(let, d.Let)
    step = 1e-6 * abs(best)
    if not step:  # where a share of the best value has its corner
        return 1.0
    widening = _allowance(let, best + step, store) - _allowance(let, best, store)
    return 1 + rank.problem.sign * round(widening / step, 8) if np.isfinite(widening) else 0.0


def _allowance(let: d.Let, best: float, store: Store) -> float:
    if let.rank is None or (within := let.rank.within) is None:
        return 0.0
    ev = Evaluator(
        replace(store, values=store.values | {let.name: Values(Keys([]), np.array([best]))})
    )
    with np.errstate(all="ignore"):
        value = float(ev.defined(ev.column(within, Frame(1)), Frame(1), within)[0])
    if value < -1e-9:
        message = f"`within` is {figure(value)}, where the best `{let.name}` is {figure(best)}"
        hint = "it cannot be negative: for a share of a negative optimum, take its `abs`"
        raise error("bad-value", within.span, message, hint)
    return max(value, 0.0)
