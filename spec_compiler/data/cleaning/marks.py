"""Finding the cells whose text says that their row may be no data."""

import re
from functools import partial

import numpy as np
import polars as pl

from spec_compiler.data.cells import cells, row_labels
from spec_compiler.data.cleaning.blocks import Block, stacked
from spec_compiler.data.table import MANY_ROWS, Table

# A `kind` is one of those in row_labels.py, or `header` for a column's own name.
SCHEMA = pl.Schema({"row": pl.Int64, "column": pl.Int64, "label": pl.String, "kind": pl.String})
_ENDS = 500  # rows at each end of a long column that are always looked at


def marked_cells(block: Block) -> pl.DataFrame:
    """List the labels of totals and other figures, the rulers, the remarks and repeated headers.

    Those in key columns come first, so a row's first one is its best label.
    """
    table = block.table
    columns = [*block.keys, *(at for at in block.columns if at not in block.keys)]
    if table.height < MANY_ROWS:
        return _marks(table, columns)
    columns = [at for at in columns if at not in block.values] or columns
    table.prepare(partial(_may_have_marks, table, at) for at in columns)
    return _marks(table, [at for at in columns if _may_have_marks(table, at)])


def _marks(table: Table, columns: list[int]) -> pl.DataFrame:
    columns = [at for at in columns if table.columns[at].cells.dtype == pl.String]
    spelled, places = cells.distinct(stacked(table, columns))
    labels = cells.tidy(spelled)
    is_candidate = _is_candidate(table, labels, columns).to_numpy()
    if not is_candidate.any():
        return pl.DataFrame(schema=SCHEMA)
    labels = labels.filter(is_candidate)
    hits = np.flatnonzero(is_candidate[places])
    which = (np.cumsum(is_candidate) - 1)[places[hits]]
    column = np.array(columns)[hits // table.height]
    label = labels.gather(which)
    is_header = label == pl.Series(table.short_headers or table.headers).gather(column)
    kind = row_labels.kinds(labels).gather(which).set(is_header, "header")
    fields = dict(zip(SCHEMA, (hits % table.height, column, label, kind), strict=True))
    return pl.DataFrame(fields, schema=SCHEMA).drop_nulls("kind")


def _is_candidate(table: Table, labels: pl.Series, columns: list[int]) -> pl.Series:
    headers = table.short_headers or table.headers
    names = [headers[at] for at in columns[:3] if headers[at]]
    return row_labels.may_be_label(labels) | labels.is_in(names)


def _may_have_marks(table: Table, at: int) -> bool:
    """Look over a long column at the least cost, since most have no marks at all."""

    def search() -> bool:
        text = table.columns[at].cells
        if text.dtype != pl.String:
            return False
        if _is_fixed_code(table, at):
            text = pl.concat([text.head(_ENDS), text.tail(_ENDS)])
        elif text.head(100).cast(pl.Float64, strict=False).null_count() < 50:
            text = text.filter(text.cast(pl.Float64, strict=False).is_null())
        labels = cells.trimmed(text.unique())
        labels = labels.filter(_is_candidate(table, labels, [at]))
        header = (table.short_headers or table.headers)[at]
        return header in labels or bool(row_labels.kinds(labels).is_not_null().any())

    return table.cached(("marks", at), search)


def _is_fixed_code(table: Table, at: int) -> bool:
    """Tell whether all cells are of one length, and lie between two codes of one form.

    Dates, and the numbers of orders and items, mostly do.
    """
    text = table.columns[at].cells
    if not re.search(r"\d", text[0] or ""):
        return False
    shortest, longest = table.byte_lengths(at)
    if shortest != longest:
        return False
    forms = {re.sub(r"\d", "0", str(end)) for end in (text.min(), text[0], text.max())}
    return len(forms) == 1
