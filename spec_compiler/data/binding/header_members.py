"""Which of a wide table's headers are the members of a set."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from spec_compiler.data import hints
from spec_compiler.data.binding.prepared import Prepared
from spec_compiler.data.cells import cells, row_labels
from spec_compiler.data.cleaning import footers
from spec_compiler.data.cleaning.blocks import cell_counts, number_grid, some_rows
from spec_compiler.data.cleaning.hidden_sums import LIKELY, hidden_sums
from spec_compiler.data.periods import dating, ordering, readings
from spec_compiler.data.table import HEADER, Table
from spec_compiler.diagnostics import Diagnostic, Label, warning
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.ir.tables import FromTable

Note = Callable[[Diagnostic], None]
# Headers that name a property of a row's item, as no period does.
_PROPERTY = re.compile(
    r".*\b(prices?|costs?|margin|lead ?time|moq|(lot|batch|pack) size|shelf life|stock|inventory"
    r"|on hand|capacity|weight|\w*preis|\w*kosten|\w*bestand|lieferzeit|gewicht|prix|coût|délai"
    r"|poids|precio|coste)\b.*"
)
# The shapes and kinds that are sure to be periods, from the shortest to the longest.
_LENGTHS = (
    r"day( name)?|weekday|(d|day|tag)-?0",
    r"w|.*(?<![a-z])(w|wk|week|kw|cw|woche)[-.]?0.*",
    r"(fiscal )?month( name)?|.*(?<![a-z])(m|p|month|period)[-.]?0.*",
    r"q|.*(?<![a-z])(q|qtr|quarter)0.*",
    r"(fy|cy|year)0|year",
)
_MOST_IN_A_YEAR = 53
_SAMPLE = 200  # rows in which sums of columns are looked for


def member_columns(prepared: Prepared, source: FromTable, time: bool, note: Note) -> list[int]:
    """Give the columns that look like periods of one kind, or else those that hold numbers."""
    table = prepared.table
    elsewhere = {*table.named(prepared.readers.column_names), *table.ignored}
    others = [at for at, name in enumerate(table.headers) if name and at not in elsewhere]
    names = cells.tidy(pl.Series([table.headers[at] for at in others], dtype=pl.String))
    numbers, filled = cell_counts(table, others)
    is_open = ~row_labels.is_total(names).to_numpy()
    is_numeric = is_open & ((2 * numbers > filled) | (filled == 0))
    numeric = np.array(others, dtype=int)[is_numeric].tolist()
    if time:
        candidates = np.array(others, dtype=int)[is_open].tolist()
        kinds = dict(zip(candidates, _kinds(table, names.filter(is_open).to_list()), strict=True))
        if periods := _periods(table, source, kinds, numeric, note):
            return periods
        _warn_of_odd_periods(table, source, kinds, numeric, note)
    elif properties := _properties(table, numeric):
        # A plain set may well be one of properties, so this is only a note.
        note(replace(_odd_headers(table, source, properties, "member"), severity="note"))
    # A column that is named like the param or a set may be a member, or the sum of all.
    namesakes = [at for at in table.named(table.request.wanted.names) if at in numeric]
    members = [at for at in numeric if at not in namesakes]
    if namesakes and members and not _adds_up(table, namesakes[0], members):
        message = (
            f"`{table.headers[namesakes[0]]}` is named like a param or a set, and so is no member"
        )
        hint = (
            f"if it is one, rename that param or set; if not, {_ignoring(table, source, namesakes)}"
        )
        note(_warning(table, source, namesakes[0], message, hint))
    return members or numeric or others


def _kinds(table: Table, names: list[str]) -> list[str | None]:
    """Give what each header shares with the periods of its kind, or None if it has no number."""
    if all(name.isdigit() and len(name) <= 4 for name in names):
        return ["0"] * len(names)
    return ordering.period_kinds(names, dating.of_headers(table))


def _length(kind: str) -> int | None:
    return next((n for n, shape in enumerate(_LENGTHS) if re.fullmatch(shape, kind)), None)


def _periods(
    table: Table, source: FromTable, kinds: dict[int, str | None], numeric: list[int], note: Note
) -> list[int]:
    """Give the columns of the most common kind, if there are enough. Warn of a rival kind."""
    counts = Counter(filter(None, kinds.values()))
    if not counts:
        return []

    def length(kind: str) -> int:
        known = _length(kind)
        return len(_LENGTHS) if known is None else known

    usual, *rivals = sorted(counts, key=lambda kind: (-counts[kind], length(kind)))
    if 2 * counts[usual] < len(numeric) and (counts[usual] < 2 or _length(usual) is None):
        return []
    periods = [at for at, kind in kinds.items() if kind == usual]
    for rival in rivals:
        is_shorter = length(rival) < length(usual) and counts[rival] > 1 and usual != "0"
        is_year = usual == "0" and all(len(table.headers[at]) == 4 for at in periods)
        is_tie = length(rival) == length(usual) and counts[rival] == counts[usual]
        columns = [at for at in numeric if kinds[at] == rival]
        if columns and (is_shorter or is_tie or (is_year and length(rival) < length(usual))):
            message = (
                f"the periods are {_names(table, periods)}, but might be {_names(table, columns)}"
            )
            hint = f"if they are right, {_ignoring(table, source, columns)}"
            hint += f"; if not, {_ignoring(table, source, periods)}"
            note(_warning(table, source, columns[0], message, hint))
            return periods
    if _length(usual) is not None:
        alike = [
            at for at in numeric if kinds[at] != usual and length(kinds[at] or "") == length(usual)
        ]
        _warn_of_misspelled(table, source, periods, alike, note)
    return periods


def _warn_of_misspelled(
    table: Table, source: FromTable, periods: list[int], others: list[int], note: Note
) -> None:
    """Warn of a header such as `Wk 4` or `W4 (est)`, whose number carries on from `W1` to `W3`."""
    if not others:
        return

    def numbers(at: int) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"[0-9]{1,9}", table.headers[at])))

    given = set(map(numbers, periods))
    neighbours = {
        (*each[:at], number + step, *each[at + 1 :])
        for each in given
        for at, number in enumerate(each)
        for step in (-1, 1)
        if 0 < number + step <= _MOST_IN_A_YEAR
    }
    if odd := [at for at in others if numbers(at) in neighbours - given]:
        example = table.headers[periods[0]]
        message = f"`{table.headers[odd[0]]}` is not written like `{example}`, and so is not read"
        hint = f"if it is a period, write it as the others; if not, {_ignoring(table, source, odd)}"
        note(_warning(table, source, odd[0], message, hint))


def _warn_of_odd_periods(
    table: Table, source: FromTable, kinds: dict[int, str | None], numeric: list[int], note: Note
) -> None:
    """Warn of headers that stand out among periods with free names, such as `Spring` or `Late`."""
    numbered = [at for at in numeric if kinds[at]]
    if 2 * len(numbered) >= len(numeric) or any(
        _length(kinds[at] or "") is not None for at in numbered
    ):
        numbered = []
    if odd := sorted({*numbered, *_properties(table, numeric)}):
        note(_odd_headers(table, source, odd, "period"))


def _properties(table: Table, numeric: list[int]) -> list[int]:
    """Give the columns that are headed as a property of a row's item, unless all of them are."""
    namesakes = table.named(table.request.wanted.names)
    properties = [
        at
        for at in numeric
        if _PROPERTY.fullmatch(" ".join(readings.heading_words(table.headers[at])))
        if at not in namesakes
    ]
    return [] if len(properties) == len(numeric) else properties  # `Spring price`, `Summer price`


def _odd_headers(table: Table, source: FromTable, odd: list[int], kind: str) -> Diagnostic:
    subject = "each of " * (len(odd) > 1) + _names(table, odd)
    message = f"{subject} is unlike the other headers, but is read as a {kind}"
    hint = f"if it is none, {_ignoring(table, source, odd)}"
    return _warning(table, source, odd[0], message, hint)


def _adds_up(table: Table, at: int, parts: list[int]) -> bool:
    grid = np.nan_to_num(number_grid(table, [at, *parts]))
    return len(parts) > 1 and bool(np.allclose(grid[:, 0], grid[:, 1:].sum(axis=1)))


def warn_of_sums(
    table: Table, source: FromTable, columns: Sequence[int], time: bool, note: Note
) -> None:
    """Warn of columns that are read as members, but add up others or are their mean."""
    if len(columns) < 3 or not table.height:
        return
    headers = [table.headers[at] for at in columns]
    if time and len(alike := set(_kinds(table, headers))) == 1 and None not in alike:
        return  # one week is no sum of other weeks
    rows = np.arange(min(table.height, _SAMPLE))
    grid = number_grid(some_rows(table, rows), columns).T
    kinds = row_labels.kinds(pl.Series(headers))
    is_named = kinds.is_in([*row_labels.STATISTICS]).fill_null(False).to_numpy()
    with np.errstate(all="ignore"):
        named = [(int(at), kinds[int(at)]) for at in np.flatnonzero(is_named)]
        figures = np.flatnonzero(is_named)[footers.hold(grid, named, ~is_named)]
        rest = np.delete(np.arange(len(columns)), figures)
        sums = hidden_sums(grid[rest], np.ones(len(rows), dtype=bool))
    if doubtful := [columns[at] for at in np.union1d(figures, rest[sums.rows]).tolist()]:
        subject = "each of " * (len(doubtful) > 1) + _names(table, doubtful)
        message = f"{subject} looks like a total or a mean of other columns, and is read as data"
        hint = f"to leave it out, {_ignoring(table, source, doubtful)}"
        said = _warning(table, source, doubtful[0], message, hint)
        if len(figures) or sums.bits >= LIKELY:
            silence = "put `# scm: ignore unsure-column` on the line that reads it"
            note(replace(said, hint=f"{hint}; if it is data, {silence}"))
        else:
            note(replace(said, severity="note"))


def _names(table: Table, columns: Sequence[int]) -> str:
    return listing([table.headers[at] for at in columns], most=4)


def _ignoring(table: Table, source: FromTable, columns: Sequence[int]) -> str:
    names = ", ".join(hints.label(table.headers[at]) for at in columns)
    return hints.in_table(source, f"ignore {names}")


def _warning(table: Table, source: FromTable, at: int, message: str, hint: str) -> Diagnostic:
    here = Label(source.span, "read here")
    return warning("unsure-column", table.locate(HEADER, at), message, hint, here)
