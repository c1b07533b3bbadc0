"""What Calamine does not tell of a workbook, in each format.

It gives a spreadsheet's errors, and formulas with no saved value, as empty cells. Those would pass
for missing values, and take a param's default. Nor does it tell a sheet's size before it has laid
the sheet out, or the day from which serial dates count.
"""

import io
import posixpath
import re
import struct
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any
from xml.etree import ElementTree

from spec_compiler.data.cells.cells import NOT_CALCULATED
from spec_compiler.data.sources import currency_formats
from spec_compiler.data.sources.sparse_sheets import Extent, Packing, packed_xlsx
from spec_compiler.ir.tables import Area, column_number

# A cell's row and column, from 0, and the text that stands for its fault.
Fault = tuple[int, int, str]
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*?)(?<!/)>(.*?)</(?:\w+:)?c>", re.S)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


class Details(ABC):
    @abstractmethod
    def faulty_cells(self, sheet: str) -> Iterator[Fault]:
        """The errors, and the formulas with no saved value."""

    def named_tables(self) -> dict[str, tuple[str, Area]]:
        """The sheet and the cells of each."""
        return {}

    @abstractmethod
    def counts_from_1904(self) -> bool:
        """Whether serial dates do, and not from 1900."""

    def packing(self, sheet: str) -> Packing | None:
        """What to read in place of a sheet that is nearly empty. It may raise `TooSparse`."""
        return None

    def currencies(self, sheet: str) -> currency_formats.Currencies:
        """Those in the cells' number formats, if the workbook has more than one."""
        return {}


def details_of(raw: bytes) -> Details:
    if not raw.startswith(b"PK"):
        return _Xls(raw)
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if "content.xml" in archive.namelist():
        return _Ods(archive)
    return _Xlsb(archive) if "xl/workbook.bin" in archive.namelist() else _Xlsx(archive)


def _links(archive: zipfile.ZipFile, part: str) -> dict[str, str]:
    """The parts that a part refers to, by their ids."""
    folder, name = posixpath.split(part)
    if (listing := f"{folder}/_rels/{name}.rels") not in archive.namelist():
        return {}
    return {
        link.attrib["Id"]: posixpath.normpath(posixpath.join(f"/{folder}", link.attrib["Target"]))[
            1:
        ]
        for link in ElementTree.fromstring(archive.read(listing))
    }


def _area(first: str, last: str, rows_below: int = 0) -> Area:
    (left, top), (right, bottom) = (re.findall(r"[A-Z]+|\d+", cell) for cell in (first, last))
    rows = {"top": int(top) - 1, "bottom": int(bottom) - 1 - rows_below}
    return Area(left=column_number(left), right=column_number(right), **rows)


class _Xlsx(Details):
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, links = archive, _links(archive, "xl/workbook.xml")
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        self._parts = {
            sheet.attrib["name"]: links[link]
            for sheet in book.iterfind(".//{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id")
        }
        settings = book.find("{*}calcPr")
        self._is_stale = settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")
        properties = book.find("{*}workbookPr")
        self._is_1904 = properties is not None and properties.get("date1904") in ("1", "true")
        self._xml = lru_cache(maxsize=1)(lambda sheet: archive.read(self._parts[sheet]))

    def counts_from_1904(self) -> bool:
        return self._is_1904

    def packing(self, sheet: str) -> Packing | None:
        return packed_xlsx(self._archive, self._parts[sheet], self._xml(sheet), sheet)

    def currencies(self, sheet: str) -> currency_formats.Currencies:
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = currency_formats.currency_styles(self._archive.read("xl/styles.xml"))
        return currency_formats.cell_currencies(self._xml(sheet), styles) if styles else {}

    def faulty_cells(self, sheet: str) -> Iterator[Fault]:
        xml = self._xml(sheet)
        if b't="e"' not in xml and not _FORMULA.search(xml):
            return
        cells = [
            (attributes, _FORMULA.search(content), value[1].decode() if value else None)
            for attributes, content in _CELL.findall(xml)
            for value in [_VALUE.search(content)]
        ]
        # A program that cannot calculate may save 0 for every formula, and ask for a calculation.
        zeros = self._is_stale and all(
            value in ("0", None) for _, formula, value in cells if formula
        )
        for attributes, formula, value in cells:
            unsaved = formula and (zeros or value is None) and b't="str"' not in attributes
            place = re.search(rb'\br="([A-Z]+)(\d+)"', attributes)
            if place and (unsaved or b't="e"' in attributes):
                text = NOT_CALCULATED if unsaved or value is None else value
                yield int(place[2]) - 1, column_number(place[1].decode()), text

    def named_tables(self) -> dict[str, tuple[str, Area]]:
        found = {}
        for sheet, part in self._parts.items():
            for linked in _links(self._archive, part).values():
                if linked.startswith("xl/tables/") and linked in self._archive.namelist():
                    table = ElementTree.fromstring(self._archive.read(linked)).attrib
                    first, _, last = table["ref"].partition(":")
                    area = _area(first, last or first, int(table.get("totalsRowCount", 0)))
                    found[table.get("displayName") or table["name"]] = sheet, area
        return found


class _Xlsb(Details):
    """The record numbers are those of Microsoft's specification, [MS-XLSB]."""

    _ROW, _ERROR, _FORMULA_ERROR, _SHEET = 0, 3, 11, 156
    _PROPERTIES = 153
    _FILLED_CELLS = range(2, 12)

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, links = archive, _links(archive, "xl/workbook.bin")
        self._parts = {}
        for kind, body in self._records("xl/workbook.bin"):
            if kind == self._SHEET:
                end = 12 + 2 * struct.unpack_from("<I", body, 8)[0]
                link, name = (text.decode("utf-16-le") for text in (body[12:end], body[end + 4 :]))
                self._parts[name] = links[link]

    def _records(self, part: str) -> Iterator[tuple[int, bytes]]:
        stream = io.BytesIO(self._archive.read(part))

        def number() -> int | None:
            value = 0
            for shift in range(0, 28, 7):
                if not (byte := stream.read(1)):
                    return None
                value |= (byte[0] & 127) << shift
                if byte[0] < 128:
                    break
            return value

        while (kind := number()) is not None:
            yield kind, stream.read(number() or 0)

    def counts_from_1904(self) -> bool:
        records = self._records("xl/workbook.bin")
        return any(kind == self._PROPERTIES and body[0] & 1 for kind, body in records)

    def packing(self, sheet: str) -> None:
        extent = Extent(sheet)
        row = 0
        for kind, body in self._records(self._parts[sheet]):
            if kind == self._ROW:
                (row,) = struct.unpack_from("<I", body)
            elif kind in self._FILLED_CELLS:
                extent.add(row, struct.unpack_from("<I", body)[0])
        extent.check()

    def faulty_cells(self, sheet: str) -> Iterator[Fault]:
        row = 0
        for kind, body in self._records(self._parts[sheet]):
            if kind == self._ROW:
                (row,) = struct.unpack_from("<I", body)
            elif kind in (self._ERROR, self._FORMULA_ERROR):
                yield row, struct.unpack_from("<I", body)[0], _ERRORS.get(body[8], "#N/A")


class _Xls(Details):
    def __init__(self, raw: bytes) -> None:
        self._raw = raw

    @cached_property
    def _book(self) -> Any:
        import xlrd

        return xlrd.open_workbook(
            file_contents=self._raw, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )

    def counts_from_1904(self) -> bool:
        return bool(self._book.datemode)

    def faulty_cells(self, sheet: str) -> Iterator[Fault]:
        import xlrd

        cells = self._book.sheet_by_name(sheet)
        for row in range(cells.nrows):
            for column, kind in enumerate(cells.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    yield row, column, _ERRORS.get(cells.cell_value(row, column), "#N/A")


class _Ods(Details):
    _TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._content = ElementTree.fromstring(archive.read("content.xml"))
        self._sheets = {
            sheet.get(f"{self._TABLE}name", ""): sheet
            for sheet in self._content.iter(f"{self._TABLE}table")
        }
        for name in self._sheets:  # Calamine lays them all out as it opens the file
            extent = Extent(name)
            for rows, columns, cell in self._cells(name):
                if len(cell) or any(key.endswith("}value-type") for key in cell.attrib):
                    extent.add(rows[-1], columns[-1], len(rows) * len(columns))
            extent.check()

    def _cells(self, sheet: str) -> Iterator[tuple[range, range, ElementTree.Element]]:
        """Each cell, with the rows and the columns that it is repeated over."""
        rows = range(0)
        for cells in self._sheets[sheet].iter(f"{self._TABLE}table-row"):
            height = int(cells.get(f"{self._TABLE}number-rows-repeated", 1))
            rows = range(rows.stop, rows.stop + height)
            columns = range(0)
            for cell in cells:
                width = int(cell.get(f"{self._TABLE}number-columns-repeated", 1))
                columns = range(columns.stop, columns.stop + width)
                yield rows, columns, cell

    def counts_from_1904(self) -> bool:
        epochs = self._content.iter(f"{self._TABLE}null-date")
        return any(day.get(f"{self._TABLE}date-value", "").startswith("1904") for day in epochs)

    def faulty_cells(self, sheet: str) -> Iterator[Fault]:
        for rows, columns, cell in self._cells(sheet):
            if f"{self._TABLE}formula" in cell.attrib:
                kinds = [kind for key, kind in cell.attrib.items() if key.endswith("}value-type")]
                text = "".join(cell.itertext()).strip()
                if "error" in kinds:
                    yield rows[0], columns[0], text if text.startswith("#") else "#VALUE!"
                elif not kinds and not len(cell):
                    yield rows[0], columns[0], NOT_CALCULATED

    def named_tables(self) -> dict[str, tuple[str, Area]]:
        found = {}
        for area in self._content.iter(f"{self._TABLE}database-range"):
            address = area.get(f"{self._TABLE}target-range-address", "").replace("$", "")
            if parts := re.fullmatch(r"'?(.*?)'?\.([A-Z]+\d+):.*\.([A-Z]+\d+)", address):
                found[area.get(f"{self._TABLE}name", "")] = parts[1], _area(parts[2], parts[3])
        return found
