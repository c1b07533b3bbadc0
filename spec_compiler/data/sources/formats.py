"""Telling what a file is from its content, whatever its name ends in."""

import re
import zipfile
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from spec_compiler.data.sources.database import MARK
from spec_compiler.data.sources.decoding import unicode_encoding
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.files import unreadable

_HEAD = 65_536  # bytes that are looked at


class Format(Enum):
    TEXT = auto()  # delimited, or a printed list
    WORKBOOK = auto()
    SPREADSHEET_XML = auto()
    HTML = auto()
    MHTML = auto()
    JSON = auto()
    PARQUET = auto()
    SQLITE = auto()
    OTHER = auto()  # which holds no table that can be read


class Content(NamedTuple):
    """A file's format, what a message calls it, and what to do if it cannot be read."""

    format: Format
    description: str
    remedy: str = "export the table as CSV or .xlsx"


_WORKBOOK = Content(Format.WORKBOOK, "a workbook")
_UNPACK = "unpack it, and give the files that it holds"
_SIGNATURES = {
    MARK: Content(Format.SQLITE, "a SQLite database"),
    b"PAR1": Content(Format.PARQUET, "a Parquet file"),
    b"%PDF-": Content(Format.OTHER, "a PDF document"),
    b"{\\rtf": Content(Format.OTHER, "an RTF document"),
    b"\x89PNG": Content(Format.OTHER, "a PNG picture"),
    b"\xff\xd8\xff": Content(Format.OTHER, "a JPEG picture"),
    b"\x1f\x8b": Content(Format.OTHER, "a gzip archive", _UNPACK),
    b"7z\xbc\xaf": Content(Format.OTHER, "a 7-Zip archive", _UNPACK),
    b"Rar!\x1a": Content(Format.OTHER, "a RAR archive", _UNPACK),
    b"ARROW1\0": Content(Format.OTHER, "an Arrow file", "save it as Parquet"),
    b"\0\x01\0\0Standard ": Content(Format.OTHER, "an Access database"),
    b"version https://git-lfs": Content(Format.OTHER, "a Git LFS pointer", "run `git lfs pull`"),
}
# Each is matched at the start of the text, and the first that matches holds.
_TEXTS = {
    r"(?s)(<[?!][^>]*>\s*)*<(\w+:)?Workbook\b": (
        Content(Format.SPREADSHEET_XML, "an Excel 2003 XML workbook")
    ),
    r"(?is)(?=[\w-]+: )(?=.{0,2000}MIME-Version:).{0,2000}Content-Type:\s*(multipart|text/html)": (
        Content(Format.MHTML, "a web archive (MHTML)")
    ),
    r"(?s)<\?xml.*<office:document\b": (
        Content(Format.OTHER, "a flat OpenDocument file", "save it as .ods or .xlsx")
    ),
    r"(?is)[^<,;\t|\n]*(?=<).*?<(table|html|body|!doctype html)[\s>](?![,;|])": (
        Content(Format.HTML, "an HTML page")
    ),
    r"<\?xml|<[\w:.-]+[^>]*>[ \r\n]*<\w": Content(Format.OTHER, "XML that is no spreadsheet"),
    r'((//|```).*\n\s*)*(\[\s*([{\[\]]|"[^"]*"\s*[,\]])|\{\s*["}])': Content(Format.JSON, "JSON"),
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def identify(path: Path, asked: Span) -> Content:
    """What the file holds."""
    head = _head(path, asked)
    if head.startswith(b"PK\x03\x04"):
        return _zipped(path)
    if head.startswith(b"\xd0\xcf\x11\xe0"):  # the container of old Office files
        return _WORKBOOK
    text = _as_text(head).lstrip().rstrip("\0\x1a")
    for signature, content in _SIGNATURES.items():
        if head.startswith(signature):
            return content
    for pattern, content in _TEXTS.items():
        if re.match(pattern, text):
            return content
    if len(_CONTROL.findall(text)) > len(text) / 20:
        return Content(Format.OTHER, "binary data of an unknown kind")
    return Content(Format.TEXT, "text")


def first_text(path: Path, asked: Span) -> str:
    """The start of a file, decoded well enough to see what it is about."""
    return _as_text(_head(path, asked))


def no_table(file: str, content: Content) -> SpecError:
    """The error for a file that holds no table."""
    message = f"`{file}` cannot be read as a table: it is {content.description}"
    return error("bad-table", Span.start_of(file), message, content.remedy)


def _head(path: Path, asked: Span) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEAD)
    except (OSError, ValueError) as fault:
        raise unreadable(path, asked, fault) from None


def _as_text(head: bytes) -> str:
    encoding = unicode_encoding(head)
    if encoding is None:
        try:
            return head.decode()
        except UnicodeDecodeError as fault:
            encoding = "utf-8" if fault.end == len(head) else "cp1252"
    return head.decode(encoding, "replace")


def _zipped(path: Path) -> Content:
    try:
        with zipfile.ZipFile(path) as archive:
            parts = archive.namelist()
            kind = archive.read("mimetype") if "mimetype" in parts else b""
    except (OSError, zipfile.BadZipFile, RuntimeError):
        remedy = "it may have been cut short; export or copy it again"
        return Content(Format.OTHER, "a damaged workbook or ZIP archive", remedy)
    folders = {re.split(r"[/\\]", part)[0].lower() for part in parts}
    if "xl" in folders or b"spreadsheet" in kind:
        return _WORKBOOK
    if "word" in folders or "ppt" in folders or kind:
        return Content(Format.OTHER, "a Word document, a presentation or the like")
    if any(part.endswith(".iwa") for part in parts):
        return Content(Format.OTHER, "an Apple Numbers or Pages document")
    return Content(Format.OTHER, "a ZIP archive", _UNPACK)
