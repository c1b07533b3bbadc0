"""From a text file's bytes to UTF-8."""

import codecs
import re
from typing import NamedTuple

from spec_compiler.data.table import Request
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
_SETTING = 'save it as UTF-8, or name its code page in the spec: `option encoding = "cp1252"`'


class Decoded(NamedTuple):
    """A note says where the encoding was guessed. With `damage`, some letters are lost."""

    raw: bytes
    notes: tuple[Diagnostic, ...] = ()
    damage: SpecError | None = None


def as_utf8(raw: bytes, file: str, request: Request) -> Decoded:
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if encoding is None and (head := raw[:200]).count(0) > len(head) // 8:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    notes: tuple[Diagnostic, ...] = ()
    if encoding is None:
        if raw.isascii():
            return Decoded(raw)
        try:
            raw.decode("utf-8")
        except UnicodeDecodeError as fault:
            encoding = request.options.encoding or _guess(raw)
            if encoding is None:
                span = _at_byte(raw, fault.start, file, "utf-8")
                message = "this is not UTF-8, and its encoding is not clear"
                damage = error("ambiguous", span, message, _SETTING)
                return Decoded(raw.decode(errors="replace").encode(), (), damage)
            if request.options.encoding is None:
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
