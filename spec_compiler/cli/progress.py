"""One live line on a terminal, for work that takes more than a moment."""

import sys
import threading
import time
from types import TracebackType
from typing import Self

from spec_compiler.diagnostics.text import printable

_PATIENCE = 1.0  # seconds before the line shows, so that quick work never pays for importing Rich


class Meter:
    def __init__(self, wanted: bool = True) -> None:
        self.live = wanted and sys.stderr.isatty()
        self._what, self._figures = "starting", ""
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Self:
        if self.live:
            self._thread.start()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        fault: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._stop.set()
        if self.live:
            self._thread.join()

    def step(self, what: str, done: int, total: int) -> None:
        self._what, self._figures = printable(what), f"{done + 1} of {total}" if total else ""

    def watch(self, best: float | None, bound: float | None) -> None:
        from spec_compiler.solvers.protocol import relative_gap

        gap = relative_gap(best, bound)
        figures = ["no plan yet" if best is None else f"best {best:,.2f}"]
        figures += [] if bound is None else [f"bound {bound:,.2f}"]
        figures += [] if gap is None else [f"gap {gap:.2%}"]
        self._figures = "  ".join(figures) + ("" if best is None else "  (Ctrl-C keeps it)")

    def _show(self) -> None:
        started = time.monotonic()
        if self._stop.wait(_PATIENCE):
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("") as status:
            while not self._stop.is_set():
                status.update(
                    Text(f"{time.monotonic() - started:.0f} s  {self._what}  {self._figures}")
                )
                self._stop.wait(0.1)


def standing(best: float | None, bound: float | None) -> str:
    """In a few words, for one of several cases."""
    from spec_compiler.solvers.protocol import relative_gap

    gap = relative_gap(best, bound)
    return (
        "no plan yet" if best is None else f"best {best:,.2f}" if gap is None else f"gap {gap:.2%}"
    )
