"""Problems and plans go to and from SCIP as files, which is far quicker than term by term.

Column 7 is `x7` there. The files are written with NumPy alone, so that a solver's process starts
quickly, and whatever the caller's locale and temporary folder.
"""

import locale
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from spec_compiler import windows
from spec_compiler.data.arrays import Array, Floats
from spec_compiler.diagnostics import Span, error
from spec_compiler.matrix.problem import Problem

_LOCALE = threading.Lock()


def load(scip: Any, problem: Problem, path: Path) -> None:
    with path.open("w", encoding="ascii") as file:
        file.writelines(_lp_text(problem))
    with _openable(path) as openable, _c_locale():
        scip.readProblem(str(openable))
    path.unlink()


def offer(scip: Any, plan: Floats, path: Path) -> None:
    """Give SCIP a MIP start, which it accepts only if it is feasible."""
    used = np.flatnonzero(plan)
    lines = map("x{} {!r}\n".format, used.tolist(), plan[used].tolist())
    path.write_text("".join(["one 1\n", *lines]), encoding="ascii")
    with _openable(path) as openable, _c_locale():
        scip.addSol(scip.readSolFile(str(openable)))


def best_plan(scip: Any, width: int, path: Path) -> Floats:
    """Read SCIP's best plan through a file. Python opens that, so any path will do."""
    with _c_locale():
        scip.writeBestSol(str(path))
    plan = np.zeros(width)
    if entries := re.findall(r"^x(\d+)\s+(\S+)", path.read_text(encoding="ascii"), re.MULTILINE):
        columns, values = zip(*entries, strict=True)
        plan[list(map(int, columns))] = [float(v.replace("infinity", "1e20")) for v in values]
    return plan


def _formatted(numbers: Array, form: str) -> Array:
    """Format numbers as text, each distinct one only once."""
    distinct, places = np.unique(numbers, return_inverse=True)
    return np.array([form.format(number) for number in distinct.tolist()], dtype=object)[places]


def _lines(*places: Array) -> str:
    return "".join(np.column_stack(places).ravel().tolist())


def _lp_text(problem: Problem) -> Iterator[str]:
    """Write a problem in LP format. The column `one` is 1, and carries the constant."""
    names = np.array([f"x{column}" for column in range(problem.width)], dtype=object)
    listed = (problem.costs != 0) | (np.bincount(problem.columns, minlength=problem.width) == 0)
    yield "Maximize\n cost:" if problem.maximize else "Minimize\n cost:"
    yield _lines(_formatted(problem.costs[listed], "\n {:+} "), names[listed])
    yield f"\n {problem.constant:+} one\nSubject To\n"
    texts = np.column_stack(
        [_formatted(problem.values, "\n {:+} "), names[problem.columns]]
    ).ravel()
    relations = np.array([" =", " <=", " >="], dtype=object)[problem.senses]
    ends = relations + _formatted(problem.rhs, " {}\n")
    yield "".join(np.insert(texts, 2 * problem.starts[1:], ends).tolist())
    binary = problem.integer & (problem.lower == 0) & (problem.upper == 1)
    bounded = ~binary & ((problem.lower != 0) | (problem.upper != np.inf) | problem.integer)
    yield "Bounds\n 1 <= one <= 1\n"
    lower = problem.lower[bounded]
    upper = problem.upper[bounded]
    yield _lines(_formatted(lower, " {:+} <= "), names[bounded], _formatted(upper, " <= {:+}\n"))
    for section, chosen in (("Generals", problem.integer & ~binary), ("Binaries", binary)):
        yield "\n ".join([section, *names[chosen]]) + "\n"
    yield "End\n"


@contextmanager
def _c_locale() -> Iterator[None]:
    """Switch to the C locale for numbers.

    PySCIPOpt does so too, but restores the caller's by a name that may not exist.
    """
    with _LOCALE:
        previous = locale.setlocale(locale.LC_NUMERIC)
        locale.setlocale(locale.LC_NUMERIC, "C")
        try:
            yield
        finally:
            locale.setlocale(locale.LC_NUMERIC, previous)


def _can_open(path: str) -> bool:
    """Whether SCIP can open a path. It gets UTF-8, which Windows reads in its own code page."""
    if windows.RUNNING:
        return path.isascii()
    return os.fsencode(path) == path.encode(errors="replace")


@contextmanager
def _openable(path: Path) -> Iterator[Path]:
    """Yield the path if SCIP can open it, or else that of a temporary copy which it can."""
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
