"""Which of a table's columns hold a declaration's keys and values."""

from collections import defaultdict
from typing import NamedTuple

from spec_compiler.data.table import HEADER, Table, Wanted
from spec_compiler.diagnostics import Label, Span, SpecError, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir import declarations as d
from spec_compiler.ir.expressions import RangeBinder
from spec_compiler.ir.model import Model
from spec_compiler.ir.tables import Area, ColumnName, FromTable, folded

# A table of the data, the part of it that is read, and the rows of its header.
Layout = tuple[str, Area | None, int]


class Axis(NamedTuple):
    """A key place: its set as written, its root, and the names that its column may have."""

    set: str
    root: str
    names: tuple[str, ...]


def own_name(declaration: d.Declaration) -> str:
    return declaration.title.rpartition(".")[2]


def axes_of(declaration: d.Set | d.Param, model: Model) -> list[Axis]:
    if isinstance(declaration, d.Set):
        return _set_axes(declaration, model)
    found: dict[str, Axis] = {}
    for binder in declaration.domain.binders:
        if isinstance(binder, RangeBinder):
            found[binder.index.name] = _set_axes(model.set(binder.index.root), model)[0]
            continue
        for index, axis in zip(
            binder.indices, _set_axes(model.set(binder.set), model), strict=True
        ):
            found.setdefault(index.name, axis)
    return [found[index.name] for index in declaration.domain.indices]


def _set_axes(declared: d.Set, model: Model) -> list[Axis]:
    axes = [axis for outer in declared.within for axis in _set_axes(model.set(outer), model)]
    if len(axes) < 2:
        inherited = axes[0].names if axes else ()
        axes = [Axis(declared.name, declared.roots[0], (own_name(declared), *inherited))]
    # The columns that a set is read from serve its params too, as a last resort.
    for source in d.tables_read(declared):
        if source.columns:
            named = zip(axes, source.columns, strict=True)
            twice = len(set(declared.roots)) < len(axes)
            axes = [a._replace(names=(n, *a.names) if twice else (*a.names, n)) for a, n in named]
    return axes


def layout_of(source: FromTable) -> Layout:
    rules = source.rules
    return folded(source.file), *((rules.cells, rules.header or 1) if rules else (None, 1))


def names_read(
    declared: d.Set | d.Param, source: FromTable, model: Model
) -> tuple[list[str], list[str]]:
    """Give the names that a declaration's key columns may have, and that of its value column."""
    given = list(source.columns)
    values = []
    if isinstance(declared, d.Param) and source.across is None:
        values = [given.pop() if given else own_name(declared)]
    return given or [n for axis in key_axes(declared, source, model) for n in axis.names], values


def key_axes(declared: d.Set | d.Param, source: FromTable, model: Model) -> list[Axis]:
    """Give the key places that have a column: all but the one that runs across a wide table."""
    axes = axes_of(declared, model)
    if source.across is not None:
        root = model.set(source.across).roots[0]
        axes.pop(max(at for at, axis in enumerate(axes) if axis.root == root))
    return axes


def wanted_columns(model: Model) -> dict[Layout, Wanted]:
    """For each table, the names that would mark its header row. A scalar's may mark another row."""
    wanted: dict[Layout, Wanted] = defaultdict(lambda: Wanted(set(), set(), set()))
    for found in model.declarations:
        for source in d.tables_read(found):
            assert isinstance(found, d.Set | d.Param)
            layout = layout_of(source)
            axes = axes_of(found, model)
            keys, values = names_read(found, source, model)
            names = [own_name(found), *keys, *values, *(n for axis in axes for n in axis.names)]
            if not axes and not source.combine:
                names = ["name", "value"]
            names += source.rules.columns if source.rules else ()
            for known, new in zip(wanted[layout][:3], (names, keys, values), strict=False):
                known.update(map(folded, new))
            if source.across is not None:
                wanted[layout] = wanted[layout]._replace(wide=True)
    return wanted


def named_column(table: Table, name: ColumnName) -> int:
    """A column that a clause of a `table` names."""
    found = table.find([name.text])
    if found is None:
        raise _missing(table, (name.text,), name.span, "")
    return found


def key_columns(
    table: Table, source: FromTable, axes: list[Axis], names: tuple[str, ...]
) -> list[int]:
    """`names` are the columns that the spec gives, if it does."""
    wanted = [(name,) for name in names] if names else [axis.names for axis in axes]
    found = [column(table, source, candidates) for candidates in wanted]
    if len(set(found)) < len(found) and not names:
        message = "two indices run over one set, so their columns cannot be told apart by name"
        hint = f"name the columns, keys first: `from {source.table}({', '.join(table.headers)})`"
        raise error("missing-column", source.span, message, hint)
    return found


def column(table: Table, source: FromTable, names: tuple[str, ...]) -> int:
    found = table.find(names)
    if found is None:
        how = f"`from {source.table}(KEY, ...)`, with a param's value last or alone"
        raise _missing(table, names, source.span, f"; to name the columns, write {how}")
    return found


def _missing(table: Table, names: tuple[str, ...], span: Span, remedy: str) -> SpecError:
    return error(
        "missing-column",
        span,
        f"the table `{table.name}` has no column {listing([*dict.fromkeys(names)], 'or')}",
        did_you_mean(names[0], table.headers, f"it has {listing(table.headers)}{remedy}"),
        Label(table.locate(HEADER, 0), "its header"),
    )
