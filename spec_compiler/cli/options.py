"""The arguments and options that several commands share."""

from dataclasses import fields
from fractions import Fraction
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from spec_compiler.limits import Limits

_LIMITS = [field.name for field in fields(Limits)]
Spec = Annotated[Path, Argument(help="The .scm file.", show_default=False)]
Paths = Annotated[list[Path], Argument(help="Specs, or folders to search.", show_default=False)]
Data = Annotated[
    Path | None, Option("--data", metavar="SOURCE", help="In place of the spec's own data.")
]
Scenario = Annotated[
    str | None, Option("--scenario", metavar="NAME", help="A scenario of the spec.")
]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Set a scalar param, or one entry."),
]
Limit = Annotated[
    list[str] | None,
    Option("--limit", metavar="NAME=N", help=f"Raise a limit: {', '.join(_LIMITS)}."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]


def pairs(given: list[str] | None, flag: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in given or []:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise BadParameter(f"write NAME=VALUE, not {text!r}", param_hint=flag)
        if found.setdefault(name.strip(), value) != value:
            raise BadParameter(f"`{name.strip()}` is given twice", param_hint=flag)
    return found


def limits(given: list[str] | None) -> Limits:
    raised = pairs(given, "--limit")
    for name, value in raised.items():
        if name not in _LIMITS or not value.isdecimal():
            raise BadParameter(
                f"give a whole number for one of {', '.join(_LIMITS)}", param_hint="--limit"
            )
    return Limits(**{name: int(value) for name, value in raised.items()})


def share(text: str) -> float:
    """A number, or a fraction such as 1/3."""
    try:
        return float(Fraction(text.replace(" ", "")))
    except (ValueError, ArithmeticError):
        raise BadParameter(f"write a number like 0.1 or 1/3, not {text!r}") from None
