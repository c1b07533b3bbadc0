"""What is asked of a solver, and what it answers. A solver is a module of this package."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Literal, Protocol, cast

from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.diagnostics.phrases import did_you_mean
from spec_compiler.matrix.problem import Problem
from spec_compiler.options import TRUTHS, Setting
from spec_compiler.workers.serving import Channel

TIGHT = 1e-9  # the tolerance of a `tight` request
LARGE = 200_000  # terms; after such a problem a worker is not kept, to give its memory back
SUBPROBLEMS = f"{__package__}.subproblems"  # the module that a worker for those imports


@dataclass(frozen=True, eq=False)
class Request:
    """`indicators` gives the big-M term of each row that is to be an indicator constraint.

    After `patience` seconds, the solve stops as soon as it has a plan within the gap `tolerable`,
    and after three times as long, with any plan. An LP's rows with a `lazy` group of 0 or more are
    added only once they are broken, one of each group at a time.
    """

    seconds: float = math.inf
    gap: float = 0.0
    start: Floats | None = None
    options: Mapping[str, Setting] = field(default_factory=dict)
    log: bool = False
    tight: bool = False
    indicators: Mapping[int, int] = field(default_factory=dict)
    patience: float = math.inf
    tolerable: float = math.inf
    lazy: Ints | None = None
    basis: Ints | None = None  # an earlier LP answer's, or empty to ask for one


@dataclass(frozen=True, eq=False)
class Answer:
    """What a solver says, not yet checked.

    It is `stopped` by any limit, and `undecided` between infeasible and unbounded. `duals` are how
    the objective moves with each right-hand side, or if it is infeasible, a Farkas proof's weights.
    """

    status: Literal["optimal", "stopped", "infeasible", "undecided", "failed"]
    plan: Floats | None = None
    objective: float | None = None
    bound: float | None = None
    duals: Floats | None = None
    basis: Ints | None = None
    reason: str = ""  # why it failed


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None or (objective == 0 and bound != 0):
        return None
    return abs(objective - bound) / abs(objective) if objective != bound else 0.0


class Monitor:
    """A solver tells it of each better plan and bound, and ends soon after `stop` is set."""

    def __init__(
        self,
        gap: float,
        tell: Callable[[Answer], None],
        stop: threading.Event,
        patience: float = math.inf,
        tolerable: float = math.inf,
    ) -> None:
        self.stop, self._gap, self._tell = stop, gap, tell
        self._started, self._patience, self._tolerable = time.monotonic(), patience, tolerable
        self._objective: float | None = None
        self._told = 0.0

    def update(
        self, bound: float | None, objective: float | None = None, plan: Floats | None = None
    ) -> None:
        self._objective = self._objective if objective is None else objective
        if plan is not None or time.monotonic() > self._told + 0.1:
            self._tell(Answer("stopped", plan, self._objective, bound))
            self._told = time.monotonic()
        # Solvers define the gap in their own ways, so ours is applied here.
        gap = relative_gap(self._objective, bound)
        is_tolerable = (math.inf if gap is None else gap) <= self._tolerable
        waited = time.monotonic() - self._started > self._patience * (1 if is_tolerable else 3)
        impatient = self._objective is not None and waited
        if impatient or (gap is not None and 1e-9 < gap <= self._gap):
            self.stop.set()


class Solver(Protocol):
    TITLE: str
    HAS_INDICATORS: bool

    def version(self) -> str: ...

    def check_options(self, options: Mapping[str, Setting]) -> None:
        """Raises a usage error for a name or a value that the solver does not take."""

    def solve(self, problem: Problem, request: Request, monitor: Monitor) -> Answer: ...

    def simplex(self, problem: Problem, request: Request, monitor: Monitor) -> Answer:
        """The status and the `duals` of the relaxation."""


def module_of(name: str) -> str:
    return f"{__package__}.{name}"


def solver_named(name: str) -> Solver:
    return cast(Solver, import_module(module_of(name)))


def finite(value: float) -> float | None:
    return value if abs(value) < 1e20 else None


def option_value(kind: type, value: Setting) -> Setting:
    """A value as given on the command line, in an option's own type."""
    found: Setting = TRUTHS[str(value).lower()] if kind is bool else kind(value)
    return found


def unknown_option(title: str, name: str, known: Iterable[str], example: str) -> SpecError:
    hint = did_you_mean(name, known, f"its options have names like `{example}`")
    return error("usage", Span.start_of("--option"), f"{title} has no option `{name}`", hint)


def wrong_option(title: str, name: str, value: Setting, default: object) -> SpecError:
    message = f"{title}'s `{name}` cannot be `{value}`"
    return error("usage", Span.start_of("--option"), message, f"its default is {default}")


def call(
    channel: Channel,
    solver: str,
    method: Literal["solve", "simplex"],
    problem: Problem,
    request: Request,
) -> Answer:
    """The task that a worker process is given."""
    chosen = solver_named(solver)
    monitor = Monitor(request.gap, channel.tell, channel.stop)
    return (chosen.solve if method == "solve" else chosen.simplex)(problem, request, monitor)
