"""Setups: binaries without which some quantity is 0, as a `switch` makes them."""

import numpy as np

from spec_compiler.data.arrays import Ints
from spec_compiler.matrix.problem import EQUAL, Problem


def setups_of(problem: Problem) -> Ints:
    """Find the binary y of each column x that has a row x <= M * y. The others get -1."""
    setups = np.full(problem.width, -1)
    pairs = (np.diff(problem.starts) == 2) & (problem.rhs == 0) & (problem.senses != EQUAL)
    first = problem.starts[:-1][pairs]
    senses = problem.senses[pairs]
    for quantity, binary in ((first, first + 1), (first + 1, first)):
        limited = (senses * problem.values[quantity] > 0) & (senses * problem.values[binary] < 0)
        limited &= problem.binary[problem.columns[binary]]
        setups[problem.columns[quantity[limited]]] = problem.columns[binary[limited]]
    return np.where(problem.lower == 0, setups, -1)
