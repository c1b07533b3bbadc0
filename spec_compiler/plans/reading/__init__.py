"""Reading the plan of `--fix`, which may have been edited by hand."""

import os
from pathlib import Path

from spec_compiler.diagnostics import Span, error
from spec_compiler.ir.model import Model
from spec_compiler.plans.reading.from_json import from_json, from_result
from spec_compiler.plans.reading.from_tables import from_tables
from spec_compiler.plans.saved import SavedPlan
from spec_compiler.results.result import Result


def read_plan(source: Result | str | os.PathLike[str], model: Model) -> SavedPlan:
    if isinstance(source, Result):
        return from_result(source, model)
    if not isinstance(source, str | os.PathLike):
        message = f"a {type(source).__name__} cannot be fixed"
        raise error("usage", Span.start_of("fix"), message, "give a path, or a `Result`")
    path = Path(source)
    if path.is_dir() or path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv"):
        return from_tables(path, model)
    return from_json(path, model)
