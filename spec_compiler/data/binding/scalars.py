"""Finding a scalar param's cell: in a table of one row, or in one of names and values."""

from dataclasses import replace

import numpy as np

from spec_compiler.data.binding.prepared import Prepared
from spec_compiler.data.cells.cells import trimmed
from spec_compiler.data.columns import column
from spec_compiler.data.table import Columns, Table
from spec_compiler.diagnostics import error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir.declarations import Param
from spec_compiler.ir.tables import FromTable, folded


def scalar_cell(param: Param, source: FromTable, prepared: Prepared, name: str) -> Table:
    """Give a table that has the column `name`. With `combine`, that may keep all its rows."""
    table = prepared.table
    at = table.find([name])
    if at is not None and (table.height <= 1 or source.combine):
        return table
    keys, values = table.find(["name"]), table.find(["value"])
    if keys is None or values is None:
        filled = [at for at, own in enumerate(table.columns) if (trimmed(own.cells) != "").any()]
        keys, values = (filled or [0])[0], (filled or [0])[-1]
        if len(filled) != 2 or at is not None:
            column(table, source, (name,))
            message = f"`{param.title}` is one value, but `{table.name}` has {table.height:,} rows"
            hint = "index the param, add them up with `combine sum`, "
            hint += "or use a table of one row, or of names and values"
            raise error("bad-table", source.span, message, hint)
    prepared.account.columns_read.update((keys, values))
    names = trimmed(table.columns[keys].cells).to_list()
    rows = np.array([folded(label) == folded(name) for label in names], dtype=bool)
    if not rows.any() and param.default is None:
        hint = did_you_mean(name, names, f"it has {listing(names)}")
        message = f"the table `{table.name}` has no row or column `{name}`"
        raise error("missing-value", source.span, message, hint)
    # The other values stay in the whole, where they may show the decimal mark.
    whole = replace(
        table,
        headers=[name],
        short_headers=(),
        columns=Columns(1, lambda _: table.columns[values]),
        locate=lambda row, _: table.locate(row, values),
        loose=frozenset({0} if values in table.loose else ()),
        part_of=None,
    )
    return whole.only(rows)
