"""Checking the cells that a declaration has read: the way in to `damage` and `unit_checks`."""

from dataclasses import replace

import numpy as np

from spec_compiler.data.arrays import Mask
from spec_compiler.data.binding import key_cells
from spec_compiler.data.binding.members import Members
from spec_compiler.data.binding.placement import Placement
from spec_compiler.data.cleaning import damage
from spec_compiler.data.cleaning.unit_checks import UnitCheck
from spec_compiler.data.periods import dating
from spec_compiler.data.table import MANY_ROWS, Table
from spec_compiler.ir import declarations as d
from spec_compiler.ir.tables import FromTable


def check_cells(
    declared: d.Set | d.Param,
    source: FromTable,
    table: Table,
    placed: Placement,
    roots: list[Members],
    counted: Mask,
) -> None:
    """Warns of damaged keys, and of wrong units in the records that are `counted`.

    `roots` has the members of each key, and then those of the values if they are members.
    """
    columns = [*placed.keys, *placed.values[:1]]
    for at, members in zip(columns, roots, strict=False):
        if at is not None:
            _check_keys(placed.table, at, members, declared)
    if isinstance(declared, d.Set) or not placed.values:
        return
    if declared.type == "text":
        _check_dates(placed.table, placed.values[0])
    if declared.type not in ("number", "integer"):
        return
    for at in placed.values:
        damage.check_truths(placed.table, at, declared.span)
    rows = np.asarray(counted.reshape(placed.copies, -1).any(axis=0))
    keys = [at for at in placed.keys if at is not None]
    check = UnitCheck(placed.table, declared, source, rows, keys)
    if placed.table.headers == table.headers:
        check.run(placed.values)
    elif (value := table.find(["value"])) is not None:  # a row of a table of names and values
        own_row = np.isin(np.arange(table.height), placed.table.rows[rows])
        replace(check, table=table, rows=own_row, keys=table.named({"name"})).run([value])


def _check_keys(table: Table, at: int, members: Members, declared: d.Set | d.Param) -> None:
    if members.time:
        _check_dates(table, at)
    elif len(strays := key_cells.strays(table, at, members)):
        damage.check_codes(table, at, strays, members.keys, declared.span)


def _check_dates(table: Table, at: int) -> None:
    """Looks for swapped dates even if the rows that would show them are not read as dates.

    A large table is sure to have some that are, and is checked when those are read.
    """
    if table.whole.height < MANY_ROWS:
        table.cached(("swapped", at), dating.of_column(table, at).check_swapped)
