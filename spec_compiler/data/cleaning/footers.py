"""Checking by arithmetic the rows that are labelled as a mean, a count or another statistic."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from spec_compiler.data.arrays import Floats, Mask
from spec_compiler.data.cleaning.blocks import last_digit

# What each label may stand for, given a column's numbers and the count of its rows.
_FIGURES: dict[str, Callable[[Floats, int], list[float]]] = {
    "mean": lambda numbers, rows: [numbers.mean(), numbers.sum() / rows],
    "median": lambda numbers, rows: [float(np.median(numbers))],
    "count": lambda numbers, rows: [len(numbers), rows],
    "min": lambda numbers, rows: [numbers.min()],
    "max": lambda numbers, rows: [numbers.max()],
    "deviation": lambda numbers, rows: [numbers.std(), numbers.std(ddof=int(len(numbers) > 1))],
}
_MOST_COLUMNS = 12  # that are checked


def hold(grid: Floats, labelled: Sequence[tuple[int, str]], is_data: Mask) -> Mask:
    """Tell which rows have the figure that they name, of the data just above, below, or all.

    Each of the `labelled` is a row of the grid and the kind of its figure.
    """
    numbers = grid[:, :_MOST_COLUMNS]
    data = np.flatnonzero(is_data)
    runs = np.append(0, np.flatnonzero(np.diff(data) > 1) + 1)

    @cache
    def figures(kind: str, start: int, end: int) -> Floats:
        result = np.full((numbers.shape[1], 2), np.nan)
        for at, column in enumerate(numbers[data[start:end]].T):
            if len(given := column[~np.isnan(column)]):
                result[at] = _FIGURES[kind](given, len(column))
        return result

    def holds(row: int, kind: str) -> bool:
        at = int(data.searchsorted(row))
        after = int(runs.searchsorted(at, side="right"))
        start = int(runs[max(int(runs.searchsorted(at)) - 1, 0)])
        end = int(runs[after]) if after < len(runs) else len(data)
        given = ~np.isnan(numbers[row])
        slack = last_digit(np.nan_to_num(numbers[row])) * 0.5001
        for first, last in ((start, at), (at, end), (0, len(data))):
            error = abs(figures(kind, first, last) - numbers[row][:, None])
            fits = (error <= slack[:, None]).any(axis=1)
            if last - first > 1 and 2 * fits.sum() >= max(given.sum(), 1):
                return True
        return False

    return np.array([holds(*row) for row in labelled], dtype=bool)


def beside(rows: Mask, anchors: Mask) -> Mask:
    """Tell which of some rows stand in an unbroken run of them that touches an anchor."""
    either = rows | anchors
    run = np.cumsum(~either)
    return np.asarray(rows & np.isin(run, run[anchors]))
