"""From a text file's bytes to UTF-8."""

import codecs
import re
from dataclasses import replace
from typing import NamedTuple

from spec_compiler.data.table import Column, Table
from spec_compiler.diagnostics import Diagnostic, Span, SpecError, error

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = [*(f"cp{n}" for n in range(1250, 1259)), "cp874", "cp932", "cp936", "cp949", "cp950"]
# What Western European text does not have: long runs of accents, or signs inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[^\W\d][£¥¹³¼¾¿¯Ÿ][^\W\d]|\ufffd")
_DECLARATION = re.compile(rb"""(?i)(?:charset|encoding)\s*=\s*["']?([\w-]+)""")
_LONGEST_SHOWN = 2_000  # characters of a line; markup and JSON may have all on one
_SETTING = 'save it as UTF-8, or name its code page in the spec: `option encoding = "cp1252"`'


class Decoded(NamedTuple):
    """A note says where the encoding was guessed. With `damage`, some letters are lost."""

    raw: bytes
    notes: tuple[Diagnostic, ...] = ()
    damage: SpecError | None = None

    def marked(self, table: Table) -> Table:
        """The table that was read from this text. A column that lost letters cannot be read."""
        table = replace(table, notes=(*self.notes, *table.notes))
        if self.damage is None:
            return table
        return table.changed(lambda _, column: self._checked(column))

    def _checked(self, column: Column) -> Column:
        is_damaged = column.cells.str.contains("\ufffd", literal=True).any()
        return column._replace(fault=self.damage) if is_damaged else column


class Lines:
    """A text in which places are found by their offsets."""

    def __init__(self, text: str, file: str) -> None:
        self.text = text
        self.file = file

    def span(self, offset: int, length: int = 1) -> Span:
        start = self.text.rfind("\n", 0, offset) + 1
        end = self.text.find("\n", offset)
        line = self.text[start : end if end >= 0 else None].rstrip("\r")
        number = self.text.count("\n", 0, offset) + 1
        column = offset - start + 1
        shown = line if len(line) <= _LONGEST_SHOWN else ""
        return Span(self.file, number, column, number, column + length, shown)


def unicode_encoding(raw: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that the zero bytes of UTF-16 show."""
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    head = raw[:200]
    if head.count(0) <= len(head) // 8:
        return None
    if head[2::4].count(0) + head[1::4].count(0) == len(head) // 2:
        return "utf-32-le" if head[0] else "utf-32-be"
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def declared_encoding(raw: bytes) -> str | None:
    """The code page that an HTML or XML text says it has, if it can be read in that."""
    declared = _DECLARATION.search(raw[:4096])
    if declared is None:
        return None
    try:
        name = codecs.lookup(declared[1].decode()).name
        name = "cp1252" if name in ("iso8859-1", "ascii") else name  # as browsers read these
        raw.decode(name)
    except (LookupError, UnicodeError):
        return None
    return None if name.startswith("utf") else name


def as_utf8(raw: bytes, file: str, code_page: str | None) -> Decoded:
    """Converts a text. One that is not Unicode is in `code_page`, or else in a guessed one."""
    encoding = unicode_encoding(raw)
    notes: tuple[Diagnostic, ...] = ()
    if encoding is None:
        if raw.isascii():
            return Decoded(raw)
        try:
            raw.decode("utf-8")
        except UnicodeDecodeError as fault:
            encoding = code_page or _guess(raw)
            if encoding is None:
                span = _at_byte(raw, fault.start, file, "utf-8")
                message = "this is not UTF-8, and its encoding is not clear"
                damage = error("ambiguous", span, message, _SETTING)
                return Decoded(raw.decode(errors="replace").encode(), (), damage)
            if code_page is None:
                span = _at_byte(raw, fault.start, file, encoding)
                message = f"this file is not UTF-8, and is read as {encoding}"
                hint = f"if its letters look wrong, {_SETTING}"
                notes = (Diagnostic("assumed-encoding", "note", span, message, hint),)
        else:
            return Decoded(raw)
    try:
        return Decoded(raw.decode(encoding).lstrip("\ufeff").encode(), notes)
    except UnicodeError as fault:
        span = _at_byte(raw, getattr(fault, "start", 0), file, encoding)
        raise error("bad-table", span, f"this file is not {encoding} text", _SETTING) from None


def _guess(raw: bytes) -> str | None:
    # A file that is UTF-8 in most places has been damaged, or joined from two.
    if not re.search(rb"[\xc3-\xc5][\x80-\xbf][a-z]", raw):
        if not _NOT_WESTERN.search(raw.decode("cp1252", "replace")):
            return "cp1252"
        from charset_normalizer import from_bytes

        sample = b"\n".join(line for line in raw.splitlines() if not line.isascii())[:100_000]
        if (best := from_bytes(sample, cp_isolation=_CODE_PAGES).best()) is not None:
            return best.encoding
    return None


def _at_byte(raw: bytes, offset: int, file: str, encoding: str) -> Span:
    lines = raw[:offset].decode(encoding, "replace").split("\n")
    rest = raw[offset : offset + 200].decode(encoding, "replace").partition("\n")[0]
    column = len(lines[-1]) + 1
    return Span(file, len(lines), column, len(lines), column + 1, lines[-1] + rest.rstrip("\r"))
