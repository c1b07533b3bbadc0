"""Saying, in the spec's own terms, why a model has no plan."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from spec_compiler.data.arrays import Ints
from spec_compiler.diagnostics import Diagnostic, Label, Span, warning
from spec_compiler.diagnostics.phrases import counted, figure, listing
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir.walk import uses
from spec_compiler.matrix.matrix import Matrix, Rows
from spec_compiler.solving.analysis.conflicts import (
    Conflict,
    ConflictFinder,
    Relaxation,
    runaway_columns,
)
from spec_compiler.solving.engine import Engine
from spec_compiler.solving.milp import numbers_hint
from spec_compiler.solving.solution import Solution

_MOST_STATEMENTS = 9
_MOST_ROWS = 3
_MOST_TERMS = 3


def explain(store: Store, matrix: Matrix, status: str, engine: Engine) -> list[Diagnostic]:
    if status == "unbounded":
        return [_unbounded(store, matrix, engine)]
    finder = ConflictFinder(matrix, engine)
    conflict = finder.conflict()
    describer = _Describer(store, finder.matrix)
    ways_out = {note.hint: note for note in map(describer.relaxation, finder.relaxations(conflict))}
    rows = [] if conflict is None else conflict.rows.tolist()
    names = {finder.matrix.row_block(row)[0].constraint.name for row in rows}
    caveats = [caveat for name, caveat in store.caveats.items() if name in names]
    return [describer.conflict(conflict), *caveats, *ways_out.values()]


def unverified(store: Store, matrix: Matrix, solution: Solution, solver: str) -> Diagnostic:
    assert solution.violation is not None
    (row, by) = solution.violation
    span = store.model.span
    what = f"{solver}'s answer could not be confirmed"
    if row >= 0:
        block, at = matrix.row_block(row)
        span = block.constraint.span
        what = f"{solver}'s best plan breaks `{row_name(store, block, at)}` by {figure(by)}"
        if matrix.integer[block.terms.columns].any():
            what = f"once its integers are rounded, {what}"
    shown = "no plan is shown" if solution.plan is None else "this one holds, but may not be best"
    return warning("unverified", span, f"{what}; {shown}", numbers_hint(matrix.problem))


def _unbounded(store: Store, matrix: Matrix, engine: Engine) -> Diagnostic:
    assert matrix.objective is not None
    columns, steps = runaway_columns(matrix.problem, engine)
    labels = []
    names = []
    for block in matrix.columns:
        in_block = np.flatnonzero((columns >= block.first) & (columns < block.first + len(block)))
        if len(in_block) and block.var.stands_for is None:
            entries = [column_name(store, matrix, int(at)) for at in columns[in_block[:_MOST_ROWS]]]
            more = (
                f" and {len(in_block) - len(entries):,} more"
                if len(in_block) > len(entries)
                else ""
            )
            way = "grow" if steps[in_block[0]] > 0 else "fall"
            labels.append(
                Label(block.var.span, f"{', '.join(entries)}{more} can {way} without end")
            )
            names.append(block.var.name)
    message = f"`{matrix.objective.name}` is unbounded" + (
        f": nothing stops {listing(names)}" if names else ""
    )
    hint = "add the bound or constraint that is missing, or check the signs in the objective"
    return Diagnostic(
        "unbounded", "error", matrix.objective.span, message, hint, tuple(labels[:_MOST_STATEMENTS])
    )


def column_name(store: Store, matrix: Matrix, column: int) -> str:
    block, at = matrix.column_block(column)
    return store.entry_at(block.var.name, block.var.domain.indices, block.keys, at)


def row_name(store: Store, block: Rows, row: int) -> str:
    constraint = block.constraint
    return store.entry_at(
        _title(store, constraint), constraint.domain.indices, block.keys, block.entry(row)
    )


def _title(store: Store, constraint: d.Constraint) -> str:
    return (
        constraint.name
        if _is_bound(store, constraint) and not constraint.hidden
        else constraint.title
    )


def _is_bound(store: Store, constraint: d.Constraint) -> bool:
    return isinstance(store.model.named.get(constraint.name), d.Var)


class _Describer:
    def __init__(self, store: Store, matrix: Matrix) -> None:
        self.store = store
        self.matrix = matrix

    def _by_statement(self, rows: Ints) -> list[list[tuple[Rows, int]]]:
        located = [self.matrix.row_block(row) for row in rows.tolist()]
        groups = [
            list(group) for _, group in groupby(located, lambda pair: pair[0].constraint.span)
        ]
        # Likeliest cause first: constraints that the user wrote before generated ones, then
        # those with fewer rows in the conflict, then those written later.
        groups.reverse()
        return sorted(
            groups, key=lambda group: (group[0][0].constraint.origin is not None, len(group))
        )

    def conflict(self, conflict: Conflict | None) -> Diagnostic:
        subject = f"`{self.matrix.name}` has no plan"
        if conflict is None:
            hint = "`--explain-time` gives the search more seconds, within any `--time-limit`"
            span: Span = self.store.model.span
            return Diagnostic(
                "infeasible", "error", span, f"{subject}, and no conflict was found in time", hint
            )
        groups = self._by_statement(conflict.rows)
        names = [*dict.fromkeys(_title(self.store, group[0][0].constraint) for group in groups)]
        message = f"{subject}: {listing(names, most=_MOST_STATEMENTS)} cannot"
        message += " hold" if len(groups) == 1 else " hold together"
        message += " in whole numbers" if conflict.needs_integers else ""
        labels = [
            Label(group[0][0].constraint.span, "\n".join(self._lines(group)))
            for group in groups[:_MOST_STATEMENTS]
        ]
        hint = "loosen one of these, or mend its data; vars are 0 or more unless declared otherwise"
        if not conflict.irreducible:
            hint += ". There was no time to show that every row here is needed"
        return Diagnostic("infeasible", "error", labels[0].span, message, hint, tuple(labels))

    def _lines(self, rows: list[tuple[Rows, int]]) -> Iterator[str]:
        constraint = rows[0][0].constraint
        data = listing(self._params([block.constraint for block, _ in (rows[0], rows[-1])]), most=6)
        kind = "bound" if _is_bound(self.store, constraint) else "row"
        yield counted(len(rows), kind) + ("" if data == "none" else f", from {data}")
        for block, row in rows[:_MOST_ROWS]:
            label = "" if kind == "bound" else f"{row_name(self.store, block, row)}: "
            yield label + self._algebra(block, row)
        if len(rows) > _MOST_ROWS:
            yield f"... up to {row_name(self.store, *rows[-1])}"

    def _params(self, constraints: list[d.Constraint]) -> list[str]:
        """The user-declared params that the constraints use, directly or through lets."""
        named = self.store.model.named
        seen = set[str]()
        params = []
        pending = [name for declaration in constraints for name in uses(declaration)]
        while pending:
            if (declaration := named[pending.pop(0)]).name in seen:
                continue
            seen.add(declaration.name)
            if isinstance(declaration, d.Param) and not declaration.hidden:
                params.append(declaration.name)
            elif isinstance(declaration, d.Param | d.Let):
                pending += uses(declaration)
        return params

    def _algebra(self, block: Rows, row: int) -> str:
        starts, columns, coefficients = block.terms
        first = int(starts[row])
        last = int(starts[row + 1])
        text = ""
        for at in range(first, min(last, first + _MOST_TERMS)):
            size = "" if abs(coefficients[at]) == 1 else f"{abs(coefficients[at]):.6g} "
            name = column_name(self.store, self.matrix, int(columns[at]))
            text += f" {'-' if coefficients[at] < 0 else '+'} {size}{name}"
        more = f" ... ({last - first:,} terms)" if last - first > _MOST_TERMS else ""
        text = text.removeprefix(" + ").strip() or "0"
        return f"{text}{more} {block.constraint.op} {figure(block.rhs[row])}"

    def relaxation(self, relaxation: Relaxation) -> Diagnostic:
        order = np.argsort(-relaxation.amounts, kind="stable")
        rows = [self.matrix.row_block(int(row)) for row in relaxation.rows[order]]
        names = [*dict.fromkeys(_title(self.store, block.constraint) for block, _ in rows)]
        bound = all(_is_bound(self.store, block.constraint) for block, _ in rows)
        total = f"{relaxation.amounts.sum():,.8g}" + (" in all" if rows[1:] else "")
        message = f"relaxing {'the bound on ' * bound}{listing(names)} by {total} gives a plan"
        message += "; no less will do" if relaxation.least else "; less may do"
        shares = [
            f"{row_name(self.store, *place)} by {amount:,.8g}"
            for place, amount in zip(rows[:_MOST_ROWS], relaxation.amounts[order], strict=False)
        ]
        more = f", and {len(rows) - len(shares):,} more" if len(rows) > len(shares) else ""
        # The conflict has shown the source line already.
        span = rows[0][0].constraint.span._replace(text="")
        return Diagnostic("relaxation", "note", span, message, f"relax {', '.join(shares)}{more}")
