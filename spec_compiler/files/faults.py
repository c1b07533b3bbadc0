"""Why a file cannot be written, and finding that out before the work is done."""

import errno
import os
import stat
import tempfile
from collections.abc import Iterable
from pathlib import Path

from spec_compiler import windows
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.files.streams import is_stream

_PERMISSION = "get permission to write in that folder, or choose another path"
_SPACE = "free some space or choose another path"
_HINTS = {
    errno.EACCES: _PERMISSION,
    errno.EPERM: _PERMISSION,
    errno.EROFS: _PERMISSION,
    errno.ENOSPC: _SPACE,
    errno.EDQUOT: _SPACE,
    errno.EFBIG: _SPACE,
    errno.ENOTDIR: "a file stands where a folder is needed, so choose another path",
    errno.EISDIR: "a folder has that name, so choose another",
    errno.ENAMETOOLONG: "choose a shorter name",
}


def refuse_unwritable(paths: Iterable[Path]) -> None:
    """Raise the error that writing any of these files would end in. Nothing is left behind."""
    for path in paths:
        refuse_held(path)
        try:
            _probe(path)
        except OSError as fault:
            raise unwritable(str(path), fault) from None


def _probe(path: Path) -> None:
    """Make a nameless file in the nearest folder that exists, as permissions do not tell all."""
    if is_stream(path):
        return
    target = Path(os.path.realpath(path))
    for place in (target, *target.parents):
        try:
            is_folder = stat.S_ISDIR(place.stat().st_mode)
        except FileNotFoundError:
            continue
        if place is target and is_folder:
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if place is not target:
            tempfile.TemporaryFile(dir=place).close()
            return


def refuse_held(path: Path) -> None:
    """Raise an error if another program keeps this file from being replaced."""
    if windows.is_held(path):
        message = f"cannot write `{path}`: it is open in another program, or read-only"
        hint = "close it in Excel, or choose another path; earlier files are unchanged"
        raise error("unwritable", Span.start_of(str(path)), message, hint)


def unwritable(path: str, fault: OSError) -> SpecError:
    """The error for a failed write, with a hint that fits its cause."""
    message = f"cannot write `{path}`: {reason(fault)}"
    hint = _HINTS.get(fault.errno or 0, "choose another path")
    return error("unwritable", Span.start_of(path), message, f"{hint}; earlier files are unchanged")


def reason(fault: Exception) -> str:
    return (getattr(fault, "strerror", None) or str(fault)).lower()
