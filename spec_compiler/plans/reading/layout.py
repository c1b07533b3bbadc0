"""Which of a table's columns are a var's indices, and which its value."""

import polars as pl

from spec_compiler.data.numerals import looks_numeric
from spec_compiler.data.table import HEADER, Request, Table, Wanted
from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import counted, listing
from spec_compiler.ir.declarations import Var
from spec_compiler.ir.model import Model
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.ir.tables import folded
from spec_compiler.plans.saved import SavedTable
from spec_compiler.plans.tidy import OUTCOMES

DERIVED = ("dual.", OUTCOMES)  # how the names begin of tables that are no part of the plan


def decisions(model: Model) -> dict[str, Var]:
    return {var.name: var for var in model.all(Var) if not var.hidden}


def headers_of(var: Var, model: Model) -> list[str]:
    """As a result has them."""
    names: list[str] = []
    for index in var.domain.indices:
        own = model.set(index.root).title.rpartition(".")[2].lower()
        names.append(fresh_name(own, [*names, "value"]))
    return [*names, "value"]


def request(name: str, headers: list[str], source: str, model: Model) -> Request:
    """The spec's options on reading are about its data, and not about what we saved."""
    names = [*map(folded, headers)]
    wanted = Wanted({*names}, {*names[:-1]}, {names[-1]})
    options = model.options.but(decimal=None, encoding=None)
    return Request(name, Span.start_of(source), wanted, options)


def laid_out(table: Table, var: Var, model: Model) -> SavedTable:
    """By the headers, or else by position. Other columns, such as remarks, do not count."""
    *names, _ = expected = headers_of(var, model)
    value = table.find(["value", var.name])
    if value is None and looks_numeric(pl.Series(table.headers[-1:], dtype=pl.String)).any():
        message, hint = (
            f"the plan's `{var.name}` has no header",
            f"begin it with `{','.join(expected)}`",
        )
        raise error("bad-table", table.locate(HEADER, 0), message, hint)
    keys = [at for name in names if (at := table.find([name])) is not None and at != value]
    if len(keys) < len(names) or not names:
        value = len(table.headers) - 1 if value is None else value
        keys = [*range(value)]
    elif value is None:
        value = _column_of_numbers(table, keys, var)
    if len(keys) != len(names):
        message = f"`{var.name}` has {counted(len(names), 'index', 'indices')}, but the plan's "
        message += f"table has the columns {listing(table.headers)}"
        hint = f"give it the columns {listing(expected, most=20)}"
        raise error("bad-table", table.locate(HEADER, 0), message, hint)
    return SavedTable(table, keys, value)


def _column_of_numbers(table: Table, keys: list[int], var: Var) -> int:
    """Where no header says which has the values, only one may hold any number."""
    others = [at for at in range(len(table.headers)) if at not in keys]
    fitting = [at for at in others if looks_numeric(table.column(at).cells.cast(pl.String)).any()]
    if len(found := fitting or others) == 1:
        return found[0]
    message, hint = f"the plan's `{var.name}` has no values", "add a column with the header `value`"
    if found:
        titles = listing([table.headers[at] for at in found], "or")
        message = f"the values of `{var.name}` could be in {titles}"
        hint = "give their column the header `value`"
    raise error("bad-table", table.locate(HEADER, next(iter(found), 0)), message, hint)
