"""Reading input files, with an error that has a place."""

import codecs
import os
from pathlib import Path

from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.files.faults import reason
from spec_compiler.limits import Limits


def read_bytes(path: Path, asked: Span) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as fault:
        raise unreadable(path, asked, fault) from None


def unreadable(path: Path, asked: Span, fault: Exception) -> SpecError:
    hint = "check the path; in a spec, a path is relative to the file that it stands in"
    return error("unreadable", asked, f"cannot read `{path}`: {reason(fault)}", hint)


def read_spec(path: str, asked: Span, limits: Limits) -> str:
    try:
        with open(path, "rb") as file:
            raw = file.read(limits.bytes + 1)
        size = max(len(raw), os.path.getsize(path))
    except (OSError, ValueError) as fault:
        raise unreadable(Path(path), asked, fault) from None
    hint = "keep large data in tables"
    limits.hold("bytes", size, Span.start_of(path), "bytes in this file", hint)
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return raw.decode("utf-16" if wide else "utf-8").removeprefix("\ufeff")
    except UnicodeDecodeError as fault:
        lines = raw[: fault.start].decode("utf-8", "replace").split("\n")
        text = raw.decode("utf-8", "replace").split("\n")[len(lines) - 1]
        column = len(lines[-1]) + 1
        span = Span(path, len(lines), column, len(lines), column + 1, text)
        raise error("unreadable", span, "this file is not UTF-8 text", "save it as UTF-8") from None
