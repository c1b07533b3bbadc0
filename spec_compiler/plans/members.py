"""Matching a plan's members to those of today's data, and finding which the plan was made for."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.binding.members import UNKNOWN, Members, loosened
from spec_compiler.data.cells import cells, numerals
from spec_compiler.data.periods import dating, moments
from spec_compiler.data.periods.calendar import AFTER, BEFORE
from spec_compiler.data.table import HEADER, Column
from spec_compiler.diagnostics import Diagnostic, Span, error, warning
from spec_compiler.diagnostics.phrases import and_alike, listing
from spec_compiler.evaluation.store import Store
from spec_compiler.ir.declarations import Set, Var
from spec_compiler.ir.tables import folded
from spec_compiler.plans.reading.grid_blocks import period_number
from spec_compiler.plans.reading.layout import has_numbers
from spec_compiler.plans.saved import SavedPlan, SavedTable

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")  # in a workbook, this stands for one character


class MemberMatcher:
    """Gives the codes of a plan's members. It keeps `remarks` on how it has read them."""

    def __init__(self, plan: SavedPlan, variables: Sequence[Var], store: Store) -> None:
        self.plan = plan
        self.variables = variables
        self.store = store
        self.remarks: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []  # of what does not fit
        self.covered = cache(self._covered)
        self._listed = cache(self._list_codes)
        self._codes: dict[tuple[int, int, str], Ints] = {}
        self._noted: set[tuple[str, str]] = set()

    def codes(self, part: SavedTable, at: int, root: str) -> Ints:
        """Give the code of each cell in a column, or a negative one if it is no member."""
        table = part.table
        if (key := (id(table), at, root)) not in self._codes:
            codes = self._encode(
                table.column(at), root, dating.of_column(table, at), lambda r: table.locate(r, at)
            )
            if root in self.plan.members:
                codes = np.where(np.isin(codes, self._listed(root)[1]), BEFORE, codes)
            self._codes[key] = codes
        return self._codes[key]

    def _encode(
        self, column: Column, root: str, dates: dating.Dating, locate: Callable[[int], Span]
    ) -> Ints:
        """Match members as they stand, and else loosely if nothing else could be meant."""
        members = self.store.members[root]
        exact = members.exactly(column.cells)
        if (exact >= 0).all():
            return exact
        codes = np.where(exact >= 0, exact, members.encode(column, dates, loose=True))
        rows = np.flatnonzero((exact < 0) & (codes >= 0))
        written = column.cells.cast(pl.String).fill_null("").gather(rows)
        tidied = cells.tidy(written)
        matches = members.keys.gather(codes[rows])
        # Any other match is a period that is written in another way.
        is_loose = (loosened(tidied) == loosened(cells.tidy(matches))).to_numpy()
        listed = self.plan.horizons.get(root) or self.plan.members.get(root, [])
        has_twin = loosened(tidied).is_in(_twins(listed)).to_numpy()
        is_padded = ((tidied == matches) & ~written.is_in(listed)).to_numpy()
        is_unsure = is_loose & has_twin & ~is_padded
        codes[rows[is_unsure]] = UNKNOWN
        respelled = np.flatnonzero(is_loose & ~is_unsure & (tidied != matches).to_numpy())
        keys = [k for k in tidied.gather(respelled).unique() if (root, k) not in self._noted]
        if keys:
            self._noted.update((root, key) for key in keys)
            first = int(respelled[tidied.gather(respelled).is_in(keys).to_numpy()][0])
            message = f"the plan's `{tidied[first]}` is taken for `{matches[first]}` "
            message += f"of `{members.name}`{and_alike(len(keys))}"
            hint = "they differ only in letter case or leading zeros"
            span = locate(int(rows[first]))
            self.remarks.append(Diagnostic("plan-read", "note", span, message, hint))
        return codes

    def _dated(self, keys: list[str], as_dates: bool) -> list[moments.Moment | None]:
        span = Span.start_of(self.plan.source)
        return moments.moments(keys, self.store.model.options.date_order, lambda _: span, as_dates)

    def _encode_list(self, keys: list[str], root: str) -> Ints:
        column = Column(pl.Series(keys, dtype=pl.String))
        return self._encode(column, root, self._dated, lambda _: Span.start_of(self.plan.source))

    def _list_codes(self, root: str) -> tuple[Ints, Ints]:
        """Give the codes of the members that the plan lists, and of those that only share a name.

        A period that comes round again, as `Jan` does, is at the start there and the end here.
        """
        members = self.store.members[root]
        keys = self.plan.members[root]
        if members.keys.str.contains(_ESCAPE.pattern).any():
            refuse_decoded_members(self.plan, keys, members.keys.to_list())
        every = self._encode_list(keys, root)
        codes = every[every >= 0]
        if not members.time:
            return codes, codes[:0]
        is_past = codes > np.minimum.accumulate(codes[::-1])[::-1]
        if not (np.diff(codes[~is_past]) == 1).all() or not self._start_alike(keys, every, members):
            message = f"the plan's periods do not line up with those of `{members.name}`"
            hint = "each value is held in the period that holds its first day, or has its name"
            span = Span.start_of(self.plan.source)
            self.warnings.append(warning("not-fixed", span, message, hint))
        return codes[~is_past], codes[is_past]

    def _start_alike(self, keys: list[str], codes: Ints, members: Members) -> bool:
        """Say whether each of the plan's periods begins on the same day as its match."""
        if members.dates is None:
            return True
        return all(
            moment.days[0] == members.dates.days[code]
            for moment, code in zip(self._dated(keys, True), codes.tolist(), strict=True)
            if code >= 0 and moment is not None and moment.days
        )

    def _covered(self, root: str) -> Mask:
        """Find the members that the plan had, so that a row which it lacks stands for 0."""
        members = self.store.members[root]
        every = np.arange(len(members))
        if root in self.plan.members:
            return np.isin(every, self._listed(root)[0])
        covered = np.ones(len(members), dtype=bool)
        if not members.time:
            return covered
        # With no list, only a period beyond this horizon shows that the plan had another.
        codes = np.concatenate([every[:0], *self._periods_named(root)])
        inside = codes[codes >= 0]
        # An unknown name may be a past period, but an unknown date is only a slip.
        if np.isin(codes, (BEFORE, UNKNOWN) if members.dates is None else BEFORE).any():
            covered &= every <= inside.max(initial=-1)
        if (codes == AFTER).any():
            covered &= every >= inside.min(initial=len(members))
        return covered

    def _periods_named(self, root: str) -> Iterator[Ints]:
        for var in (var for var in self.variables if var.name in self.plan.figures):
            for part in self.plan.figures[var.name].tables:
                for at, index in zip(part.keys, var.domain.indices, strict=True):
                    if index.root == root:
                        yield self.codes(part, at, root)[_is_filled(part, at)]

    def in_horizon(self, root: str) -> Mask:
        """Find the periods that a hedge was solved for, whether or not it shared them.

        If the file does not list them, they are taken to run to the end of today's.
        """
        covered = self.covered(root)
        if root not in self.plan.horizons:
            return np.asarray(np.logical_or.accumulate(covered))
        codes = self._encode_list(self.plan.horizons[root], root)
        codes = codes[~np.isin(codes, self._listed(root)[1])]
        return np.isin(np.arange(len(covered)), codes)

    def question_headers(self, part: SavedTable, var: Var) -> None:
        """Tell which columns were taken by position, with a warning if that may well be wrong."""
        if not part.guessed:
            return
        table = part.table
        pairs = zip(part.keys, var.domain.indices, strict=True)
        roots = {at: index.root for at, index in pairs if at in part.guessed}

        for root in roots.values():
            self._refuse_wide(part, var, root)

        def fits(at: int, root: str) -> bool:
            return bool((self.store.members[root].exactly(cells.tidy(part.texts(at))) >= 0).all())

        sets = {folded(s.name.rpartition(".")[2]): s for s in self.store.model.all(Set)}
        names_another_set = any(
            root not in named.roots
            for at, root in roots.items()
            if (named := sets.get(folded(table.headers[at]))) is not None
        )
        could_be_swapped = any(
            roots[a] != roots[b] and fits(a, roots[b]) and fits(b, roots[a])
            for a, b in combinations(roots, 2)
        )
        could_be_values = part.value in part.guessed and any(
            has_numbers(table, at) and fits(part.value, root) for at, root in roots.items()
        )
        readings = [f"`{table.headers[at]}` as `{root}`" for at, root in roots.items()]
        if part.value in part.guessed:
            readings.append(f"`{table.headers[part.value]}` as the values")
        message = f"the plan's `{var.name}` is read with {', and '.join(readings)}"
        titles = dict.fromkeys(root.rpartition(".")[2].lower() for root in roots.values())
        hint = f"to be sure, use the headers {listing([*titles, 'value'])}"
        span = table.locate(HEADER, part.guessed[0])
        if table.height and (names_another_set or could_be_swapped or could_be_values):
            self.remarks.append(warning("plan-unclear", span, message, hint))
        else:
            self.remarks.append(Diagnostic("plan-read", "note", span, message, hint))

    def _refuse_wide(self, part: SavedTable, var: Var, root: str) -> None:
        """Raise an error if the columns that were taken by position are headed by members."""
        members = self.store.members[root]
        title = members.name.rpartition(".")[2]
        headers = [part.table.headers[at].strip() for at in part.guessed]
        keys = pl.Series([period_number(header, title) or header for header in headers])
        if part.value in part.guessed and (members.loosely(keys) >= 0).all():
            message = f"the plan's `{var.name}` has members of `{members.name}` as its headers"
            hint = f"give each entry a row, with the columns `{title.lower()}` and `value`"
            raise error("bad-table", part.table.locate(HEADER, part.guessed[0]), message, hint)


def refuse_decoded_members(plan: SavedPlan, listed: list[str], expected: list[str]) -> None:
    """Raise an error if a workbook lists `A` in place of the expected member `_x0041_`.

    Some programs, such as openpyxl, save that text in a way that turns it into the one character.
    """
    if not plan.source.lower().endswith((".xlsx", ".xlsm")):
        return
    extra = Counter(listed) - Counter(expected)
    for member in Counter(expected) - Counter(listed):
        decoded = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), member)
        if decoded in extra:
            message = f"the program that saved this workbook has changed the member `{member}`"
            hint = "edit the plan in a spreadsheet program, or save it as JSON or as a folder"
            raise error("bad-table", Span.start_of(plan.source), message, hint)


def _twins(members: list[str]) -> list[str]:
    """Give the loose spellings that several of these members share."""
    counts = Counter(loosened(cells.tidy(pl.Series([*set(members)], dtype=pl.String))))
    return [spelling for spelling, count in counts.items() if count > 1]


def respelled(keys: pl.Series, members: list[str]) -> pl.Series:
    """Spell each key as the one of these members that it must mean, as the matcher would."""
    listed = Members("", pl.Series([*dict.fromkeys(members)], dtype=pl.String))
    if not members:
        return cells.tidy(keys)
    codes = listed.exactly(keys)
    if (codes >= 0).all():
        return keys
    tidied = cells.tidy(keys)
    codes = np.where(codes >= 0, codes, listed.exactly(tidied))
    codes = np.where(codes >= 0, codes, listed.loosely(tidied))
    return listed.keys.gather(np.maximum(codes, 0)).zip_with(pl.Series(codes >= 0), tidied)


def _is_filled(part: SavedTable, at: int) -> Mask:
    """Find the rows with that key and a number, unlike a line of totals, units or remarks."""
    has_key = ~cells.is_missing(cells.trimmed(part.table.column(at).cells))
    return has_key & ~np.isnan(numerals.numbers_if_any(part.table, part.value))
