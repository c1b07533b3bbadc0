"""Making sure that nothing in a model gains from a loose `max`, `min` or `abs` of vars."""

import numpy as np

from spec_compiler.constructs import replacement
from spec_compiler.diagnostics import Label, SpecError, error
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.matrix.matrix import Matrix


def check_extremes(matrix: Matrix, store: Store) -> None:
    blocks = [block for block in matrix.columns if block.var.stands_for is not None]
    if not blocks:
        return
    loose = np.zeros(matrix.width)  # the way in which each column may stray from its true value
    for block in blocks:
        loose[block.places] = 1 if block.var.at_least else -1
    for rank in matrix.ranks():
        gains = rank.costs * loose * (1 if rank.maximize else -1) > 0
        if rank.objective is not None and gains.any():
            raise _refusal(matrix, int(gains.argmax()), rank.objective, rank.objective.name)
    own = {block.var.name: block for block in blocks}
    for rows in matrix.rows:
        row, (starts, columns, coefficients) = rows.constraint, rows.terms
        rises = coefficients * loose[columns]
        gains = {"<=": rises < 0, ">=": rises > 0, "==": rises != 0}[row.op]
        if row.defines is not None:
            places = own[row.defines].places
            gains &= (columns < places.start) | (columns >= places.stop)
        if gains.any():
            term = int(gains.argmax())
            entry = rows.entry(int(np.searchsorted(starts, term, side="right")) - 1)
            name = store.entry_at(row.title, row.domain.indices, rows.keys, entry)
            raise _refusal(matrix, int(columns[term]), row, name)


def _refusal(matrix: Matrix, column: int, user: d.Constraint | d.Objective, name: str) -> SpecError:
    var = matrix.column_block(column)[0].var
    written = var.stands_for.then if isinstance(var.stands_for, x.If) else var.stands_for
    assert isinstance(written, x.Call | x.Aggregate)
    right, wrong = ("down", "larger") if var.at_least else ("up", "smaller")
    why = f"`{name}` gains from its being {wrong}"
    if isinstance(user, d.Constraint) and user.op == "==":
        why = f"`{name}` is an equation, which holds it both ways"
    return error(
        "not-linear",
        var.span,
        f"`{written.function}` of vars is linear only where the model pushes it {right}, but {why}",
        replacement(written.function) or "let a binary choose the term that counts, with `implies`",
        Label(user.span, "used here"),
    )
