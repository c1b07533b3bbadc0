"""The algebra of units."""

from enum import Enum
from fractions import Fraction
from typing import TypeAlias

from spec_compiler.diagnostics import Label, Span, error


class Loose(Enum):
    WRITTEN = "a number written out: pure in a product, and fitting any unit elsewhere"
    UNCHECKED = "rests on something that has no unit"


Powers: TypeAlias = tuple[tuple[str, Fraction], ...]
Unit: TypeAlias = Powers | Loose
PURE: Powers = ()

# The usual spellings of each unit of time, and the length of those that have one.
_TIME = {
    "second": (1, "s sec secs seconds"),
    "minute": (60, "min mins minutes"),
    "hour": (3600, "h hr hrs hours"),
    "day": (86_400, "d days"),
    "week": (None, "w wk wks weeks"),
    "month": (None, "mo mth mths months"),
    "quarter": (None, "q qtr quarters"),
    "year": (None, "y yr yrs years"),
}
TIME_UNITS = {word: unit for unit, (_, words) in _TIME.items() for word in (unit, *words.split())}
SECONDS_IN = {word: _TIME[unit][0] for word, unit in TIME_UNITS.items()}


def symbol(name: str) -> Powers:
    return ((name, Fraction(1)),)


def product(left: Unit, right: Unit) -> Unit:
    if left is Loose.UNCHECKED or right is Loose.UNCHECKED:
        return Loose.UNCHECKED
    if isinstance(left, Loose) or isinstance(right, Loose):
        return right if isinstance(left, Loose) else left
    powers = dict(left)
    for name, exponent in right:
        powers[name] = powers.get(name, Fraction(0)) + exponent
    return tuple(sorted((name, exponent) for name, exponent in powers.items() if exponent))


def power(unit: Unit, exponent: Fraction) -> Unit:
    if isinstance(unit, Loose):
        return unit
    return tuple((name, old * exponent) for name, old in unit if exponent)


def quotient(left: Unit, right: Unit) -> Unit:
    return product(left, power(right, Fraction(-1)))


def text(unit: Unit) -> str | None:
    if isinstance(unit, Loose):
        return None

    def factor(name: str, exponent: Fraction) -> str:
        return name if exponent == 1 else f"{name}^{float(exponent):g}"

    above = "*".join(factor(name, e) for name, e in unit if e > 0) or "1"
    return "/".join([above, *(factor(name, -e) for name, e in unit if e < 0)])


def _described(unit: Unit) -> str:
    return f"in {text(unit)}" if unit else "a pure number"


def common(first: Unit, first_span: Span, second: Unit, second_span: Span, what: str) -> Unit:
    """The unit of two things that must have the same. `what` names the pair."""
    if isinstance(first, Loose):
        return first if second is Loose.WRITTEN else second
    if isinstance(second, Loose) or first == second:
        return first
    raise error(
        "unit-mismatch",
        second_span,
        f"{what} need the same unit, but this is {_described(second)} "
        f"and the other is {_described(first)}",
        f"multiply this by a param in {text(quotient(first, second))}, or mend a declared unit",
        Label(first_span, _described(first)),
    )
