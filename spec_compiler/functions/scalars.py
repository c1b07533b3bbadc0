"""The table of functions that are called with arguments, as in `sqrt(a)`."""

from fractions import Fraction
from functools import reduce
from typing import Any

from spec_compiler.functions.definition import (
    Array,
    Columns,
    Function,
    Python,
    SetFunction,
    Symbol,
    always,
    if_all_whole,
)
from spec_compiler.ir import units


def _extreme(name: str, ufunc: str, op: str) -> Function:
    return Function(
        name,
        usage=f"{name}(a, b)` or `{name}(x[i] for i in Item)",
        column=lambda c, *arguments: reduce(getattr(c.np, ufunc), arguments),
        python=Python(name),
        arity=(2, None),
        one_unit=True,
        whole=if_all_whole,
        hint_for_vars=f"declare a var, and constrain it to be {op} each of these",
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


_ROUNDED = '''
    def rounded(x, digits=0):
        """With halves away from 0, as in a spreadsheet."""
        scale = 10.0 ** floor(max(-15, min(digits, 15)))
        if abs(x) * scale >= 2**52:
            return x
        return math.copysign(floor(abs(x) * scale + 0.5), x) / scale
'''

TABLE: list[Function | SetFunction] = [
    _extreme("min", "minimum", "<="),
    _extreme("max", "maximum", ">="),
    Function(
        "abs",
        usage="abs(a)",
        column=lambda c, a: c.np.abs(a),
        python=Python("abs"),
        whole=if_all_whole,
        symbol=Symbol("fences", (r"\lvert", r"\rvert")),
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
    SetFunction("count", "count(Item)", takes="set", symbol=Symbol(reserved=False)),
    SetFunction("ord", "ord(t)", takes="member"),
    SetFunction("weekday", "weekday(t)", takes="period", symbol=Symbol(reserved=False)),
    SetFunction("days", "days(t)", takes="period", symbol=Symbol(reserved=False)),
]
