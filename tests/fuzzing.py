"""Seeded mutations of specs, which must end in diagnostics and never in a crash or a hang.

A longer run: python -m tests.fuzzing COUNT [SEED]
"""

import os.path
import random
import re
import signal
import sys
import traceback
from functools import cache

from spec_compiler.diagnostics import SpecError, error
from spec_compiler.diagnostics.catalogue import catalogue
from spec_compiler.diagnostics.text import render_all
from spec_compiler.limits import Limits
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.front import check_text
from spec_compiler.syntax.parser import parse
from spec_compiler.syntax.scanner import literals
from tests.support import MODELS, ROOT, WORKSHOP

PIECE = re.compile(r'"[^"\n]*"|#[^\n]*|[\w.]+|[<>=!]=|\s+|.', re.S)
ODD = [
    '"',
    "'",
    "“",
    "\\",
    "\0",
    "\r",
    "\u2028",
    "1e999",
    "-0",
    "0",
    "..",
    "é",
    "²",
    "##",
    "9" * 400,
    '""',
    "base.x",
]
LIMITS = Limits(rows=200_000, terms=2000)


def shipped():
    return [folder / f"{folder.name}.scm" for folder in sorted(MODELS.iterdir()) if folder.is_dir()]


@cache
def small_specs():
    docs = "".join(page.read_text("utf-8") for page in sorted((ROOT / "docs").glob("*.md")))
    blocks = re.findall(r"^```scm\n(.*?)^```", docs, re.M | re.S)
    mended = [entry.mended for entry in catalogue().values() if entry.mended]
    return [WORKSHOP.read_text("utf-8")] * 4 + blocks * 2 + mended


def mutated(text, rng):
    pieces = PIECE.findall(text)
    for _ in range(rng.choice([1, 1, 1, 2, 3, 8])):
        words = [at for at, piece in enumerate(pieces) if not piece.isspace() and piece[:1] != "#"]
        if not words:
            break
        at, other = rng.choice(words), rng.choice(words)
        alike = [k for k in words if pieces[k][:1].isalnum() == pieces[at][:1].isalnum()]
        match rng.randrange(9):
            case 0:
                del pieces[at : at + rng.choice([1, 1, 2, 6])]
            case 1:
                pieces[at], pieces[other] = pieces[other], pieces[at]
            case 2:
                pieces.insert(at, f" {rng.choice([*literals(), *ODD])} ")
            case 3:
                pieces[at] = rng.choice([*literals(), *ODD])
            case 4:
                pieces[at:at] = pieces[other : other + rng.randrange(1, 25)]
            case 5:
                lines = rng.choice(small_specs()).splitlines(keepends=True)
                pieces.append("\n" + "".join(lines[rng.randrange(len(lines)) :]))
            case _:
                pieces[at] = pieces[rng.choice(alike)]
    return "".join(pieces)


@cache
def _on_disk(path):
    with open(path, encoding="utf-8") as file:
        return parse(file.read(), path)


def survive(path, text, with_data=True):
    """Checks the text as if it were at that path. Says whether it was a sound spec."""

    def read(file, asked):
        if file == str(path):
            return parse(text, file, LIMITS)
        if not file.endswith(".scm") or not os.path.isfile(file):
            raise error("unreadable", asked, "no such file", None)
        return _on_disk(file)

    checked = check_text(str(path), LIMITS, read)
    faults = list(checked.diagnostics)
    for name in list(checked.program.scenarios)[:2] if checked.program and with_data else ():
        try:
            Case(checked.program, (str(path),), LIMITS, name).check()
        except SpecError as fault:
            faults += fault.diagnostics
    assert checked.program or faults
    assert all(f.code in catalogue() and f.span.line > 0 and f.span.column > 0 for f in faults)
    render_all(faults)
    return checked.program is not None


def main(count, seed=0):
    import resource

    def hang(*_):
        raise TimeoutError("no end after 10 seconds")

    resource.setrlimit(resource.RLIMIT_DATA, (4 << 30, 4 << 30))
    signal.signal(signal.SIGALRM, hang)
    rng, sound, faults = random.Random(seed), 0, {}
    for number in range(count):
        path = rng.choice(shipped()) if number % 100 == 0 else ROOT / "fuzz.scm"
        text = mutated(path.read_text("utf-8") if path.exists() else rng.choice(small_specs()), rng)
        signal.alarm(10)
        try:
            sound += survive(path, text)
        except Exception as fault:
            cause = fault.__cause__ or fault
            place = str(traceback.extract_tb(cause.__traceback__)[-1])
            if place not in faults:
                print(
                    f"input {number}:\n{text[:1500]}",
                    *traceback.format_exception(cause, limit=-3),
                    flush=True,
                )
            faults[place] = faults.get(place, 0) + 1
    print(f"{count:,} inputs, {sound:,} sound, {sum(faults.values())} crashes or hangs")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
