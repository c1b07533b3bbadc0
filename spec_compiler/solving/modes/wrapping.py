"""Rules that reach round the horizon, as a cyclic stock does, which a window cannot keep."""

from collections.abc import Iterator

import numpy as np

from spec_compiler.data.arrays import Ints
from spec_compiler.diagnostics import Diagnostic, warning
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.matrix import Matrix, Rows
from spec_compiler.matrix.windows import TIMELESS, row_periods

HINT = (
    "give it a fixed opening, and a constraint that the last period ends with as much; "
    "or keep the whole horizon in view with `--lookahead relaxed`"
)


def wrapping_rules(
    matrix: Matrix, store: Store, root: str, periods: Ints, view_ends: Ints
) -> Iterator[Diagnostic]:
    """Warn of each statement whose early rows read the end of the horizon, out of their view.

    `periods` has each column's period, and `view_ends` the end of the window that decides each.
    """
    named: set[str] = set()
    for block in matrix.rows:
        rule = block.constraint
        term = _wrapping_term(block, root, periods, view_ends)
        if term is None or rule.title in named:
            continue
        named.add(rule.title)
        row = int(np.searchsorted(block.terms.starts, term, side="right")) - 1
        period = store.member(root, row_periods(block, root)[row])
        columns, place = matrix.column_block(int(block.terms.columns[term]))
        var = columns.var
        entry = store.entry_at(var.title, var.domain.indices, columns.keys, place)
        message = f"the opening of `{rule.title}` in {root} {period} rests on `{entry}`, which "
        message += "its window cannot see, so the window may count on what is never there"
        yield warning("window-wraps", rule.span, message, HINT)


def _wrapping_term(block: Rows, root: str, periods: Ints, view_ends: Ints) -> int | None:
    """The first unseen term that is nearer to its row backwards, round the horizon, than forwards.

    A row that also reads the periods on the way there, such as a sum over all later ones, is
    looking ahead and does not count.
    """
    starts, columns, _ = block.terms
    rows = np.repeat(np.arange(len(block)), np.diff(starts))
    row_period = row_periods(block, root)[rows]
    read = periods[columns]
    horizon = len(view_ends)
    ahead = read - row_period
    behind = horizon - ahead
    # Halfway round is as near either way. Only an equation carries a level from there.
    is_behind = (behind < ahead) | ((behind == ahead) & (block.constraint.op == "=="))
    looks_ahead = block.sums((ahead > 0) & ~is_behind) > 0
    wraps = (
        (row_period != TIMELESS) & is_behind & (read >= view_ends[row_period]) & ~looks_ahead[rows]
    )
    return int(np.argmax(wraps)) if wraps.any() else None
