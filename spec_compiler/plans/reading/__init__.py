"""The one reader of plans, for `diff`, `--start` and `--fix`. They may have been edited by hand."""

import os
from pathlib import Path

from spec_compiler.diagnostics import Span, error
from spec_compiler.ir.model import Model
from spec_compiler.plans.reading.from_json import from_content, from_json, from_result
from spec_compiler.plans.reading.from_tables import from_tables
from spec_compiler.plans.reading.layout import Layout
from spec_compiler.plans.saved import SavedPlan
from spec_compiler.results.result import Result

__all__ = ["from_content", "read_plan"]

_TABLE_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv")


def read_plan(source: Result | str | os.PathLike[str], model: Model | None = None) -> SavedPlan:
    """Read a result, a JSON file, a workbook, a folder or one CSV file.

    With a model, only its vars are read. Without one, the shapes come from the saved headers.
    """
    layout = Layout(model)
    if isinstance(source, Result):
        plan = from_content(source.as_json()) if model is None else from_result(source, layout)
    elif not isinstance(source, str | os.PathLike):
        message = f"a {type(source).__name__} is no plan"
        raise error("usage", Span.start_of("plan"), message, "give a path, or a `Result`")
    elif (path := Path(source)).is_dir() or path.suffix.lower() in _TABLE_ENDINGS:
        plan = from_tables(path, layout)
    else:
        plan = from_json(path, layout)
    for root in plan.horizons:
        plan.members.setdefault(root, [])  # a hedge may share none of a set's periods
    return plan
