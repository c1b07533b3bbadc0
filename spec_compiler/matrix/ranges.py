"""Warnings about numbers that are wide enough apart to mislead a solver."""

from collections.abc import Callable

import numpy as np

from spec_compiler.data.arrays import Floats, first_and_count
from spec_compiler.diagnostics import Diagnostic, warning
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.ir.declarations import Objective
from spec_compiler.matrix.matrix import Columns, Rows

# SCIP takes an integer as whole within 1e-6, and a coefficient below 1e-9 as 0.
BIG_M, WIDE, TINY = 1e6, 1e9, 1e-9
_RESCALE = "change a unit (tonnes for grams, say), or leave out what is negligible"


def row_warning(
    block: Rows, sizes: Floats, columns: list[Columns], name: Callable[[int], str]
) -> Diagnostic | None:
    """`sizes` are the magnitudes of the block's coefficients. `name` gives a row's name."""
    if not len(sizes) or (sizes.max() <= BIG_M * sizes.min() and sizes.min() >= TINY):
        return None
    starts, term_columns, _ = block.terms
    filled = np.flatnonzero(np.diff(starts))
    firsts = [column.first for column in columns]
    binary = np.array([c.var.type == "binary" for c in columns])[
        np.searchsorted(firsts, term_columns, "right") - 1
    ]
    least, most = (extreme.reduceat(sizes, starts[filled]) for extreme in (np.minimum, np.maximum))
    big_m = np.maximum.reduceat(np.where(binary, sizes, 0), starts[filled])
    span = block.constraint.span
    if (leaky := big_m > BIG_M * least).any():
        at, count = first_and_count(leaky)
        message = f"`{name(int(filled[at]))}` has a big-M of {big_m[at]:.3g}{and_alike(count)}"
        hint = (
            "tighten the bound that it comes from: solving is slower, and may have to be repeated"
        )
        return warning("big-m", span, message, hint)
    if (wide := (most > WIDE * least) | (least < TINY)).any():
        at, count = first_and_count(wide)
        reach = f"from {least[at]:.3g} to {most[at]:.3g}"
        message = f"the coefficients of `{name(int(filled[at]))}` run {reach}{and_alike(count)}"
        return warning("wide-range", span, message, _RESCALE)
    return None


def cost_warning(objective: Objective, sizes: Floats) -> Diagnostic | None:
    least, most = sizes.min(where=sizes > 0, initial=np.inf), sizes.max(initial=0)
    if most <= 1e3 * WIDE * least and least >= TINY:
        return None
    message = f"the coefficients of `{objective.name}` run from {least:.3g} to {most:.3g}"
    return warning("wide-range", objective.span, message, _RESCALE)
