"""The tables that a file or a folder offers. A file is read by its content, not its ending."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from spec_compiler.data.sources.books import Book, Spreadsheet
from spec_compiler.data.sources.database import Database
from spec_compiler.data.sources.decoding import Decoded, as_utf8, declared_encoding
from spec_compiler.data.sources.delimited import read_delimited
from spec_compiler.data.sources.formats import Content, Format, first_text, identify, no_table
from spec_compiler.data.sources.frames import read_parquet
from spec_compiler.data.table import Request, Table
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.files import read_bytes, unreadable
from spec_compiler.ir.tables import folded

# One of these often lies beside the CSV file that was saved from it, and then gives way.
_OLD_WORKBOOKS = (".xls", ".xlsb", ".ods")
_WORKBOOKS = (".xlsx", ".xlsm", *_OLD_WORKBOOKS)
# In a folder, a file with one of these endings is a table.
_TABLE_ENDINGS = (".csv", ".tsv", ".parquet", *_WORKBOOKS)
# One with these may as well be a note or a report, so it is looked at only if it is asked for.
_SPARE_ENDINGS = (
    *("", ".txt", ".text", ".tab", ".psv", ".dat", ".prn", ".lst", ".asc"),
    *(".json", ".jsonl", ".ndjson", ".html", ".htm", ".mht", ".mhtml", ".xml"),
)


class Offer(NamedTuple):
    """A table that a source has, and where. It may give way to another of its name."""

    name: str
    place: str
    read: Callable[[Request], Table]
    gives_way: bool = False


def files_in(folder: Path) -> list[Path]:
    """A folder's files. Hidden ones, and the `~$` files of an open workbook, do not count."""
    try:
        return sorted(p for p in folder.iterdir() if p.name[0] not in ".~" and p.is_file())
    except OSError as fault:
        raise unreadable(folder, Span.start_of(str(folder)), fault) from None


def table_files(folder: Path) -> list[Path]:
    return [path for path in files_in(folder) if path.suffix.lower() in _TABLE_ENDINGS]


def spare_files(folder: Path) -> list[Path]:
    """The files that may be tables, and have no table file of their name beside them."""
    taken = {folded(path.stem) for path in table_files(folder)}
    spare = (path for path in files_in(folder) if path.suffix.lower() in _SPARE_ENDINGS)
    return [path for path in spare if folded(table_name(path)) not in taken]


def table_name(path: Path) -> str:
    """The name of a file's table. Notepad saves `orders.csv` as `orders.csv.txt`."""
    is_doubled = path.suffix.lower() in _SPARE_ENDINGS
    return re.sub(r"(?i)\.[ct]sv$", "", path.stem) if is_doubled else path.stem


def file_offer(path: Path) -> Offer:
    """The file as one table."""
    gives_way = path.suffix.lower() in _OLD_WORKBOOKS
    return Offer(table_name(path), str(path), partial(_read_file, path), gives_way)


def offers_in(path: Path, asked: Span, code_page: str | None = None) -> Iterator[Offer]:
    """The tables of a file that is a source of its own."""
    content = identify(path, asked)
    if content.format is Format.OTHER:
        message = f"`{path}` is no source of data: it is {content.description}"
        raise error("unreadable", asked, message, content.remedy)
    if content.format in (Format.TEXT, Format.PARQUET):
        yield file_offer(path)
        return
    book, decoded = _open(path, content, asked, code_page)
    for name in book.sheets:
        yield Offer(name, name, partial(_marked, decoded, partial(book.read, name)))
    yield from _named_tables(book)
    is_as_named = content.format is Format.WORKBOOK and path.suffix.lower() in _WORKBOOKS
    if not is_as_named and content.format is not Format.SQLITE:
        read = partial(_marked, decoded, book.read_as_one)
        yield Offer(table_name(path), str(path), read, gives_way=True)


def named_tables_in(folder: Path, asked: Span) -> Iterator[Offer]:
    """The named tables of the workbooks in a folder. One that cannot be opened has none."""
    for path in table_files(folder):
        with suppress(SpecError):
            if (content := identify(path, asked)).format is Format.WORKBOOK:
                yield from _named_tables(_open(path, content, asked, None)[0])


def names_a_column(path: Path, request: Request) -> bool:
    """Whether a wanted name stands alone near the file's start, as in a header and not in prose."""
    pieces = re.split(r'[,;\t|│"<>\r\n]| {2,}', first_text(path, request.span))
    return not request.wanted.names.isdisjoint(map(folded, pieces))


def _read_file(path: Path, request: Request) -> Table:
    content = identify(path, request.span)
    if content.format is Format.OTHER:
        raise no_table(str(path), content)
    if content.format is Format.TEXT:
        return read_delimited(path, request)
    if content.format is Format.PARQUET:
        return read_parquet(path, request)
    book, decoded = _open(path, content, request.span, request.options.encoding)
    return decoded.marked(book.read_as_one(request))


def _open(path: Path, content: Content, asked: Span, code_page: str | None) -> tuple[Book, Decoded]:
    """Opens a file that may hold several tables. Each reader is imported only if it is needed."""
    file = str(path)
    if content.format is Format.SQLITE:
        return Database(path), Decoded(b"")
    if content.format is Format.WORKBOOK:
        from spec_compiler.data.sources.workbook import Workbook

        return Workbook(path, asked), Decoded(b"")
    raw = read_bytes(path, asked)
    if content.format is Format.JSON:
        from spec_compiler.data.sources.json_records import JsonFile

        decoded = as_utf8(raw, file, code_page)
        return JsonFile(decoded.raw.decode(), file), decoded
    if content.format is Format.SPREADSHEET_XML:
        from spec_compiler.data.sources.spreadsheet_xml import SpreadsheetXml

        decoded = as_utf8(raw, file, declared_encoding(raw) or code_page)
        return SpreadsheetXml(decoded.raw.decode(), file), decoded
    from spec_compiler.data.sources.html_parsing import archived_pages
    from spec_compiler.data.sources.html_tables import HtmlPage

    is_archived = content.format is Format.MHTML
    raw = archived_pages(raw) if is_archived else raw
    decoded = as_utf8(raw, file, declared_encoding(raw) or code_page)
    return HtmlPage(decoded.raw.decode(), file, is_archived), decoded


def _marked(decoded: Decoded, read: Callable[[Request], Table], request: Request) -> Table:
    return decoded.marked(read(request))


def _named_tables(book: Book) -> Iterator[Offer]:
    if isinstance(book, Spreadsheet):
        for name in book.named_tables:
            yield Offer(name, book.file, partial(book.read_named, name), gives_way=True)
