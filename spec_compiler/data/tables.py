"""A model's tables, each read once when it is first asked for: the way in to this stage."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property

import numpy as np

from spec_compiler.data.binding.members import Members
from spec_compiler.data.binding.prepared import Prepared
from spec_compiler.data.binding.readers import Readers
from spec_compiler.data.cleaning import clauses, clutter, doubts
from spec_compiler.data.cleaning.blocks import Block
from spec_compiler.data.cleaning.doubts import Doubt
from spec_compiler.data.cleaning.filters import ValueOf
from spec_compiler.data.cleaning.survey import LeftOut, Survey, surveyed
from spec_compiler.data.cleaning.tally import Account
from spec_compiler.data.columns import Layout, layout_of, wanted_columns
from spec_compiler.data.sources.sources import Sources
from spec_compiler.data.table import Request, Table, Wanted
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.diagnostics.phrases import counted, listing
from spec_compiler.ir.identity import identity
from spec_compiler.ir.model import Model
from spec_compiler.ir.tables import FromTable


class Tables:
    def __init__(self, model: Model, sources: Sources) -> None:
        self._model = model
        self.sources = sources
        self.notes: list[Diagnostic] = []
        self._raw: dict[Layout, Table] = {}
        self._readers: dict[Layout, Readers] = {}
        self._surveys: dict[Hashable, tuple[Table, Survey]] = {}
        self._prepared: dict[Hashable, Prepared] = {}

    def raw(self, source: FromTable) -> Table:
        """Give a table with all its rows, as they stand."""
        layout = layout_of(source)
        if layout not in self._raw:
            _, cells, rows = layout
            wanted = self._wanted[layout]
            options = self._model.options
            request = Request(source.file, source.span, wanted, options, cells, rows, self._note)
            self._raw[layout] = self.sources.read(request)
            self._readers[layout] = Readers(self._model, layout)
            self.notes += self._raw[layout].notes
        return self._raw[layout]

    def get(self, source: FromTable, value_of: ValueOf, known: Mapping[str, Members]) -> Prepared:
        """Give a table's data rows, after the clauses of its `table` statement.

        Its conditions may name scalar params. A row whose label is a `known` member is data.
        """
        table, survey = self._surveyed(source)
        layout = layout_of(source)
        readers = self._readers[layout]
        labels = {(row.column, row.label) for row in survey.left_out if row.label}
        written = {label for label in labels if readers.is_written(table, *label)}
        members = {label for label in labels - written if readers.is_member(table, *label, known)}
        key = layout, identity(source.rules), id(survey), frozenset(members)
        if key not in self._prepared:
            spared = written | members
            left_out = [row for row in survey.left_out if (row.column, row.label) not in spared]
            self._prepared[key] = self._prepare(source, table, survey, left_out, value_of)
            named = {label for label in written if readers.gives_members(table, label[0])}
            for note in _notes(table, left_out, sorted(label for _, label in members | named)):
                self._note(note)
        return self._prepared[key]

    def _surveyed(self, source: FromTable) -> tuple[Table, Survey]:
        """Survey the whole table, since a total also adds up the rows that a `where` drops."""
        raw = self.raw(source)
        layout = layout_of(source)
        columns = self._readers[layout].block(raw, source)
        missing = source.rules.missing if source.rules else ()
        filled = frozenset(clauses.filled_columns(raw, source.rules))
        key = layout, columns, missing, filled
        if key not in self._surveys:
            table = clauses.without_missing(raw, missing)
            self._surveys[key] = table, surveyed(Block(table, columns), filled)
        return self._surveys[key]

    def _prepare(
        self,
        source: FromTable,
        table: Table,
        survey: Survey,
        left_out: list[LeftOut],
        value_of: ValueOf,
    ) -> Prepared:
        readers = self._readers[layout_of(source)]
        account = Account(
            name=source.rules.title if source.rules else source.table,
            raw=self.raw(source),
            table=table,
            left_out=Counter(row.kind for row in left_out),
            columns_read=set(table.named(readers.column_names)),
        )
        rows = _rows(table, left_out, survey.doubts)
        shaped, notes = clauses.applied(table, source, rows, value_of, account)
        for note in (*notes, *clutter.second_block(shaped, source)):
            self._note(note)
        unsettled = [_unwritten(table, doubt, readers) for doubt in survey.doubts]
        return Prepared(
            shaped, account, readers, rows.is_data, [d for d in unsettled if len(d.rows)]
        )

    def _note(self, diagnostic: Diagnostic) -> None:
        """Keep a warning or a note, once."""
        if diagnostic not in self.notes:
            self.notes.append(diagnostic)

    @cached_property
    def _wanted(self) -> dict[Layout, Wanted]:
        return wanted_columns(self._model)


def _rows(table: Table, left_out: list[LeftOut], in_doubt: list[Doubt]) -> clauses.Rows:
    is_data = np.ones(table.height, dtype=bool)
    is_data[[row.row for row in left_out]] = False
    is_doubted = np.zeros(table.height, dtype=bool)
    for doubt in in_doubt:
        is_doubted[doubt.rows] = True
    # A total above its rows may have the label that they are filled with.
    gives = is_data.copy()
    gives[[row.row for row in left_out if row.kind == "totals"]] = True
    return clauses.Rows(is_data, is_doubted, gives)


def _unwritten(table: Table, doubt: Doubt, readers: Readers) -> Doubt:
    """Take out of a doubt the rows whose labels the spec names."""
    at, labels = doubts.labels_of(table, doubt)
    written = [label for label in labels.unique() if readers.is_written(table, at, label)]
    return doubt._replace(rows=doubt.rows[~labels.is_in(written).to_numpy()])


def _notes(table: Table, left_out: list[LeftOut], members: list[str]) -> Iterator[Diagnostic]:
    """Name the totals and footers that are left out, and those that are read as members."""
    rows = sorted(row for row in left_out if row.kind in ("totals", "footers"))
    span = table.request.span
    if rows:
        kinds = " and ".join(sorted({row.kind for row in rows}, reverse=True))
        labels = [*dict.fromkeys(row.label for row in rows if row.label)]
        message = f"left out {counted(len(rows), 'row')} of {kinds} in `{table.name}`"
        if labels:
            message += f": {listing(labels, most=4)}"
        if bare := [row for row in rows if not row.label]:
            line = table.locate(bare[0].row, bare[0].column).line
            message += f"; {len(bare):,} with no label, {'from' if bare[1:] else 'on'} line {line}"
        hint = "to keep such a row, list its label as a member in the spec"
        yield Diagnostic("total-row", "note", span, message, hint if labels else None)
    if members:
        message = f"`{members[0]}` adds up other rows of `{table.name}`, but is read as a member"
        hint = "if it is a total, leave it out of its set"
        yield Diagnostic("total-row", "note", span, message, hint)
