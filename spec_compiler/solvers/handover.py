"""A matrix as an LP file for SCIP."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from spec_compiler.data.arrays import Ints
from spec_compiler.matrix.matrix import Matrix
from spec_compiler.writers.labelled import numbered
from spec_compiler.writers.lp import write_lp


@dataclass(frozen=True)
class Handover:
    """`columns` gives the matrix's column for each of the file's names, or -1 for none."""

    path: Path
    columns: Callable[[pl.Series], Ints]


def write_numbered(matrix: Matrix, path: Path) -> Handover:
    with path.open("wb") as file:
        write_lp(numbered(matrix), file)

    def columns(names: pl.Series) -> Ints:
        return names.str.strip_prefix("x").cast(pl.Int64, strict=False).fill_null(-1).to_numpy()

    return Handover(path, columns)
