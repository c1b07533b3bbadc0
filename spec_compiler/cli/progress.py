"""One live line on a terminal, for work that takes more than a moment."""

import sys
import threading
import time
from types import TracebackType
from typing import Self

from spec_compiler.control import Progress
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

    def show(self, progress: Progress) -> None:
        """Let the line say where the work stands."""
        if not self.live:
            return
        figures = [f"{progress.done + 1} of {progress.total}"] if progress.total else []
        if progress.objective is not None or progress.bound is not None:
            figures += _figures(progress.objective, progress.bound)
        self._what = printable(progress.phase)
        self._figures = "  ".join(figures)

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


def _figures(best: float | None, bound: float | None) -> list[str]:
    from spec_compiler.solvers.protocol import relative_gap

    gap = relative_gap(best, bound)
    figures = ["no plan yet" if best is None else f"best {best:,.2f}"]
    figures += [] if bound is None else [f"bound {bound:,.2f}"]
    figures += [] if gap is None else [f"gap {gap:.2%}"]
    return figures + ([] if best is None else ["(Ctrl-C keeps it)"])


def standing(best: float | None, bound: float | None) -> str:
    """Say in a few words how one of several cases stands."""
    from spec_compiler.solvers.protocol import relative_gap

    gap = relative_gap(best, bound)
    return (
        "no plan yet" if best is None else f"best {best:,.2f}" if gap is None else f"gap {gap:.2%}"
    )
