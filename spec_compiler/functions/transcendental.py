"""Logarithms, exponentials and trigonometry. Angles are in radians, but on a map in degrees."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from spec_compiler.functions.definition import Array, Columns, Function, Python, Symbol
from spec_compiler.ir import units

_EARTH_RADIUS = 6371.0088  # km: the mean radius that the IUGG gives
_PLAIN = Symbol(reserved=False)


def _pure(unit: units.Unit) -> units.Unit:
    return units.power(unit, Fraction(0))


def _of_one(
    name: str, ufunc: str, python: str, outside: Callable[[Any], Any], why: str
) -> Function:
    def column(c: Columns, a: Array) -> Any:
        c.undefined(outside(a), f"`{name}` {why}")
        return getattr(c.np, ufunc)(a)

    return Function(name, f"{name}(a)", column, Python(f"math.{python}"), unit=_pure, symbol=_PLAIN)


def _wave(name: str) -> Function:
    return _of_one(name, name, name, lambda a: abs(a) == float("inf"), "of `inf` has no value")


def _arc(name: str) -> Function:
    """A cosine that is worked out may pass 1 by float noise."""

    def column(c: Columns, a: Array) -> Any:
        c.undefined(abs(c.snapped(a)) > 1, f"`{name}` takes a number from -1 to 1")
        return getattr(c.np, f"arc{name[1:]}")(c.np.clip(a, -1, 1))

    source = f"""
        def {name}(x):
            return math.{name}(x if abs(x) <= 1 else snapped(x))
    """
    python = Python(name, source, needs=("snapped",))
    return Function(name, f"{name}(a)", column, python, unit=_pure, symbol=_PLAIN)


def _great_circle(c: Columns, *degrees: Array) -> Any:
    np = c.np
    why = "a latitude lies from -90 to 90 degrees, and comes before its longitude"
    c.undefined((abs(degrees[0]) > 90) | (abs(degrees[2]) > 90), why)
    lat1, lon1, lat2, lon2 = map(np.radians, degrees)
    north, east = np.sin((lat2 - lat1) / 2) ** 2, np.sin((lon2 - lon1) / 2) ** 2
    haversine = np.minimum(north + np.cos(lat1) * np.cos(lat2) * east, 1)
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine))


_GREAT_CIRCLE = f'''
    def great_circle(*degrees):
        """Kilometres between two points, each a latitude and a longitude."""
        lat1, lon1, lat2, lon2 = map(math.radians, degrees)
        north, east = math.sin((lat2 - lat1) / 2) ** 2, math.sin((lon2 - lon1) / 2) ** 2
        haversine = min(north + math.cos(lat1) * math.cos(lat2) * east, 1)
        return 2 * {_EARTH_RADIUS} * math.asin(math.sqrt(haversine))
'''

TABLE = [
    _of_one("ln", "log", "log", lambda a: a <= 0, "takes a number above 0"),
    _of_one("exp", "exp", "exp", lambda a: a > 709, "of this is too large"),
    _wave("sin"),
    _wave("cos"),
    _arc("asin"),
    _arc("acos"),
    Function(
        "atan2",
        usage="atan2(y, x)",
        # Adding 0 turns -0 into 0, whose sign would count here.
        column=lambda c, y, x: c.np.arctan2(y + 0.0, x + 0.0),
        python=Python("atan2", "def atan2(y, x):\n    return math.atan2(y + 0, x + 0)", ("math",)),
        arity=(2, 2),
        one_unit=True,
        unit=_pure,
        symbol=_PLAIN,
    ),
    Function(
        "great_circle",
        usage="great_circle(lat1, lon1, lat2, lon2)",
        column=_great_circle,
        python=Python("great_circle", _GREAT_CIRCLE, needs=("math",)),
        arity=(4, 4),
        unit=lambda unit: units.Loose.UNCHECKED,
        symbol=_PLAIN,
    ),
]
