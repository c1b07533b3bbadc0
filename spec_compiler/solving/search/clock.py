"""The search's time. Steps read it only from here, so that a test can supply its own."""

import time
from typing import Protocol

from spec_compiler.control import Deadline


class Ended(Exception):
    """The search is over. It unwinds whichever step asks for a core or a solve."""


class Clock(Protocol):
    @property
    def left(self) -> float:
        """The seconds until the search ends, which are infinite with no time limit."""

    def now(self) -> float: ...

    def sleep(self, seconds: float) -> None:
        """Let time pass, and raise `Ended` if the search is then over."""


class WallClock:
    """Real time, up to a deadline."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline

    @property
    def left(self) -> float:
        return self._deadline.left

    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(min(seconds, self.left))
        raise_if_ended(self)


def raise_if_ended(clock: Clock) -> None:
    if not clock.left:
        raise Ended
