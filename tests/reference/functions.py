"""Operators, functions and reductions on exact numbers."""

import math
import operator
from fractions import Fraction

from tests.reference.values import INF, Undefined, exact, is_whole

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
        return pick(values, key=lambda value: getattr(value, "position", value))

    return reduce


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
