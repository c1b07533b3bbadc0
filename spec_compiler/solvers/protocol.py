"""What is asked of a solver, and what it answers. A solver is a module of this package."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Literal, Protocol, cast

from spec_compiler.control import Flag
from spec_compiler.data.arrays import Floats, Ints
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.diagnostics.phrases import did_you_mean
from spec_compiler.matrix.problem import Problem
from spec_compiler.options import TRUTHS, Setting
from spec_compiler.workers.serving import Channel

TIGHT = 1e-9  # the tolerance of a `tight` request
_SAME = 1e-9  # a smaller gap is a proof, which the solver is left to announce
_NEWS_SECONDS = 0.1  # between two reports of a bound
_LAST_PATIENCE = 3  # times a request's patience, after which any plan will do
LARGE = 200_000  # terms; after such a problem a worker is not kept, to give its memory back
SUBPROBLEMS = f"{__package__}.subproblems"  # the module that a worker for those imports


@dataclass(frozen=True, eq=False)
class Request:
    """How a problem is to be solved, in words that any solver can translate.

    Only `options` are in a solver's own words, as the user gave them, and they override the rest.
    `indicators` gives the big-M term of each row that is to be an indicator constraint. After
    `patience` seconds, the solve stops as soon as it has a plan within the gap `tolerable`, and
    after three times as long, with any plan. An LP's rows with a `lazy` group of 0 or more are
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
    cancel: Flag | None = None  # ends a subproblem early; it stays in the caller's process
    # Hints, which a solver may ignore. None leaves its default.
    seed: int | None = None
    threads: int | None = None
    absolute_gap: float | None = None
    lp_method: Literal["simplex", "interior"] | None = None
    effort: float | None = None  # the share of its work that goes into looking for plans
    few_cuts: bool = False  # whether to keep few cuts, so that each round of them is quick
    light: bool = False  # whether to skip the preparations that pay only in a long solve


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
    """Passes on a solver's better plans and bounds, and sets `stop` when it should end."""

    def __init__(
        self,
        gap: float,
        tell: Callable[[Answer], None],
        stop: threading.Event,
        patience: float = math.inf,
        tolerable: float = math.inf,
    ) -> None:
        self.stop = stop
        self._gap = gap
        self._tell = tell
        self._started = time.monotonic()
        self._patience = patience
        self._tolerable = tolerable
        self._objective: float | None = None
        self._told = 0.0

    def update(
        self, bound: float | None, objective: float | None = None, plan: Floats | None = None
    ) -> None:
        """Take in the solver's bound, and any new plan."""
        if objective is not None:
            self._objective = objective
        if plan is not None or time.monotonic() > self._told + _NEWS_SECONDS:
            self._tell(Answer("stopped", plan, self._objective, bound))
            self._told = time.monotonic()
        # Solvers define the gap in their own ways, so ours is applied here.
        gap = relative_gap(self._objective, bound)
        is_tolerable = (math.inf if gap is None else gap) <= self._tolerable
        waited = time.monotonic() - self._started > self._patience * (
            1 if is_tolerable else _LAST_PATIENCE
        )
        impatient = self._objective is not None and waited
        if impatient or (gap is not None and _SAME < gap <= self._gap):
            self.stop.set()


class Solver(Protocol):
    """What a solver's module has."""

    TITLE: str
    HAS_INDICATORS: bool

    def version(self) -> str: ...

    def check_options(self, options: Mapping[str, Setting]) -> None:
        """Raise a usage error for a name or a value that the solver does not take."""

    def solve(self, problem: Problem, request: Request, monitor: Monitor) -> Answer: ...

    def simplex(self, problem: Problem, request: Request, monitor: Monitor) -> Answer:
        """Solve the relaxation for its status and its `duals`."""


def module_of(name: str) -> str:
    return f"{__package__}.{name}"


def solver_named(name: str) -> Solver:
    return cast(Solver, import_module(module_of(name)))


def finite(value: float) -> float | None:
    return value if abs(value) < 1e20 else None


def option_value(kind: type, value: Setting) -> Setting:
    """Convert a value from the command line to an option's type."""
    converted: Setting = TRUTHS[str(value).lower()] if kind is bool else kind(value)
    return converted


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
    """Call a solver. This is the work that a worker process is given."""
    chosen = solver_named(solver)
    monitor = Monitor(request.gap, channel.tell, channel.stop)
    return (chosen.solve if method == "solve" else chosen.simplex)(problem, request, monitor)
