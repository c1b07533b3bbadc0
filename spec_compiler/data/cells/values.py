"""A column's cells as the values of a param."""

import re

import numpy as np
import polars as pl

from spec_compiler.data import hints
from spec_compiler.data.arrays import Array, Mask
from spec_compiler.data.cells import cells, measures, numerals
from spec_compiler.data.cells.cells import Reader
from spec_compiler.data.table import Table
from spec_compiler.diagnostics import SpecError
from spec_compiler.ir.declarations import Param
from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import FromTable
from spec_compiler.options import TRUTHS

_MADE_A_DATE = r"\d{4}-\d\d-\d\d|\d\d?(-|\. ?)[A-Z][a-zä]{2}|[A-Z][a-zä]{2}[- ]\d\d"


def read_values(table: Table, at: int, param: Param) -> tuple[Array, Mask, Mask]:
    """Numbers, truths or texts; which cells are missing; and which cannot be read."""
    if param.type in ("number", "integer"):
        numbers, empty = numerals.numbers(table, at, Reader.of(param))
        return numbers, empty, np.isnan(numbers) & ~empty
    text = cells.trimmed(table.column(at).cells)
    if param.type == "bool":
        true, false, empty = spells(text, True), spells(text, False), cells.is_missing(text)
        return true, empty, ~(true | false | empty)
    text = text.str.normalize("NFC")
    return text.to_numpy(), (text == "").to_numpy(), cells.is_error(text).to_numpy()


def spells(text: pl.Series, truth: bool) -> Mask:
    words = text.str.to_lowercase().str.replace(r"^([01])[.,]0+$", "${1}")
    return words.is_in([word for word, value in TRUTHS.items() if value == truth]).to_numpy()


def _unit_beside(text: str) -> str | None:
    """The unit or currency that stands before or after a cell's number."""
    unit = re.sub(r"^[-+(]?\d[\d.,' ]*|[\d.,' ]*\d$", "", text).strip()
    return unit if unit != text and measures.Rate.of(unit).above else None


def bad_value(table: Table, at: int, wrong: Mask, param: Param, source: FromTable) -> SpecError:
    text, seconds = cells.first_text(table, at, wrong), table.columns[at].seconds
    what, hint = "a number", "write a number or `inf`"
    if param.type == "bool":
        what, hint = "a bool", "write 1 or 0, true or false, yes or no"
    hint += (
        f"; if it means that there is no value, {hints.in_table(source, f'missing {quoted(text)}')}"
    )
    if param.type != "bool" and seconds is not None and not np.isnan(seconds[np.argmax(wrong)]):
        hint = f"it is a duration: declare `{param.title}` in `s`, `min`, `h` or `day`"
    elif param.type != "bool" and re.fullmatch(_MADE_A_DATE, text):
        hint = "a spreadsheet may have made a date of a number such as 1.5: export the file again"
    elif param.type != "bool" and (unit := _unit_beside(text)):
        hint = f"declare `{param.title}` in `{unit}`, if the whole column is"
        if param.unit:
            hint = f"`{param.title}` is in `{param.unit}`: convert the cell to that unit"
    return cells.not_a(
        table, at, wrong, Reader.of(param), what if param.type != "text" else "a value", hint
    )
