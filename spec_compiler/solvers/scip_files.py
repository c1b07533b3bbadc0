"""SCIP's reading and writing of files, whatever the caller's locale and temporary folder."""

import locale
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spec_compiler import windows
from spec_compiler.diagnostics import Span, error

_LOCALE = threading.Lock()


def read_problem(scip: Any, path: Path) -> None:
    with _within_reach(path) as reached, _plain_numbers():
        scip.readProblem(str(reached))


def write_best_plan(scip: Any, path: Path) -> None:
    """PySCIPOpt opens this file through Python, so any path will do."""
    with _plain_numbers():
        scip.writeBestSol(str(path))


@contextmanager
def _plain_numbers() -> Iterator[None]:
    """PySCIPOpt sets the C locale too, but restores the caller's by a name that may not exist."""
    with _LOCALE:
        own = locale.setlocale(locale.LC_NUMERIC)
        locale.setlocale(locale.LC_NUMERIC, "C")
        try:
            yield
        finally:
            locale.setlocale(locale.LC_NUMERIC, own)


def _can_open(path: str) -> bool:
    """SCIP is given a path in UTF-8, which Windows reads in its own code page."""
    if windows.RUNNING:
        return path.isascii()
    return os.fsencode(path) == path.encode(errors="replace")


@contextmanager
def _within_reach(path: Path) -> Iterator[Path]:
    """The file itself if SCIP can open it, or else a copy that it can."""
    if _can_open(os.path.abspath(path)):
        yield path
        return
    shared = map(os.environ.get, ("PUBLIC", "PROGRAMDATA")) if windows.RUNNING else ["/tmp"]
    for place in shared:
        if not place or not _can_open(place):
            continue
        try:
            folder = tempfile.TemporaryDirectory(prefix="scm-", dir=place)
        except OSError:
            continue
        with folder:
            yield Path(shutil.copy(path, folder.name))
        return
    message = f"SCIP cannot open files in `{tempfile.gettempdir()}`"
    hint = "set TMPDIR to a folder whose path is all in ASCII"
    raise error("unwritable", Span.start_of("SCIP"), message, hint)
