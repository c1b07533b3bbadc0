"""The table of reductions, which run over binders, as in `sum(x[i] for i in Item)`."""

from fractions import Fraction
from typing import Any

from spec_compiler.functions.definition import (
    Array,
    Extreme,
    Groups,
    Python,
    Reduction,
    Symbol,
    if_all_whole,
)
from spec_compiler.ir import units


def _extreme(name: Extreme, ufunc: str, start: float) -> Reduction:
    def column(g: Groups, values: Array) -> Any:
        extremes = g.np.full(g.size, start)
        getattr(g.np, ufunc).at(extremes, g.owners, values)
        return extremes

    return Reduction(name, column, Python(name), whole=if_all_whole, extreme=name)


def _mean(g: Groups, values: Array) -> Any:
    return g.total(values) / g.count()


def _spread(g: Groups, values: Array, sample: bool) -> Any:
    """The variance of a sample, or of a whole population."""
    squares = g.difference(values, _mean(g, values)[g.owners]) ** 2
    return g.total(squares) / (g.count() - sample)


def _variance(name: str, sample: bool) -> Reduction:
    divisor = "(len(values) - 1)" if sample else "len(values)"
    source = f"""
        def {name}(values):
            values = list(values)
            middle = mean(values)
            return total(total([x, -middle]) ** 2 for x in values) / {divisor}
    """
    return Reduction(
        name,
        column=lambda g, values: _spread(g, values, sample),
        python=Python(name, source, needs=("mean",)),
        least=2 if sample else 1,
        unit=lambda unit: units.power(unit, Fraction(2)),
    )


def _deviation(name: str, variance: str, sample: bool) -> Reduction:
    source = f"""
        def {name}(values):
            return math.sqrt({variance}(values))
    """
    return Reduction(
        name,
        column=lambda g, values: g.np.sqrt(_spread(g, values, sample)),
        python=Python(name, source, needs=(variance,)),
        least=2 if sample else 1,
        symbol=Symbol(reserved=False),
    )


def _cv(g: Groups, values: Array) -> Any:
    mean = _mean(g, values)
    g.undefined(mean == 0, "`cv` divides by a mean of 0")
    return g.np.sqrt(_spread(g, values, sample=True)) / mean


_MEAN = """
    def mean(values):
        values = list(values)
        return total(values) / len(values)
"""
_CV = """
    def cv(values):
        values = list(values)
        return stdev(values) / mean(values)
"""

TABLE = [
    Reduction(
        "sum",
        column=lambda g, values: g.total(values),
        python=Python("sum"),
        least=0,
        linear=True,
        whole=if_all_whole,
        symbol=Symbol("operator", (r"\sum",), reserved=False),
    ),
    _extreme("min", "minimum", float("inf")),
    _extreme("max", "maximum", float("-inf")),
    Reduction(
        "mean",
        column=_mean,
        python=Python("mean", _MEAN, needs=("total",)),
        linear=True,
    ),
    _deviation("stdev", "variance", sample=True),
    _deviation("pstdev", "pvariance", sample=False),
    _variance("variance", sample=True),
    _variance("pvariance", sample=False),
    Reduction(
        "cv",
        column=_cv,
        python=Python("cv", _CV, needs=("stdev",)),
        least=2,
        unit=lambda unit: units.power(unit, Fraction(0)),
    ),
    Reduction(
        "any",
        column=lambda g, truths: g.count(truths) > 0,
        python=Python("any"),
        sort="bool",
        least=0,
        symbol=Symbol("quantifier", (r"\exists",), reserved=False),
    ),
    Reduction(
        "all",
        column=lambda g, truths: g.count(~truths) == 0,
        python=Python("all"),
        sort="bool",
        least=0,
        symbol=Symbol("quantifier", (r"\forall",), reserved=False),
    ),
]
