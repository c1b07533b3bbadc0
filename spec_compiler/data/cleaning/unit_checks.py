"""Warnings about a column of numbers that is in several units or currencies, or in the wrong one.

A table may state them in three places: in the cells, in the header, and in a column of their own.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import polars as pl

from spec_compiler.data import hints
from spec_compiler.data.arrays import Ints, Mask, first_and_count
from spec_compiler.data.cells import cells, measures, numerals
from spec_compiler.data.cells.measures import GOODS, Measure, Rate
from spec_compiler.data.cleaning.blocks import MANY_COLUMNS, holds_numbers, stacked
from spec_compiler.data.periods.readings import heading_words
from spec_compiler.data.table import HEADER, MANY_ROWS, Table
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.ir.declarations import Param
from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import FromTable

_SAMPLE = 50  # rows that tell what a column holds
_UNIT_WORDS = re.compile(
    r"units?|uom|um|u|m|b?un|su|b?me|meins|\w*einheit|unit[ée]|unidade?|unità|eenheid|enhet|"
    r"currency|curr?|ccy|crcy|währung|waehrung|waers|devise|moneda|moeda|valuta|waluta"
)
# Words in the header of a column of units that do not say whose units they are.
_FILLERS = re.compile(r"of|measure(ment)?|base|basis|sales|order|stock|code|key|iso|doc(ument)?")
_QUANTITY_WORDS = re.compile(
    r"qty|quantit(y|é)|\w*menge|cantidad|demand|forecast|ordered|stock|inventory|onhand"
)
_PRICE_WORDS = re.compile(r"prices?|costs?|amount|value|rate|revenue|\w*preis|betrag|kosten|prix")


@dataclass(frozen=True)
class UnitCheck:
    """Checks the rows of a table that count for a param. `keys` has the columns of its members."""

    table: Table
    param: Param
    source: FromTable
    rows: Mask
    keys: Sequence[int]

    def run(self, columns: Sequence[int]) -> None:
        """Warns of at most one cell for each place in which a unit can stand."""
        if not columns or not self.rows.any():
            return
        if self._declared.measures:
            any(self._check_header(at) for at in columns[:MANY_COLUMNS])
        self._check_signs(columns)
        self._check_formats(columns)
        for units in self._unit_columns(columns):
            self._check_column(units, columns)

    @cached_property
    def _declared(self) -> Rate:
        return Rate.of(self.param.unit)

    def _warn(self, row: int, at: int, message: str, hint: str, table: Table | None = None) -> None:
        cell = (table or self.table).locate(row, at)
        warning = cells.cell_warning("mixed-units", cell, message, hint, self.param.span)
        self.table.request.note(warning)

    def _check_header(self, at: int) -> bool:
        """Checks the header, and the row of units under it. Tells whether it has warned."""
        whole = self.table.whole
        is_wide = self.source.across is not None  # its headers are members
        stated = [] if is_wide else [(HEADER, _unit_in_header(whole.headers[at], self._declared))]
        if self.table.height < whole.height:
            stated.append((0, cells.key_at(whole, 0, at)))
        for row, text in stated:
            if measures.contradicts(Rate.of(text), self._declared):
                message = f"the column `{whole.headers[at]}` is in `{text}`, "
                message += f"but `{self.param.title}` is in `{self.param.unit}`"
                hint = "declare the param in the column's unit, and convert it in the spec"
                self._warn(row, at, message, hint, whole)
                return True
        return False

    def _check_signs(self, columns: Sequence[int]) -> None:
        """Checks the currency signs in the cells, against the param's and against each other."""
        if columns[1:] and not stacked(self.table, columns).str.contains(numerals.SIGN).any():
            return
        expected = [own for own in self._declared.measures if own.kind == "money"][:1]
        other = f"`{self.param.title}` is in `{self.param.unit}`"
        for at in columns:
            signs = numerals.currency_signs(self.table, at, cells.Reader.of(self.param))
            counts = {sign: int(np.count_nonzero(rows & self.rows)) for sign, rows in signs.items()}
            for sign in sorted(filter(counts.__getitem__, counts), key=lambda sign: -counts[sign]):
                currency = measures.measure(sign)
                assert currency is not None
                if not expected:
                    expected = [currency]
                    other = f"`{cells.first_text(self.table, at, signs[sign] & self.rows)}` is not"
                if not currency.fits(expected[0]):
                    row, count = first_and_count(signs[sign] & self.rows)
                    text = cells.key_at(self.table, row, at)
                    message = f"`{text}` is in the currency `{sign}`{and_alike(count)}, but {other}"
                    hint = "convert the column to one currency, and declare the param in it"
                    self._warn(row, at, message, hint)
                    return

    def _check_formats(self, columns: Sequence[int]) -> None:
        """Checks the currencies in a workbook's number formats against each other."""
        table = self.table
        if table.format_currencies is None or self._reads_currencies():
            return
        first = ""
        for at in columns[:MANY_COLUMNS]:
            signs = np.where(self.rows, np.array(table.format_currencies(at))[table.rows], "")
            for sign in filter(None, dict.fromkeys(signs.tolist())):
                first = first or sign
                if measures.contradicts(Rate.of(sign), Rate.of(first)):
                    row, count = first_and_count(signs == sign)
                    message = f"this cell's format has the currency `{sign}`{and_alike(count)}, "
                    message += f"but others of `{self.param.title}` have `{first}`"
                    hint = "convert the column to one currency, and declare the param in it"
                    self._warn(row, at, message, hint)
                    return

    def _reads_currencies(self) -> bool:
        """Whether the spec reads a column of currencies, and so may well convert by it."""
        wanted = self.table.request.wanted
        return any(
            unit.kind == "money"
            for at in self.table.named(wanted.keys | wanted.values)
            for unit in Rate.of(cells.key_at(self.table, 0, at)).above
        )

    def _unit_columns(self, values: Sequence[int]) -> list[int]:
        """The nearest column of currencies and the nearest of units that may belong to the values.

        One that the spec reads is left to the spec, which may well convert by it.
        """
        table = self.table
        wanted = table.request.wanted
        read = {*table.named(wanted.keys | wanted.values), *values, *self.keys}
        value_words = set(heading_words(table.headers[values[0]]))
        nearest: dict[bool, int] = {}

        def distance(at: int) -> tuple[bool, float]:
            return not _owner_words(table.headers[at]) & value_words, abs(at - values[-1] - 0.5)

        for at in sorted(set(range(len(table.headers))) - read, key=distance):
            words = heading_words(table.headers[at])
            if any(map(_UNIT_WORDS.fullmatch, words)):
                owner = _owner_words(table.headers[at])
                if owner and not owner & value_words and not self._is_paired(owner):
                    continue
            elif at != values[-1] + 1 or (words and not self._holds_only_units(at)):
                continue
            sample = cells.trimmed(table.columns[at].cells.head(_SAMPLE))
            known = [own for text in sample for own in Rate.of(text).above[:1]]
            if known:
                nearest.setdefault(known[0].kind == "money", at)
        return [*nearest.values()]

    def _holds_only_units(self, at: int) -> bool:
        """Whether a column's cells show that it has the values' units, whatever its header says.

        They are all of one kind, and have the declared unit or else several among them.
        """
        # A part of a long table would copy the whole column to give its first cells.
        table = self.table.whole if self.table.height >= MANY_ROWS else self.table
        sample = set(cells.trimmed(table.columns[at].cells.head(_SAMPLE))) - {""}
        known = [measures.measure(text or "") for text in sample]
        units = set(filter(None, known))
        kinds = {unit.kind for unit in units}
        # `box` and `week` are as often a packaging or a frequency.
        if None in known or len(kinds) != 1 or kinds & {"count", "time"}:
            return False
        if declared := self._declared.measures:
            return any(unit.fits(other) for unit in units for other in declared)
        return len(units) > 1

    def _is_paired(self, owner: set[str]) -> bool:
        """Whether a header such as `Qty unit` speaks of the values of a wide table."""
        return self.source.across is not None and any(map(_QUANTITY_WORDS.fullmatch, owner))

    def _check_column(self, at: int, values: Sequence[int]) -> None:
        spelled, places = cells.distinct(self.table.columns[at].cells)
        texts = cells.trimmed(spelled).to_list()
        counts = np.bincount(places[self.rows], minlength=len(texts))
        order = sorted(np.flatnonzero(counts).tolist(), key=lambda p: (-counts[p], texts[p]))
        stated = {place: rate for place in order if (rate := Rate.of(texts[place])).above}
        if not stated or not self._belongs(at, values, next(iter(stated.values())).above[0]):
            return
        usual = next(iter(stated))
        is_close = self._is_close(at, values)
        if self._declared.measures:
            odd = [place for place, rate in stated.items() if self._is_wrong(rate, is_close)]
            other = f"`{self.param.title}` is in `{self.param.unit}`"
            usual = next((place for place in stated if place not in odd), -1)
        elif is_close:
            odd = self._at_odds(stated, places)
            other = f"others of `{self.param.title}` are in `{texts[usual]}`"
        else:
            return
        if is_close and usual >= 0 and self._is_expected(stated[usual]):
            # An export spells a unit in one way, so a word that is not known is another unit.
            unknown = (place for place in order if place not in stated)
            odd += [place for place in unknown if _is_other_word(texts[place], texts[usual])]
        if odd:
            row, count = first_and_count(np.isin(places, odd) & self.rows)
            column = hints.label(self.table.headers[at])
            message = f"this row is in `{texts[places[row]]}` by its `{self.table.headers[at]}`"
            hint = "declare the param in that unit, and convert it in the spec"
            if usual >= 0:
                keeping = hints.in_table(self.source, f"where {column} == {quoted(texts[usual])}")
                hint = f"convert it, or read `{column}` as a key and convert in the spec; "
                hint += f"or to leave such rows out, {keeping}"
            self._warn(row, at, f"{message}{and_alike(count)}, but {other}", hint)

    def _is_expected(self, stated: Rate) -> bool:
        """Whether all rows should be in this unit: it is the declared one, or a currency."""
        unit = stated.above[0]
        return unit.kind == "money" or any(map(unit.fits, self._declared.measures))

    def _is_close(self, at: int, values: Sequence[int]) -> bool:
        """Whether a column of units is sure to be that of the values."""
        words = heading_words(self.table.headers[values[0]])
        if self.source.across is not None or _owner_words(self.table.headers[at]):
            return True
        sample = cells.trimmed(self.table.columns[at].cells.head(_SAMPLE))
        if any(own.kind == "money" for text in sample for own in Rate.of(text).above):
            return at == values[0] + 1 or any(map(_PRICE_WORDS.fullmatch, words))
        is_value = words == ["value"]  # in a table of names and values
        return is_value or any(map(_QUANTITY_WORDS.fullmatch, words))

    def _belongs(self, at: int, values: Sequence[int], usual: Measure) -> bool:
        """Whether a column of units can be that of the values, and not of some other numbers."""
        header = self.table.headers[values[0]]
        if self.source.across is None:
            stated = Rate.of(_unit_in_header(header, Rate([], [])))
            if any(own.kind == usual.kind for own in stated.measures):
                return False
        if usual.kind == "money" or self._is_close(at, values) or at == values[-1] + 1:
            return True
        if any(own.kind in GOODS for own in self._declared.below):  # a price for each such unit
            return True
        others = [other for other in range(len(self.table.headers)) if other not in self.keys]
        return [*compress(others, holds_numbers(self.table, others))] == [*values]

    def _is_wrong(self, stated: Rate, is_close: bool) -> bool:
        declared = self._declared
        if measures.contradicts(stated, declared):
            return True
        # Pieces are not kilograms either, if the column is sure to be that of the values.
        goods = [own for own in declared.measures if own.kind in GOODS]
        own = stated.above[0]
        return is_close and bool(goods) and own.kind in GOODS and not any(map(own.fits, goods))

    def _at_odds(self, stated: dict[int, Rate], places: Ints) -> list[int]:
        """With no declared unit: the units that are multiples of a more usual one, as t is of kg.

        Each item may be counted in a unit of its own, but not in two.
        """
        odd = []
        firsts: dict[str, Rate] = {}
        for place, rate in stated.items():
            kind = rate.above[0].kind
            if kind != "count" and measures.contradicts(rate, firsts.setdefault(kind, rate)):
                odd.append(place)
        symbols = {place: min(rate.above[0].symbols) for place, rate in stated.items()}
        if odd or len(set(symbols.values())) < 2:
            return odd
        rows = self.rows & np.isin(places, [*stated])
        keys = {str(at): self.table.columns[at].cells.filter(rows) for at in self.keys}
        frame = pl.DataFrame({**keys, "place": places[rows]}).unique()
        units = pl.col("place").replace_strict(symbols, return_dtype=pl.String).n_unique()
        mixed = frame.filter((units.over([*keys]) if keys else units) > 1)["place"]
        return [place for place in stated if place in mixed][1:]


def _is_other_word(text: str | None, usual: str) -> bool:
    """Whether a cell has a word, and one that is no longer or shorter form of the usual one."""
    word = (text or "").casefold()
    is_akin = word.startswith(usual.casefold()) or usual.casefold().startswith(word)
    return word.isalpha() and not is_akin and word not in ("na", "none", "null")


def _owner_words(header: str) -> set[str]:
    """The words of a header such as `Weight unit` that say whose unit it holds."""
    words = heading_words(header)
    return {
        word for word in words if not _UNIT_WORDS.fullmatch(word) and not _FILLERS.fullmatch(word)
    }


def _unit_in_header(header: str, declared: Rate) -> str:
    """The unit in `Qty (t)`, `Price in USD`, `cost per kg` or `weight_kg`, or else nothing."""
    for bracketed in re.findall(r"[(\[]\s*(?:in )?([^()\[\]]+)[)\]]", header):
        if Rate.of(bracketed).measures and bracketed != "min":
            return str(bracketed)
    words = re.findall(r"[^\s_,\-/]+|/", re.sub(r"(?<=[a-z]{2})(?=[A-Z][A-Za-z])", " ", header))
    lines = [at for at, word in enumerate(words) if word.casefold() in ("/", "per", "pro", "je")]
    if lines:
        return " ".join(words[max(lines[0] - 1, 0) : lines[0] + 2])
    known = [own for word in words if (own := measures.measure(word))]
    if not words or any(own.fits(other) for own in known[:-1] for other in declared.measures):
        return ""
    last = words[-1].casefold()
    own = measures.measure(last)
    if own is None or (words[1:] and words[-2].casefold() == "in"):
        return words[-1] if own else ""
    # A last word may be anything else: `lead_min`, `hours_month`, `ship_to` or `cost_unit`.
    if own.kind == "time":
        return words[-1] if last.endswith("s") and len(last) > 2 else ""
    is_clear = own.kind != "count" and last not in ("to", "m", "g", "l", "mt", "kw")
    return words[-1] if is_clear else ""
