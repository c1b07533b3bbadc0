"""The table of functions that are called with arguments, as in `sqrt(a)`."""

from fractions import Fraction
from functools import reduce
from typing import Any

from spec_compiler.functions.definition import (
    Array,
    Columns,
    Extreme,
    Function,
    Python,
    SetFunction,
    Symbol,
    always,
    if_all_whole,
)
from spec_compiler.functions.transcendental import TABLE as TRANSCENDENTAL
from spec_compiler.ir import build, units


def _extreme(name: Extreme, ufunc: str) -> Function:
    return Function(
        name,
        usage=f"{name}(a, b)` or `{name}(x[i] for i in Item)",
        column=lambda c, *arguments: reduce(getattr(c.np, ufunc), arguments),
        python=Python(name),
        arity=(2, None),
        one_unit=True,
        whole=if_all_whole,
        extreme=name,
    )


def _to_whole(name: str) -> Function:
    """`floor` or `ceil`, which take a number that is whole but for float noise as whole."""
    source = f"""
        def {name}(x):
            return math.{name}(snapped(x)) if math.isfinite(x) else x
    """
    return Function(
        name,
        usage=f"{name}(a)",
        column=lambda c, a: getattr(c.np, name)(c.snapped(a)),
        python=Python(name, source, needs=("snapped",)),
        whole=always,
        symbol=Symbol("fences", (rf"\l{name}", rf"\r{name}"), reserved=False),
    )


def _sqrt(c: Columns, a: Array) -> Any:
    c.undefined(a < 0, "this is the root of a negative number")
    return c.np.sqrt(a)


def _round(c: Columns, a: Array, digits: "Array | None" = None) -> Any:
    np = c.np
    scale = 1.0 if digits is None else 10.0 ** np.clip(np.floor(c.snapped(digits)), -15, 15)
    rounded = np.copysign(np.floor(c.snapped(np.abs(a) * scale + 0.5)), a) / scale
    return np.where(np.abs(a) * scale < 2.0**52, rounded, a)


def _mod(c: Columns, a: Array, b: Array) -> Any:
    c.undefined(b == 0, "this is a remainder after dividing by 0")
    c.undefined(c.np.isinf(a) | c.np.isinf(b), "this is a remainder of `inf`, or after it")
    is_multiple = c.snapped(a / b) % 1 == 0
    is_exact = (a % 1 == 0) & (b % 1 == 0)
    return c.np.where(is_multiple & ~is_exact, 0.0, a % b)


_MOD = '''
    def mod(a, b):
        """With the sign of b, as in a spreadsheet. A multiple but for float noise gives 0."""
        return 0 if (a % 1 or b % 1) and snapped(a / b) % 1 == 0 else a % b
'''
_ROUNDED = '''
    def rounded(x, digits=0):
        """With halves away from 0, as in a spreadsheet."""
        scale = 10.0 ** floor(max(-15, min(digits, 15)))
        if abs(x) * scale >= 2**52:
            return x
        return math.copysign(floor(abs(x) * scale + 0.5), x) / scale
'''

TABLE: list[Function | SetFunction] = [
    _extreme("min", "minimum"),
    _extreme("max", "maximum"),
    Function(
        "abs",
        usage="abs(a)",
        column=lambda c, a: c.np.abs(a),
        python=Python("abs"),
        whole=if_all_whole,
        symbol=Symbol("fences", (r"\lvert", r"\rvert")),
        extreme="max",
        pieces=lambda arguments: (arguments[0], build.negate(arguments[0])),
    ),
    Function(
        "sqrt",
        usage="sqrt(a)",
        column=_sqrt,
        python=Python("math.sqrt"),
        unit=lambda unit: units.power(unit, Fraction(1, 2)),
        symbol=Symbol("radical"),
    ),
    _to_whole("floor"),
    _to_whole("ceil"),
    SetFunction("first", "first(Week)", takes="set"),
    SetFunction("last", "last(Week)", takes="set"),
    Function(
        "round",
        usage="round(a)` or `round(a, 2)",
        column=_round,
        python=Python("rounded", _ROUNDED, needs=("floor",)),
        arity=(1, 2),
        whole=lambda arguments, _: len(arguments) == 1,
    ),
    Function(
        "mod",
        usage="mod(a, b)",
        column=_mod,
        python=Python("mod", _MOD, needs=("snapped",)),
        arity=(2, 2),
        one_unit=True,
        whole=if_all_whole,
        symbol=Symbol(reserved=False),
    ),
    *TRANSCENDENTAL,
    SetFunction("count", "count(Item)", takes="set", symbol=Symbol(reserved=False)),
    SetFunction("ord", "ord(t)", takes="member"),
    SetFunction("number", "number(s)", takes="member", symbol=Symbol(reserved=False)),
    SetFunction("weekday", "weekday(t)", takes="period", symbol=Symbol(reserved=False)),
    SetFunction("days", "days(t)", takes="period", symbol=Symbol(reserved=False)),
]
