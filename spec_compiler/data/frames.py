"""Tables from Parquet files, and from Polars and pandas frames."""

import io
from pathlib import Path
from typing import Any

import polars as pl

from spec_compiler.data import pandas_periods
from spec_compiler.data.grids import by_row_number, cell_text, grid_table
from spec_compiler.data.table import Request, Table
from spec_compiler.diagnostics import Span, error
from spec_compiler.files import read_bytes


def read_parquet(path: Path, request: Request) -> Table:
    try:
        frame = pl.read_parquet(io.BytesIO(read_bytes(path, request.span)))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as fault:
        message = f"`{path}` cannot be read as Parquet: {str(fault).splitlines()[0]}"
        raise error("bad-table", Span.start_of(str(path)), message, "check the file") from None
    return _from_polars(frame, str(path), request)


def read_frame(frame: Any, request: Request) -> Table:
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return _from_polars(frame.lazy().collect(), "<frames>", request)
    if not type(frame).__module__.startswith("pandas") or not hasattr(frame, "reset_index"):
        message = f"the table `{request.name}` is a {type(frame).__name__}"
        raise error("bad-table", request.span, message, "give a Polars or a pandas frame")
    named = [
        name
        for name in frame.index.names
        if name is not None and name not in getattr(frame, "columns", ())
    ]
    frame = frame.reset_index(level=named or None, drop=not named and frame.ndim == 2)
    # In pandas, NaN is how an empty cell is held.
    columns = [
        (column.astype(str).astype(float) if column.dtype == "float32" else column)
        .astype(object)
        .where(column.notna(), None)
        .tolist()
        for _, column in frame.items()
    ]
    headers = list(frame.columns)
    return grid_table(request, headers, columns, by_row_number("<frames>", request.name, headers))


def _from_polars(frame: pl.DataFrame, file: str, request: Request) -> Table:
    locate = by_row_number(file, request.name, frame.columns)
    columns = [_simple(_unwrapped(column, file)) for column in frame.get_columns()]
    return Table(request, frame.columns, columns, locate)


def _unwrapped(column: pl.Series, file: str) -> pl.Series:
    """A column of pandas periods as their texts."""
    kind = column.dtype
    if not isinstance(kind, pl.Extension) or kind.ext_name() != pandas_periods.EXTENSION:
        return column
    texts = pandas_periods.period_texts(column.ext.storage(), kind.ext_metadata() or "")
    if texts is None:
        message = f"the column `{column.name}` holds periods of an unknown frequency"
        raise error("bad-table", Span.start_of(file), message, "save it as text: `.astype(str)`")
    return texts


def _simple(column: pl.Series) -> pl.Series:
    """Converts a column to numbers, booleans or text."""
    if column.dtype == pl.Float32:
        return column.cast(pl.String).cast(pl.Float64)  # so that 0.1 stays 0.1
    if column.dtype.is_numeric() or column.dtype in (pl.String, pl.Boolean):
        return column
    if column.dtype in (pl.Date, pl.Categorical, pl.Enum):
        return column.cast(pl.String)
    return pl.Series([cell_text(cell) for cell in column.to_list()], dtype=pl.String)
