"""The currencies that an .xlsx workbook holds only in the number formats of its cells."""

import re
from xml.etree import ElementTree

from spec_compiler.data.cells import measures
from spec_compiler.ir.tables import column_number

# By a cell's row and column, from 0.
Currencies = dict[tuple[int, int], str]
# A format names its currency as in `[$€-407]`, `"CHF"` or a bare `£`. `[$-409]` is a language.
_SYMBOL = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|([€£¥$₹₩])')


def currency_styles(styles: bytes) -> dict[int, str]:
    """Give the currency of each cell style that has one, if the workbook has several."""
    root = ElementTree.fromstring(styles)
    formats = {
        number_format.get("numFmtId"): _currency(number_format.get("formatCode", ""))
        for number_format in root.iterfind("{*}numFmts/{*}numFmt")
    }
    currencies = {
        number: currency
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        if (currency := formats.get(style.get("numFmtId")))
    }
    return currencies if len(set(currencies.values())) > 1 else {}


def _currency(code: str) -> str | None:
    for match in _SYMBOL.finditer(code):
        symbol = "".join(match.groups("")).strip()
        if (known := measures.measure(symbol)) and known.kind == "money":
            return symbol
    return None


def cell_currencies(sheet: bytes, styles: dict[int, str]) -> Currencies:
    """Find the filled cells that have one of these styles."""
    numbers = "|".join(map(str, styles)).encode()
    cell = rb'c r="([A-Z]+)(\d+)"[^>]*? s="(%b)"[^>]*(?<!/)>' % numbers
    return {
        (int(row) - 1, column_number(letters.decode())): styles[int(style)]
        for letters, row, style in re.findall(cell, sheet)
    }
