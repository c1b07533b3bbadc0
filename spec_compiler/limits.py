"""Limits that turn a runaway spec into a quick error. Each is far above real use."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from spec_compiler.diagnostics import Span, error

Limit = Literal["bytes", "nesting", "imports", "rows", "terms", "cases"]


@dataclass(frozen=True)
class Limits:
    bytes: int = 10_000_000  # in one spec file
    nesting: int = 200  # levels of one expression
    imports: int = 50  # files that import one another in a line
    rows: int = 100_000_000  # index combinations in one statement or sum
    terms: int = 100_000  # from writing out what one statement repeats or multiplies
    cases: int = 10_000  # in one comparison

    def hold(self, limit: Limit, size: int, span: Span, what: str, hint: str = "") -> None:
        most: int = getattr(self, limit)
        if size > most:
            raise error(
                "too-large",
                span,
                f"too many {what}: {size:,}, and the limit is {most:,}",
                f"{hint}{'; or ' if hint else ''}raise it with `--limit {limit}={size}`",
            )


@dataclass
class Budget:
    """The terms that one statement may grow by. It stops work that would double at every step."""

    limits: Limits
    span: Span
    what: str
    spent: int = 0

    def spend(self, terms: int) -> None:
        self.spent += terms
        hint = "name the part that repeats with a `param`, or with a bounded `var` and a constraint"
        self.limits.hold("terms", self.spent, self.span, self.what, hint)


class _DeepStack:
    """Room for the recursion that deep expressions and long chains of lets need.

    The limit is the whole process's, so it is put back only when the last thread has left.
    """

    def __init__(self) -> None:
        self._lock, self._inside, self._before = threading.Lock(), 0, 0

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._inside:
                self._before = sys.getrecursionlimit()
                sys.setrecursionlimit(max(self._before, 100_000))
            self._inside += 1
        try:
            yield
        finally:
            with self._lock:
                self._inside -= 1
                if not self._inside:
                    sys.setrecursionlimit(self._before)


deep_stack = _DeepStack()
