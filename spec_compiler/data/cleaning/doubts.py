"""Rows that are read although they may be no data, and the clause that would leave them out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data import hints
from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.cells import cells
from spec_compiler.data.cleaning.clutter import area_of
from spec_compiler.data.table import Table
from spec_compiler.diagnostics import Diagnostic, Label
from spec_compiler.diagnostics.diagnostic import Severity
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import FromTable

ADDS_UP = "adds up other rows, as a total does"
_MOST_LISTED = 200  # labels in one clause


class Doubt(NamedTuple):
    """Rows of a whole table, and `why` they may be no data, in words that follow a row's name.

    `columns` are those that may name them, the best first.
    """

    rows: Ints
    columns: Sequence[int]
    why: str
    severity: Severity = "warning"


def labels_of(table: Table, doubt: Doubt) -> tuple[int, pl.Series]:
    """Give the column that best tells the rows from all others, and their cells in it."""
    ranked: list[tuple[int, int, int, int, pl.Series]] = []
    for at in doubt.columns:
        text, apart = _set_apart(table, at, doubt.rows, doubt.rows)
        ranked.append((-int(apart.sum()), text.n_unique(), len(ranked), at, text))
    *_, at, text = min(ranked)
    return at, text


def _set_apart(table: Table, at: int, rows: Ints, spare: Ints) -> tuple[pl.Series, Mask]:
    """Give some rows' cells, and tell which only `spare` rows have, as a `where` compares them."""
    text = cells.tidy(table.columns[at].cells)
    lower = text.str.to_lowercase()
    others = lower.filter(~np.isin(np.arange(table.height), spare)).unique()
    return text.gather(rows), (~lower.gather(rows).is_in(others.implode())).to_numpy()


def diagnostic(
    table: Table, doubt: Doubt, source: FromTable, is_data: Mask, doubts: Sequence[Doubt]
) -> Diagnostic:
    """Word a doubt. `is_data` tells which rows of the table are left once the clutter is out.

    The advice may also leave out rows that others of the table's `doubts` warn of.
    """
    data = table.only(is_data)
    warned = np.concatenate(
        [doubt.rows, *(each.rows for each in doubts if each.severity == "warning")]
    )
    spare = np.flatnonzero(np.isin(np.flatnonzero(is_data), warned))
    doubt = doubt._replace(rows=np.flatnonzero(is_data).searchsorted(doubt.rows))
    at, text = labels_of(data, doubt)
    names = text.filter(text != "").unique(maintain_order=True).to_list()
    subject = "this row" if len(text) == 1 else f"each of {len(text):,} rows like this"
    if names:
        subject = "each of " * (len(names) > 1) + listing(names, most=4)
    message = f"{subject} {doubt.why}, and is read as data"
    hint = f"if it is a total or a footer, {_remedy(data, doubt, source, spare)}"
    if doubt.severity == "warning":
        hint += "; if it is data, put `# scm: ignore total-row` on the line that reads it"
    span = data.locate(int(doubt.rows[0]), at)
    here = Label(source.span, "read here")
    return Diagnostic("total-row", doubt.severity, span, message, hint, (here,))


def _remedy(table: Table, doubt: Doubt, source: FromTable, spare: Ints) -> str:
    """Advise `where` clauses that leave out these rows and none but `spare` ones, or `cells`."""
    filled = {name.text for name in source.rules.fill} if source.rules else set()
    changed = {table.find([name]) for name in filled}
    clauses = []
    left = np.ones(len(doubt.rows), dtype=bool)
    best = labels_of(table, doubt)[0]
    for at in dict.fromkeys((best, *doubt.columns)):
        text, apart = _set_apart(table, at, doubt.rows, spare)
        if at in changed:  # a `where` sees no empty cells there, and the rows below share a label
            apart = apart & (text != "").to_numpy() & ~_passes_on(table, at, doubt.rows)
        if table.headers[at] and (apart & left).any():
            values = text.filter(apart & left).unique(maintain_order=True)
            clauses.append(_where_not(table.headers[at], values.head(_MOST_LISTED).to_list()))
            left &= ~apart
    if not left.any():
        return hints.in_table(source, " ".join(clauses))
    if doubt.rows[0] == table.height - len(doubt.rows) > 0:
        area = area_of(table, int(doubt.rows[0]) - 1)
        return hints.in_table(source, f"cells {quoted(area.text)}")
    return "label it `Total` in the file, since nothing else tells it from the other rows"


def _passes_on(table: Table, at: int, rows: Ints) -> Mask:
    """Tell which rows have an empty cell under theirs."""
    is_empty = np.append((cells.trimmed(table.columns[at].cells) == "").to_numpy(), False)
    return np.asarray(is_empty[rows + 1])


def _where_not(column: str, values: list[str]) -> str:
    listed = ", ".join(map(quoted, values))
    test = f"not in {{{listed}}}" if values[1:] else f"!= {listed}"
    return f"where {hints.label(column)} {test}"
