"""Which of a table's columns are a figure's indices, and which its value."""

from collections.abc import Sequence

import polars as pl

from spec_compiler.data.cells.numerals import looks_numeric
from spec_compiler.data.table import HEADER, Request, Table, Wanted
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.diagnostics.phrases import counted, listing
from spec_compiler.ir.declarations import Var
from spec_compiler.ir.model import Model, Options
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.ir.tables import folded
from spec_compiler.plans.saved import SavedTable

HINT = "give what `scm solve --out` or `--json` wrote: a .json or .xlsx file, or a folder"


class Layout:
    """What a model, if there is one, expects of a plan's tables."""

    def __init__(self, model: Model | None) -> None:
        self.model = model
        variables = model.all(Var) if model is not None else ()
        self.variables = {var.name: var for var in variables if not var.hidden}

    def wants(self, name: str) -> bool:
        return self.model is None or name in self.variables

    def lacks(self, name: str) -> bool:
        return self.model is not None and name not in self.model.named

    def index_of(self, name: str) -> tuple[str, ...] | None:
        """Give the headers of a var's indices as a result has them, or None with no model."""
        if self.model is None:
            return None
        headers: list[str] = []
        for index in self.variables[name].domain.indices:
            title = self.model.set(index.root).title.rpartition(".")[2].lower()
            headers.append(fresh_name(title, [*headers, "value"]))
        return tuple(headers)

    def request(self, name: str, index: Sequence[str], source: str) -> Request:
        """Ask for a table. The spec's ways of reading are about its data, and not about plans."""
        keys = {*map(folded, index)}
        wanted = Wanted(keys | {"value"}, keys, {"value"})
        options = Options() if self.model is None else self.model.options
        return Request(
            name, Span.start_of(source), wanted, options.but(decimal=None, encoding=None)
        )


def not_a_result(source: str) -> SpecError:
    return error("unreadable", Span.start_of(source), f"`{source}` is not a saved result", HINT)


def laid_out(table: Table, name: str, index: Sequence[str] | None) -> SavedTable:
    """Find a figure's columns by their headers, and only those that are left by their position.

    Other columns, such as remarks, do not count. With no `index`, the keys are all the columns
    before the values.
    """
    named = [_column(table, header) for header in index or ()]
    value = _column(table, "value")
    if value is None and (under_name := _column(table, name)) not in named:
        value = under_name
    if value is None and looks_numeric(pl.Series(table.headers[-1:], dtype=pl.String)).any():
        hint = f"begin it with `{','.join([*(index or ['...']), 'value'])}`"
        raise error(
            "bad-table", table.locate(HEADER, 0), f"the plan's `{name}` has no header", hint
        )
    others = [at for at in range(len(table.headers)) if at not in named and at != value]
    others = [at for at in others if not _is_aside(table, at)]
    if index and None not in named:
        keys = [at for at in named if at is not None]
        return SavedTable(
            table, keys, _only_numbers(table, others, name) if value is None else value
        )

    guessed = [others.pop()] if value is None and others else []
    value = guessed[0] if guessed else value
    if value is None:
        raise _misfit(table, name, index or ())
    before = [at for at in others if at < value]
    if index is None:
        return SavedTable(table, before, value)
    missing = named.count(None)
    unnamed = before if len(before) == missing else others
    if len(unnamed) != missing:
        raise _misfit(table, name, index)
    in_turn = iter(unnamed)
    keys = [next(in_turn) if at is None else at for at in named]
    return SavedTable(table, keys, value, (*unnamed, *guessed) if unnamed else ())


def _column(table: Table, header: str) -> int | None:
    """Find the column with just this header, or else one that is spelled much like it."""
    if table.headers.count(header) == 1 and header != "value":
        return table.headers.index(header)
    return table.find([header])


def _is_aside(table: Table, at: int) -> bool:
    """Say whether a column is an empty margin, or the units that follow a saved table's values."""
    if folded(table.headers[at]) == "unit":
        return "value" in map(folded, table.headers[:at])
    cells = table.columns[at].cells.cast(pl.String).fill_null("")
    return not table.headers[at].strip() and bool((cells == "").all())


def _misfit(table: Table, name: str, index: Sequence[str]) -> SpecError:
    message = f"`{name}` has {counted(len(index), 'index', 'indices')}, but the plan's "
    message += f"table has the columns {listing(table.headers)}"
    hint = f"give it the columns {listing([*index, 'value'], most=20)}"
    return error("bad-table", table.locate(HEADER, 0), message, hint)


def has_numbers(table: Table, at: int) -> bool:
    return bool(looks_numeric(table.column(at).cells.cast(pl.String)).any())


def _only_numbers(table: Table, others: list[int], name: str) -> int:
    """Find the values where no header names them: only one other column may hold any number."""
    candidates = [at for at in others if has_numbers(table, at)] or others
    if len(candidates) == 1:
        return candidates[0]
    message = f"the plan's `{name}` has no values"
    hint = "add a column with the header `value`"
    if candidates:
        titles = listing([table.headers[at] for at in candidates], "or")
        message = f"the values of `{name}` could be in {titles}"
        hint = "give their column the header `value`"
    raise error("bad-table", table.locate(HEADER, next(iter(candidates), 0)), message, hint)
