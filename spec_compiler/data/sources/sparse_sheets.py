"""Sheets with a stray cell far from the others.

Calamine lays a sheet out whole, up to its last cell, which for such a sheet takes gigabytes. So an
.xlsx sheet is handed to it with its wide gaps closed up, and one in another format is refused.
"""

import io
import re
import zipfile
from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from spec_compiler.ir.tables import column_letters, column_number

_WIDEST_GAP = 50  # empty rows or columns that are left of a longer run
_SMALL = 2_000_000  # cells of a sheet that is laid out whole, however empty it is
_LARGE = 30_000_000  # cells from which a sheet that is nearly empty is refused
_SPARSE = 20  # a sheet is nearly empty if fewer than one cell in so many is filled
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_REFERENCE = re.compile(rb"""(<(?:\w+:)?(?:c|row)\s[^>]*?\br=["'])([A-Z]*)(\d+)""")


class TooSparse(Exception):
    """A sheet is too large for what it holds, because of the cell at this row and column."""

    def __init__(self, sheet: str, row: int, column: int) -> None:
        super().__init__(sheet, row, column)
        self.sheet = sheet
        self.row = row
        self.column = column


class Extent:
    """Takes a sheet's filled cells in order, and raises `TooSparse` if they lie too far apart."""

    def __init__(self, sheet: str) -> None:
        self._sheet = sheet
        self._count = 0
        self._lowest = (0, 0)
        self._rightmost = (0, 0)

    def add(self, row: int, column: int, count: int = 1) -> None:
        self._count += count
        self._lowest = (row, column)
        if column >= self._rightmost[1]:
            self._rightmost = (row, column)

    def check(self) -> None:
        height = self._lowest[0] + 1
        width = self._rightmost[1] + 1
        if height * width > max(_LARGE, _SPARSE * self._count):
            raise TooSparse(
                self._sheet, *(self._lowest if height > self._count else self._rightmost)
            )


class Axis:
    """The rows or the columns of a sheet, numbered anew so that those `used` have no wide gaps."""

    def __init__(self, used: Iterable[int] = ()) -> None:
        self._originals = [0]  # where each stretch starts
        self._packed = [0]
        previous = -1
        for at in sorted(used):
            if at - previous - 1 > _WIDEST_GAP:
                self._packed.append(self.packed(previous + 1) + _WIDEST_GAP)
                self._originals.append(at)
            previous = at

    def packed(self, at: int) -> int:
        stretch = bisect_right(self._originals, at) - 1
        packed = self._packed[stretch] + at - self._originals[stretch]
        is_last = stretch + 1 == len(self._packed)
        return packed if is_last else min(packed, self._packed[stretch + 1] - 1)

    def original(self, at: int) -> int:
        stretch = bisect_right(self._packed, at) - 1
        return self._originals[stretch] + at - self._packed[stretch]


class Packing(NamedTuple):
    """A copy of a workbook in which one sheet has its gaps closed up."""

    workbook: bytes
    rows: Axis
    columns: Axis


def packed_xlsx(archive: zipfile.ZipFile, part: str, xml: bytes, sheet: str) -> Packing | None:
    """Closes up the gaps of the sheet whose XML is in that part, if it is nearly empty."""
    if not _may_be_sparse(xml):
        return None
    cells = [
        (int(row) - 1, column_number(name.decode())) for name, row in _FILLED_CELL.findall(xml)
    ]
    rows = Axis({row for row, _ in cells})
    columns = Axis({column for _, column in cells})
    extent = Extent(sheet)
    for row, column in cells:
        extent.add(rows.packed(row), columns.packed(column))
    try:
        extent.check()
    except TooSparse as sparse:
        raise TooSparse(sheet, rows.original(sparse.row), columns.original(sparse.column)) from None

    def renumbered(reference: re.Match[bytes]) -> bytes:
        letters = reference[2].decode()
        letters = letters and column_letters(columns.packed(column_number(letters)))
        return reference[1] + f"{letters}{rows.packed(int(reference[3]) - 1) + 1}".encode()

    # Calamine sets memory aside by the size that the sheet states.
    xml = re.sub(rb"<(?:\w+:)?dimension\s[^>]*/>", b"", _REFERENCE.sub(renumbered, xml), count=1)
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as packed:
        for name in archive.namelist():
            packed.writestr(name, xml if name == part else archive.read(name))
    return Packing(copy.getvalue(), rows, columns)


def _may_be_sparse(xml: bytes) -> bool:
    """A quick test, which looks at no cell in the columns A to Z."""
    last = _REFERENCE.findall(xml, max(xml.rfind(b"row ") - 20, 0))
    height = max((int(row) for _, _, row in last), default=0)
    far = set(re.findall(rb"""r=["']([A-Z]{2,3})\d""", xml))
    width = max((column_number(letters.decode()) + 1 for letters in far), default=26)
    return height * width > max(_SMALL, _SPARSE * xml.count(b"c>"))
