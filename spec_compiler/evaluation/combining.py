"""Rows of a param that have the same key: combining them, or refusing them."""

from dataclasses import replace

import numpy as np

from spec_compiler.data import hints
from spec_compiler.data.arrays import Array, Mask
from spec_compiler.data.binding.binding import Records
from spec_compiler.data.binding.placement import VALUE
from spec_compiler.diagnostics import Label, SpecError, error
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.evaluation import noise
from spec_compiler.evaluation.keys import fits_table, pack
from spec_compiler.ir import declarations as d
from spec_compiler.ir.tables import FromTable


def combined(records: Records, kept: Mask, sizes: list[int], how: str) -> Records:
    """One record for each key that has a value, in order, with the `weights` of their rows."""
    left_out = np.flatnonzero(~kept | records.empty)
    owners, span = pack(records.codes, sizes, records.size)
    owners = owners.copy() if len(records.codes) == 1 else owners
    # The rows that do not count make a last group, which is quicker than taking them out.
    owners[left_out], groups = span, span + 1
    if not fits_table(span, records.size):
        found, owners = np.unique(np.append(owners, span), return_inverse=True)
        owners, groups = owners[:-1], len(found)
    values, samples = records.values.copy(), np.zeros(groups, dtype=np.int64)
    values[left_out], samples[owners] = 0, np.arange(records.size)
    weights = np.bincount(owners, minlength=groups)
    real = np.flatnonzero(weights[:-1])
    result: Array
    if how in ("min", "max"):
        result = values[samples] if records.size else values
        (np.minimum if how == "min" else np.maximum).at(result, owners, values)
    else:
        result = noise.group_totals(values, owners, groups)
        result = result / np.maximum(weights, 1) if how == "mean" else result
    return replace(records.take(samples[real]), values=result[real], weights=weights[real])


def repeated_key(
    param: d.Param, records: Records, first: int, again: int, entry: str, count: int
) -> SpecError:
    source, hint = param.source, "keep one of them"
    if isinstance(source, FromTable):
        hint = "add the column that tells them apart as an index"
        if param.type in ("number", "integer"):
            adding = hints.after_from(source, "combine sum")
            hint = f"to add them up, {adding} (there are also `min`, `max` and `mean`); or {hint}"
        elif param.type != "text":
            hint += f"; or for the least or the first, {hints.after_from(source, 'combine min')}"
        if records.alike(first, again):
            hint += f"; if the row was exported twice, {hints.in_table(source, 'distinct')}"
    place = VALUE if isinstance(source, FromTable) and source.across else 0
    return error(
        "duplicate",
        records.locate(again, place),
        f"`{entry}` is given twice{and_alike(count)}",
        hint,
        Label(records.locate(first, place), "first here"),
        Label(param.span, "read here"),
    )
