"""Operators, functions and reductions on exact numbers."""

import math
import operator
from fractions import Fraction

from tests.reference.values import INF, Member, Refused, Undefined, exact, is_whole, label_of

# The digits kept of a root that is not rational.
_SCALE = 10**40


def divide(left, right):
    if right == 0:
        raise Undefined("a division by 0")
    if INF in (abs(left), abs(right)):
        return 0 if abs(left) < INF else left / right
    return exact(Fraction(left) / right)


def power(base, exponent):
    if exponent < 0:
        return divide(1, power(base, -exponent))
    if is_whole(exponent):
        return base ** int(exponent)
    if base < 0:
        raise Undefined("a root of a negative number")
    return sqrt(base) if exponent == Fraction(1, 2) else exact(float(base) ** float(exponent))


def sqrt(number):
    if number < 0:
        raise Undefined("a root of a negative number")
    top, bottom = Fraction(number).as_integer_ratio()
    return divide(math.isqrt(top * bottom * _SCALE**2), bottom * _SCALE)


def round_half_away(number, digits=0):
    scale = power(10, digits)
    size = divide(math.floor(abs(number) * scale + Fraction(1, 2)), scale)
    return size if number >= 0 else -size


def mean(values):
    return divide(sum(values), len(values))


def _variance(values, lost):
    middle = mean(values)
    return divide(sum((value - middle) ** 2 for value in values), len(values) - lost)


def _extreme(pick):
    def reduce(values):
        if not values:
            raise Undefined(f"an empty {pick.__name__}")
        if root := next((value.root for value in values if isinstance(value, Member)), None):
            values = [
                value if isinstance(value, Member) else root.member(value) for value in values
            ]
        return pick(values, key=lambda value: getattr(value, "position", value))

    return reduce


def _in_floats(function):
    def exactly(*numbers):
        try:
            return exact(function(*map(float, numbers)))
        except (ValueError, OverflowError) as fault:
            raise Undefined(f"{function.__name__} of that") from fault

    return exactly


def great_circle(*degrees):
    """By the angle between the two points' vectors."""
    lat1, lon1, lat2, lon2 = map(math.radians, degrees)
    ends = [
        (math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat))
        for lat, lon in ((lat1, lon1), (lat2, lon2))
    ]
    return 6371.0088 * 2 * math.asin(min(math.dist(*ends) / 2, 1))


def number_of(member):
    try:
        return exact(label_of(member))
    except (ValueError, TypeError) as fault:
        raise Refused("a member that is no number") from fault


ARITHMETIC = {"*": operator.mul, "/": divide, "^": power}
UNARY = {"-": operator.neg, "+": operator.pos, "not": operator.not_}
COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
FUNCTIONS = {
    "abs": abs,
    "ceil": math.ceil,
    "floor": math.floor,
    "max": lambda *values: _extreme(max)(values),
    "min": lambda *values: _extreme(min)(values),
    "mod": lambda a, b: a - b * math.floor(divide(a, b)),
    "number": number_of,
    "ln": _in_floats(math.log),
    "great_circle": _in_floats(great_circle),
    **{n: _in_floats(getattr(math, n)) for n in ("exp", "sin", "cos", "asin", "acos", "atan2")},
    "ord": lambda member: member.position,
    "round": round_half_away,
    "sqrt": sqrt,
}
REDUCTIONS = {
    "all": all,
    "any": any,
    "count": lambda values: sum(value is not False for value in values),
    "cv": lambda values: divide(sqrt(_variance(values, 1)), mean(values)),
    "first": _extreme(min),
    "last": _extreme(max),
    "max": _extreme(max),
    "mean": mean,
    "min": _extreme(min),
    "pstdev": lambda values: sqrt(_variance(values, 0)),
    "pvariance": lambda values: _variance(values, 0),
    "stdev": lambda values: sqrt(_variance(values, 1)),
    "sum": sum,
    "variance": lambda values: _variance(values, 1),
}
