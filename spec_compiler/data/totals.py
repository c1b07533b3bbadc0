"""Finding the rows that add up others. Both a label and the arithmetic must say so."""

from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data import cells, numerals
from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.data.table import Table

_WORDS = (
    "totals?|totale?s?|totali|totalt|totaux|(?:eind)?totaal|totalsumma|sum|summe|summa|somme|somma"
    "|suma|soma|(?:zwischen|gesamt|end)summe|gesamt|insgesamt|(?:gesamt|teil)?ergebnis|result"
    "|résultat|resultado|risultato|razem|ogółem|celkem|součet|spolu|összesen|végösszeg|yhteensä"
    "|i alt|toplam|jumlah|итого?|всего|разом|всього|σύνολο|tổng|tổng cộng|รวม|المجموع|الإجمالي|कुल"
    '|סה"כ|합계|총합계|총계|소계|요약'
)
# These scripts put no space between a name and the word.
_IDEOGRAMS = "合计|总计|小计|汇总|合計|總計|総計|小計|集計"
_BEFORE = "grand|gran|overall|sub|sous|общий|genel|celkový|γενικό"
_AFTER = "général|general|generale|geral|global|complessivo|końcowa"
_MARKS = r"[ *:=.()\[\]-]"
_WORD = rf"(?:(?:{_BEFORE})[ -]?)?(?:{_WORDS}|{_IDEOGRAMS})(?: (?:{_AFTER}))?"
_ALONE = rf"(?i)^{_MARKS}*(?:{_WORD}|all|計|\*){_MARKS}*$"
_IN_FRONT = rf"(?i)^{_MARKS}*{_WORD}(?: (?:for|of|für|de))?{_MARKS}+"
_BEHIND = rf"(?i)(?:{_MARKS}+{_WORD}|{_IDEOGRAMS}){_MARKS}*$"
_FARTHEST = 500  # other totals that one may reach over, short of the table's ends
_ROUNDING = 0.05  # the share of a total that rounding may account for


class Totals(NamedTuple):
    """Each one's row, and the column and text of its label."""

    rows: Ints
    columns: Ints
    labels: list[str]


def is_label(keys: pl.Series) -> pl.Series:
    return keys.str.contains(f"{_ALONE}|{_IN_FRONT}|{_BEHIND}")


def has_labels(table: Table, at: int) -> bool:
    def search() -> bool:
        text = table.columns[at].cells
        if text.dtype != pl.String:
            return False
        # Both of these are quicker than the pattern.
        if text.head(100).cast(pl.Int64, strict=False).null_count() < 50:
            text = text.filter(text.cast(pl.Int64, strict=False).is_null())
        return bool(is_label(text.unique()).any())

    return table.cached(("labels", at), search)


def total_rows(table: Table) -> Totals:
    """Of a whole table, because a total adds up the rows that a `where` leaves out too."""
    return table.cached("totals", lambda: _Search(table).run())


class _Search:
    def __init__(self, table: Table) -> None:
        self.table, wanted = table, table.request.wanted
        self.keys = table.named(wanted.keys)
        others = [at for at in range(len(table.headers)) if at not in self.keys]
        read = [at for at in table.named(wanted.values) if at in others]
        self.value_columns = others if wanted.wide or not read else read

    def run(self) -> Totals:
        labelled = self._labelled()
        if labelled.height:
            numbers = [numerals.numbers_if_any(self.table, at) for at in self.value_columns]
            self.values = np.nan_to_num(np.array(numbers).T, posinf=0, neginf=0)
            labelled = self._confirmed(labelled) if numbers else labelled.clear()
        rows, columns = (labelled[name].to_numpy() for name in ("row", "column"))
        return Totals(rows, columns, labelled["label"].to_list())

    def _labelled(self) -> pl.DataFrame:
        """`sure` labels cannot well be names. `keyed` rows have no full set of ordinary keys."""
        parts = [pl.DataFrame(schema=_FIELDS)]
        others = (at for at in range(len(self.table.headers)) if at not in self.keys)
        for at in (*self.keys, *others):
            text = self.table.columns[at].cells
            if text.dtype != pl.String or not len(rows := is_label(text).arg_true()):
                continue
            label = cells.tidy(text.gather(rows))
            stem = label.str.replace(_IN_FRONT, "").str.replace(_BEHIND, "")
            has_stem = (stem != label) & stem.is_in(cells.tidy(text.unique()).implode())
            sure = label.str.contains(_ALONE) | has_stem
            blanks = [
                cells.trimmed(self.table.columns[k].cells.gather(rows)) == "" for k in self.keys
            ]
            keyed = np.array(blanks).reshape(-1, len(rows)).any(axis=0) | (at in self.keys)
            fields = (rows, [at] * len(rows), label, stem.set(~has_stem, None), sure, keyed)
            part = pl.DataFrame(dict(zip(_FIELDS, fields, strict=True)), schema=_FIELDS)
            parts.append(part.filter(pl.col("sure") | pl.col("keyed")))
        return pl.concat(parts).unique("row", keep="first").sort("row")

    def _confirmed(self, labelled: pl.DataFrame) -> pl.DataFrame:
        found = self._judged(labelled)
        # A name such as `Total Care` is data, and so counts towards the real totals.
        fewer = labelled.filter(pl.col("sure") | pl.col("row").is_in(found["row"].implode()))
        return found if fewer.height in (labelled.height, 0) else self._judged(fewer)

    def _judged(self, labelled: pl.DataFrame) -> pl.DataFrame:
        rows = labelled["row"].to_numpy()
        counts = self._runs(rows)
        if not counts.all():
            counts = np.where(counts > 0, counts, self._groups(labelled))
        judged = labelled.with_columns(adds=counts > 0, several=counts > 1)
        adds, several, sure, keyed = map(pl.col, ("adds", "several", "sure", "keyed"))
        # A row that equals its one neighbour proves little, and so does one match among many.
        return judged.filter(
            adds,
            several | (sure & keyed) | several.any().over("column"),
            (sure & keyed) | adds.all().over("column", "label"),
            keyed | adds.all().over("column"),
        ).select(_FIELDS.names())

    def _runs(self, rows: Ints) -> Ints:
        """How many rows just above or below it each row adds up, or 0."""
        is_data = np.ones(self.table.height, dtype=bool)
        is_data[rows] = False
        data, totals = self.values * is_data[:, None], self.values[rows]
        sums = np.vstack([np.zeros_like(data[:1]), np.cumsum(data, axis=0)])
        counts = np.append(0, np.cumsum(is_data))
        edges = np.unique([0, self.table.height, *rows, *self.table.after_gaps])
        self.step = _step(data[:1000]).min(axis=0)

        def reach(own: Ints, ends: Ints) -> Ints:
            between = counts[ends] - counts[rows[own]]
            added = (sums[ends] - sums[rows[own]]) * np.sign(between)[:, None]
            return np.where(self._adds_up(totals[own], added, abs(between)), abs(between), 0)

        every, at = np.arange(len(rows)), edges.searchsorted(rows)
        nearest = (np.maximum(at - 1, 0), at + 1, at * 0, at * 0 - 1)
        found: Ints = np.max([reach(every, edges[places]) for places in nearest], axis=0)
        for own in np.flatnonzero(found == 0)[:_FARTHEST].tolist():
            ends = edges[max(at[own] - _FARTHEST, 0) : at[own] + _FARTHEST]
            found[own] = reach(np.full(len(ends), own), ends).max()
        return found

    def _groups(self, labelled: pl.DataFrame) -> Ints:
        """The same for the rows that share its other keys, wherever they stand."""
        rows, found = labelled["row"].to_numpy(), np.zeros(labelled.height, dtype=np.int64)
        keys = {f"k{at}": cells.tidy(self.table.columns[at].cells) for at in self.keys}
        amounts = {f"v{at}": column for at, column in enumerate(self.values.T)}
        data = pl.DataFrame(keys | amounts).filter(~pl.int_range(pl.len()).is_in(rows.tolist()))
        own = {
            name: labelled["stem"]
            .zip_with(labelled["column"] == at, text.gather(rows))
            .replace("", None)
            for at, (name, text) in zip(self.keys, keys.items(), strict=True)
        }
        filled = np.array([text.is_not_null() for text in own.values()]).T
        for pattern in np.unique(filled, axis=0) if keys else ():
            if names := [name for name, given in zip(own, pattern, strict=True) if given]:
                sums = data.group_by(names).agg(*(pl.col(name).sum() for name in amounts), pl.len())
                met = (
                    pl.DataFrame(own).join(sums, names, "left", maintain_order="left").fill_null(0)
                )
                counts = met["len"].to_numpy()
                adds = self._adds_up(self.values[rows], met[[*amounts]].to_numpy(), counts)
                found = np.where(adds & (filled == pattern).all(axis=1), counts, found)
        return found

    def _adds_up(self, totals: Floats, sums: Floats, counts: Ints) -> Mask:
        """In half of its columns, since others may hold a mean or a price."""
        rounding = (_step(totals) + counts[:, None] * self.step) / 2 * (counts[:, None] > 1)
        slack = np.minimum(rounding, _ROUNDING * abs(totals)) + 1e-9 * abs(totals)
        given, fits = totals != 0, abs(totals - sums) <= slack
        most = 2 * (fits & given).sum(axis=1) >= given.sum(axis=1)
        return np.asarray((counts > 0) & np.where(given.any(axis=1), most, fits.all(axis=1)))


_FIELDS = pl.Schema(
    {"row": pl.Int64, "column": pl.Int64, "label": pl.String, "stem": pl.String}
    | {"sure": pl.Boolean, "keyed": pl.Boolean}
)


def _step(values: Floats) -> Floats:
    """The size of each number's last digit, from 1 down to 0.0001."""
    whole = [np.isclose(values * 10**d, np.round(values * 10**d), rtol=1e-12) for d in range(4)]
    return np.select(whole, [1.0, 0.1, 0.01, 0.001], 0.0001)
