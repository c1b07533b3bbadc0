"""The options of a solve, each declared once.

The commands' flags, the keywords of `Spec.solve`, a spec's `option` lines and a study's
fingerprint are all derived from `SolveOptions`.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, Literal, NamedTuple, Self

from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.refusals import REFUSED

Setting = str | float | bool
TRUTHS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
Command = Literal["solve", "compare", "test"]
_EVERYWHERE: tuple[Command, ...] = ("solve", "compare", "test")
_PLANS: tuple[Command, ...] = ("solve", "compare")


@dataclass(frozen=True)
class About:
    """How an option is given. `pairs` are NAME=VALUE, and may be repeated."""

    help: str
    kind: Literal["flag", "number", "share", "count", "text", "path", "pairs"] = "flag"
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    commands: tuple[Command, ...] = ("solve",)
    aliases: tuple[str, ...] = ()
    example: str = ""  # of a value; with one, the spec may give the option too


class Chosen(NamedTuple):
    """Some decisions as a user chose them, with the flags that did so."""

    names: list[str]
    last_period: str | None
    names_flag: str
    until_flag: str

    @staticmethod
    def of(only: str | Sequence[str] | None, until: object, *flags: str) -> "Chosen":
        texts = [only] if isinstance(only, str) else only or ()
        names = [name.strip() for text in texts for name in str(text).split(",") if name.strip()]
        period = None if until is None else str(until).removesuffix(" 00:00:00")
        return Chosen(names, period, *flags)

    @property
    def is_given(self) -> bool:
        return bool(self.names) or self.last_period is not None


def _option(default: Any, about: About) -> Any:
    return field(default=default, metadata={"about": about})


@dataclass(frozen=True, kw_only=True)
class SolveOptions:
    """None leaves an option to the spec, and then to its default."""

    solver: str | None = _option(
        None,
        About(
            "The solver; SCIP by default.",
            "text",
            choices=("scip", "highs"),
            commands=_EVERYWHERE,
            example='"scip" or "highs"',
        ),
    )
    method: str | None = _option(
        None,
        About(
            "The plain solver on the whole model, or the search at once; by default, both.",
            "text",
            choices=("whole", "search"),
            commands=_EVERYWHERE,
            example='"whole" or "search"',
        ),
    )
    backend: str | None = _option(
        None,
        About(
            "What builds the model; by default Pyomo, unless that would be slow.",
            "text",
            choices=("pyomo", "direct"),
            commands=("solve", "compare"),
        ),
    )
    time_limit: float | None = _option(
        None,
        About(
            "Seconds for all that follows the build.",
            "number",
            "S",
            commands=_EVERYWHERE,
            example="a number of seconds, such as 120",
        ),
    )
    gap: float | None = _option(
        None,
        About(
            "Stop at this gap; 0.01 is 1%.",
            "number",
            "G",
            commands=_EVERYWHERE,
            example="0.005 for 0.5%",
        ),
    )
    option: Mapping[str, Setting] | None = _option(
        None, About("One of the solver's own options.", "pairs", "NAME=VALUE", commands=_EVERYWHERE)
    )
    jobs: int | None = _option(
        None,
        About("Cores to use; all by default.", "count", "N", commands=_EVERYWHERE, aliases=("-j",)),
    )
    scheduler: str | None = _option(
        None,
        About("Solve on this Dask scheduler.", "text", "ADDRESS", commands=("solve", "compare")),
    )
    log: bool = _option(False, About("Show the solver's own log on standard error."))
    duals: bool = _option(False, About("Also give each constraint's shadow price."))
    explain_time: float = _option(
        20.0, About("Seconds to find why there is no plan.", "number", "S")
    )
    centralised: bool = _option(
        False, About("Merge a chain into one model.", aliases=("--centralized",))
    )
    with_anticipated: bool = _option(
        False, About("Centralised, optimise the anticipated parts too.")
    )
    rolling: str | None = _option(
        None, About("Solve a window of these at a time.", "text", "PERIODS", commands=_PLANS)
    )
    window: int | None = _option(None, About("Periods in a window.", "count", "N", commands=_PLANS))
    step: int | None = _option(
        None, About("Periods fixed after each; 1 by default.", "count", "N", commands=_PLANS)
    )
    lookahead: str | None = _option(
        None,
        About(
            "How a window sees later periods.", "text", choices=("none", "relaxed"), commands=_PLANS
        ),
    )
    # A path, or in Python also a `Result`.
    start: Any = _option(  # noqa: RUF009
        None, About("An earlier result, as the solver's first plan.", "path", "FILE")
    )
    fix: Any = _option(  # noqa: RUF009
        None, About("Hold decisions at a saved plan's values.", "path", "PLAN", commands=_PLANS)
    )
    hedge: bool = _option(False, About("Plan for all the scenarios that have a probability."))
    # In Python also a list of names.
    only: str | Sequence[str] | None = _option(
        None,
        About("The vars and constructs to fix, or to share.", "text", "NAME,...", commands=_PLANS),
    )
    # In Python also a number or a date.
    until: Any = _option(  # noqa: RUF009
        None, About("The last period to fix, or to share.", "text", "PERIOD", commands=_PLANS)
    )
    # In Python also a list of names.
    share: str | Sequence[str] | None = _option(
        None, About("The vars and constructs that a hedge's outcomes share.", "text", "NAME,...")
    )
    # In Python also a number or a date.
    share_until: Any = _option(  # noqa: RUF009
        None, About("The last period that a hedge's outcomes share.", "text", "PERIOD")
    )
    worst: float | None = _option(
        None, About("Hedge the mean of this worst share of the outcomes.", "share", "SHARE")
    )

    @property
    def fixed(self) -> Chosen:
        """The decisions that `--fix` holds."""
        return Chosen.of(self.only, self.until, "--only", "--until")

    @property
    def shared(self) -> Chosen:
        """The decisions that a hedge shares. With no plan to fix, `--only` and `--until` do too."""
        if self.fix is None and self.share is None and self.share_until is None:
            return self.fixed
        return Chosen.of(self.share, self.share_until, "--share", "--share-until")

    def check(self) -> None:
        """Refuse a wrong value, or options that do not go together."""
        for name, about in ABOUT.items():
            value, words = getattr(self, name), name.replace("_", " ")
            if value is None:
                continue
            if about.choices and value not in about.choices:
                what = words.replace("backend", "back end")
                raise _misuse(
                    f"there is no {what} `{value}`", f"use {listing(about.choices, 'or')}"
                )
            if about.kind in ("number", "share") and not (
                isinstance(value, Real) and float(value) >= 0
            ):
                given = f"the text `{value}`" if isinstance(value, str) else value
                raise _misuse(f"the {words} cannot be {given}", "give a number, 0 or more")
        if self.jobs is not None and not (isinstance(self.jobs, int) and self.jobs >= 1):
            raise _misuse(f"there cannot be {self.jobs} jobs", "give a whole number, 1 or more")
        if self.with_anticipated and not self.centralised:
            raise _misuse(
                "`--with-anticipated` is a way to solve centralised", "add `--centralised`"
            )
        self._check_pairs()
        self._check_choices()
        if self.rolling is None:
            if (self.window, self.step, self.lookahead) != (None, None, None):
                message = "`--window`, `--step` and `--lookahead` need `--rolling`"
                raise _misuse(message, "name the periods")
        elif self.window is None or not 1 <= (1 if self.step is None else self.step) <= self.window:
            hint = "give `--window N`, and a `--step` from 1 to N"
            raise _misuse("a rolling horizon needs a window, and a step within it", hint)

    def _check_pairs(self) -> None:
        """Refuse the pairs of modes that are both options, and do not go together."""
        asked = {name for name in ABOUT if not _is_off(getattr(self, name))}
        for (first, second), reason in REFUSED.items():
            if first in asked and second in asked:
                raise _misuse(f"`--{first}` does not go with `--{second}`", reason)

    def _check_choices(self) -> None:
        for given, chosen in ((self.only, self.fixed), (self.share, self.shared)):
            if given is not None and not chosen.names:
                hint = "give vars or constructs, with commas between"
                raise _misuse(f"`{chosen.names_flag}` names nothing", hint)
        shares = self.share is not None or self.share_until is not None
        if shares and not self.hedge:
            raise _misuse("`--share` and `--share-until` are ways to hedge", "add `--hedge`")
        if self.fixed.is_given and self.fix is None:
            if not self.hedge:
                message = "`--only` and `--until` choose the decisions to fix, or to share"
                raise _misuse(message, "add `--fix PLAN`, or `--hedge`")
            if shares:
                message = "beside `--share`, `--only` and `--until` choose the decisions to fix"
                raise _misuse(message, "add `--fix PLAN`, or leave them out")
        if self.worst is not None and not self.hedge:
            raise _misuse("`--worst` is a way to hedge", "add `--hedge`")
        if self.worst is not None and not 0 < self.worst <= 1:
            hint = "give more than 0 and at most 1, such as 0.1 for the worst tenth"
            raise _misuse(f"the worst share cannot be {self.worst:g}", hint)
        if self.hedge and not self.shared.is_given:
            hint = (
                "name them with `--share NAME,...`, or give their last period with `--share-until`"
            )
            raise _misuse("`--hedge` needs the decisions that all the outcomes share", hint)

    def but(self, changes: Mapping[str, Any]) -> Self:
        return replace(self, **changes)

    def on_cores(self, jobs: int | None) -> Self:
        """For one of several solves, which has that many local cores to itself."""
        return replace(self, jobs=jobs, scheduler=None)

    def over(self, spec: Mapping[str, Any]) -> Self:
        """With the spec's own options where none is given."""
        return replace(self, **{n: v for n, v in spec.items() if getattr(self, n) is None})


ABOUT: dict[str, About] = {option.name: option.metadata["about"] for option in fields(SolveOptions)}


def _is_off(value: object) -> bool:
    return value is None or value is False


def cores() -> int:
    """How many this process may run on."""
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def shared_out(jobs: int | None, solves: int) -> tuple[int, int]:
    """How many solves run at once, and the cores of each."""
    total = jobs or cores()
    at_once = max(min(total, solves), 1)
    return at_once, total // at_once


def _misuse(message: str, hint: str) -> SpecError:
    return error("usage", Span.start_of("scm"), message, hint)
