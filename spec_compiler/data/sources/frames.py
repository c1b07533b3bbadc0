"""Tables from Parquet files, and from Polars and pandas frames."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from spec_compiler.data.sources import pandas_periods
from spec_compiler.data.sources.grids import by_row_number, cell_text, laid_out, mixed_column
from spec_compiler.data.sources.headers import joined_headers
from spec_compiler.data.table import Column, Columns, Request, Table
from spec_compiler.diagnostics import Span, error
from spec_compiler.files import read_bytes

_FRAMES = "<frames>"


def read_parquet(path: Path, request: Request) -> Table:
    try:
        frame = pl.read_parquet(io.BytesIO(read_bytes(path, request.span)))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as fault:
        message = f"`{path}` cannot be read as Parquet: {str(fault).splitlines()[0]}"
        raise error("bad-table", Span.start_of(str(path)), message, "check the file") from None
    return _from_polars(frame, str(path), request)


def read_frame(frame: Any, request: Request) -> Table:
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return _from_polars(frame.lazy().collect(), _FRAMES, request)
    if not type(frame).__module__.startswith("pandas") or not hasattr(frame, "reset_index"):
        message = f"the table `{request.name}` is a {type(frame).__name__}"
        raise error("bad-table", request.span, message, "give a Polars or a pandas frame")
    named = [
        name
        for name in frame.index.names
        if name is not None and name not in getattr(frame, "columns", ())
    ]
    frame = frame.reset_index(level=named or None, drop=not named and frame.ndim == 2)
    levels = [frame.columns.get_level_values(at) for at in range(frame.columns.nlevels)]
    headers, short = joined_headers([[*map(cell_text, level)] for level in levels])
    table = Table(
        replace(request, header_rows=1) if levels[1:] else request,
        headers,
        Columns(len(headers), lambda at: _from_pandas(frame.iloc[:, at])),
        len(frame),
        by_row_number(_FRAMES, request.name, headers),
        short_headers=tuple(short) if levels[1:] else (),
    )
    return laid_out(table)


def _from_pandas(column: Any) -> Column:
    """In pandas, NaN is how an empty cell is held."""
    kind = column.dtype.kind if isinstance(column.dtype, np.dtype) else ""
    if kind in ("i", "u"):
        return Column(pl.Series(column.to_numpy()))
    if kind == "M":
        return _simple(pl.Series(column.to_numpy().astype("datetime64[us]")), _FRAMES)
    if kind == "f":
        numbers = _simple(pl.Series(column.to_numpy()).fill_nan(None), _FRAMES).cells
        return Column(numbers.cast(pl.String).str.strip_suffix(".0"), numbers.to_numpy())
    return mixed_column(column.astype(object).where(column.notna(), None).tolist())


def _from_polars(frame: pl.DataFrame, file: str, request: Request) -> Table:
    locate = by_row_number(file, request.name, frame.columns)
    columns = Columns(frame.width, lambda at: _simple(frame.to_series(at), file))
    return laid_out(Table(request, frame.columns, columns, frame.height, locate))


def _simple(column: pl.Series, file: str) -> Column:
    """As numbers, booleans or text."""
    kind = column.dtype
    if kind == pl.Float32:
        return Column(column.cast(pl.String).cast(pl.Float64))  # so that 0.1 stays 0.1
    if kind.is_numeric() or kind in (pl.String, pl.Boolean):
        return Column(column)
    if isinstance(kind, pl.Extension) and kind.ext_name() == pandas_periods.EXTENSION:
        texts = pandas_periods.period_texts(column.ext.storage(), kind.ext_metadata() or "")
        if texts is not None:
            return Column(texts)
        why = "periods of an unknown frequency"
    else:
        try:
            if isinstance(kind, pl.Datetime):
                return Column(_timestamps(column, kind))
            if kind in (pl.Date, pl.Categorical, pl.Enum):
                return Column(column.cast(pl.String))
            return mixed_column(column.to_list())
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, ValueError, OverflowError):
            why = "values that cannot be read"
    message, hint = f"the column `{column.name}` holds {why}", "save it as text: `.astype(str)`"
    fault = error("bad-table", Span.start_of(file), message, hint)
    return Column(pl.Series([None] * len(column), dtype=pl.String), fault=fault)


def _timestamps(column: pl.Series, kind: pl.Datetime) -> pl.Series:
    """As `cell_text` spells them."""
    midnight = column.dt.time().cast(pl.Int64) == 0
    days = column.dt.date().cast(pl.String)
    if midnight.all():
        return days
    clock = column.dt.to_string("%Y-%m-%d %H:%M:%S%.6f" + ("%:z" if kind.time_zone else ""))
    return days.zip_with(midnight, clock.str.replace(".000000", "", literal=True))
