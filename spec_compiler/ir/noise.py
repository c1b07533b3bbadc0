"""The rule for float noise, on single numbers. docs/language.md states it.

The evaluator has the same rule on columns, and a generated module carries its own copy.
"""

import math
from collections.abc import Sequence

RELATIVE = 1e-12  # two numbers this close, as a share of the larger, are equal
LARGEST = 1e-3  # but no larger difference is noise, so whole numbers always compare exactly
NEAR_WHOLE = 1e-9  # this close to a whole number always counts as that number
CANCELLED = 0.01  # a sum this small beside its terms has lost digits
DIGITS = 14  # and keeps this many significant digits of its terms


def total(terms: Sequence[float]) -> float:
    """The sum, without the noise that is left where terms cancel."""
    size = sum(map(abs, terms))
    if not math.isfinite(size):
        return sum(terms)
    exact = math.fsum(terms)
    if abs(exact) <= min(RELATIVE * size / 2, LARGEST):
        return 0.0
    if abs(exact) >= CANCELLED * size or exact.is_integer():
        return exact
    scale = 10.0 ** min(max(DIGITS - 1 - math.floor(math.log10(size)), 3), 300)
    return round(exact * scale) / scale
