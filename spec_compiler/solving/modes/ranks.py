"""Ranked objectives: each is optimised in turn, and then becomes a row for those after it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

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
from spec_compiler.matrix.matrix import Matrix, Rows
from spec_compiler.matrix.views import some_rows
from spec_compiler.reformulation.builder import entry
from spec_compiler.solving.context import Context, Strategy
from spec_compiler.solving.search.statistics import added_up
from spec_compiler.solving.solution import Solution

# By how much the objective of that name may worsen, from that best value.
Allowance = Callable[[str, float], float]
# The share by which the rows give way if a solver finds them infeasible, which only its
# tolerances can make them.
_EASED = 1e-7
_NOISE = 1e-14  # of the numbers that a limit comes from


def ranked(
    strategy: Strategy, allowance: Allowance | None = None, last_too: bool = True
) -> Strategy:
    """Make a strategy optimise a matrix's objectives in turn.

    Without `last_too`, it stops once the last objective's matrix has the rows of all the others.
    """
    return _Ranks(strategy, allowance, last_too)


@dataclass(frozen=True)
class _Ranks:
    strategy: Strategy
    allowance: Allowance | None
    last_too: bool

    def __call__(self, matrix: Matrix, context: Context) -> Solution:
        if not matrix.earlier:
            return self.strategy(matrix, context)
        allowance = self.allowance or partial(allowance_in, context.store)
        ranks = matrix.ranks()
        limits: list[Rows] = []
        earlier: list[Solution] = []
        for place, rank in enumerate(ranks):
            current = replace(rank, rows=[*rank.rows, *limits])
            is_last = rank is ranks[-1]
            if is_last and not self.last_too:
                return _combined(replace(earlier[-1], matrix=current, statistics=()), earlier)
            solution = self._optimised(current, len(limits), context, len(ranks) - place)
            solution = replace(solution, matrix=current)
            if solution.objective is None or is_last:
                break
            let = matrix.earlier[place].let
            limit = solution.objective + _sign(rank) * allowance(let.name, solution.objective)
            limits.append(limit_row(rank, limit, context.store, solution.objective))
            earlier.append(solution)
            context = replace(context, plan=solution.plan)
            if context.options.rolling:
                # A row over the whole horizon means nothing to a window that cannot see the whole.
                context = replace(context, options=replace(context.options, lookahead="relaxed"))
        return _combined(solution, earlier)

    def _optimised(
        self, matrix: Matrix, limits: int, context: Context, ranks_left: int
    ) -> Solution:
        """Optimise one objective in its share of the time. The last `limits` blocks hold others.

        One that finds nothing keeps the plan that it was given.
        """
        deadline = context.engine.deadline
        share = context.ending_by(deadline.within(deadline.left / ranks_left))
        solution = Solution("no_solution")
        if context.plan is None or deadline.left:
            solution = self.strategy(matrix, share)
        if context.plan is None:
            is_cut_short = solution.status == "no_solution" and not share.engine.deadline.left
            if is_cut_short and deadline.left:
                return self.strategy(matrix, context).after(solution)
            return solution
        if solution.status == "infeasible" and limits:
            rows = [*matrix.rows[:-limits], *map(_eased, matrix.rows[-limits:])]
            solution = self.strategy(replace(matrix, rows=rows), share).after(solution)
        if solution.plan is None and solution.status != "unbounded":
            value = matrix.problem.value(context.plan)
            return Solution("feasible", context.plan, value).after(solution)
        return solution


def _combined(last: Solution, earlier: list[Solution]) -> Solution:
    """Give the last solution all the diagnostics and statistics. It is optimal only if all are."""
    is_proven = all(turn.status == "optimal" for turn in earlier)
    diagnostics = dict.fromkeys(note for turn in (*earlier, last) for note in turn.diagnostics)
    return replace(
        last,
        status="feasible" if last.status == "optimal" and not is_proven else last.status,
        diagnostics=tuple(diagnostics),
        earlier=tuple(earlier),
        statistics=added_up(*(turn.statistics for turn in (*earlier, last))),
    )


def _eased(rows: Rows) -> Rows:
    give = _EASED * np.maximum(np.abs(rows.rhs), 1)
    return replace(rows, rhs=rows.rhs + (give if rows.constraint.op == "<=" else -give))


def _sign(rank: Matrix) -> int:
    return -1 if rank.maximize else 1


def limit_row(rank: Matrix, limit: float, store: Store, best: float = 0.0) -> Rows:
    """Make the row that keeps a matrix's objective from getting worse than the limit.

    The block is empty if the objective has no vars, or the limit is infinite. `best` is the value
    that the limit was worked out from.
    """
    assert rank.objective is not None
    declared = store.model.named[rank.objective.name]
    header = declared.header()
    name = fresh_name(f"{declared.name}.kept", store.model.named)
    header.update({"name": name, "origin": declared.name, "doc": "", "hidden": True})
    constraint = d.Constraint(
        **header,
        left=entry(declared) if isinstance(declared, d.Let) else rank.objective.expr,
        op=">=" if rank.maximize else "<=",
        right=build.number(limit, declared.span),
    )
    columns = np.flatnonzero(rank.costs)
    terms = Sparse(np.array([0, len(columns)]), columns.astype(np.int32), rank.costs[columns])
    rhs = limit - rank.constant
    # Scaling would make a real limit of what is left of 0 after a subtraction.
    least_cost = np.abs(rank.costs[columns]).min() if len(columns) else 0.0
    if abs(rhs) <= _NOISE * max(abs(best), abs(rank.constant), least_cost):
        rhs = 0.0
    rows = Rows(constraint, Keys([]), None, terms, np.array([rhs]))
    return some_rows(rows, np.array([len(columns) > 0 and np.isfinite(limit)]))


def limit_slope(rank: Matrix, best: float, store: Store) -> float:
    """How far the limit on an earlier objective moves for each unit that its best value does."""
    assert rank.objective is not None
    allowance = partial(allowance_in, store, rank.objective.name)
    step = 1e-6 * abs(best)
    if not step:  # where a share of the best value has its corner
        return 1.0
    widening = allowance(best + step) - allowance(best)
    return 1 + _sign(rank) * round(widening / step, 8) if np.isfinite(widening) else 0.0


def allowance_in(store: Store, name: str, best: float) -> float:
    """Evaluate an earlier objective's `within` on a store's data, given its best value."""
    let = store.model.named[name]
    assert isinstance(let, d.Let)
    if let.rank is None or (within := let.rank.within) is None:
        return 0.0
    values = store.values | {name: Values(Keys([]), np.array([best]))}
    ev = Evaluator(replace(store, values=values))
    with np.errstate(all="ignore"):
        value = float(ev.defined(ev.column(within, Frame(1)), Frame(1), within)[0])
    if value < -1e-9:
        message = f"`within` is {figure(value)}, where the best `{name}` is {figure(best)}"
        hint = "it cannot be negative: for a share of a negative optimum, take its `abs`"
        raise error("bad-value", within.span, message, hint)
    return max(value, 0.0)
