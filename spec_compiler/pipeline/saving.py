"""Saving a solved case, in the form that its path's ending asks for."""

from pathlib import Path

from spec_compiler.files import outputs, refuse_held
from spec_compiler.pipeline.case import Case
from spec_compiler.reports import saving
from spec_compiler.results.result import Result
from spec_compiler.solving.run import Run

_NOT_FOLDERS = (".csv", ".tsv", ".xls", ".parquet", ".txt", ".pdf", ".lp", ".mps", ".scm", ".py")


def check_target(case: Case, path: Path) -> None:
    """Rejects an unusable output path early, so that no solve is wasted."""
    if path.suffix.lower() in _NOT_FOLDERS and not path.is_dir():
        hint = "name a folder, or a file that ends in .xlsx, .json or .html"
        raise case.misuse(f"a result cannot be saved as `{path.suffix}`", hint)
    inputs = [file.resolve() for file in case.inputs]
    if path.resolve() in (*inputs, *(file.parent for file in inputs if file.suffix != ".scm")):
        raise case.misuse(f"`{path}` holds this run's input", "choose another output path")
    refuse_held([path, path / f"{saving.SUMMARY}.csv", *saving.earlier_tables(path)])


def save(case: Case, run: Run, result: Result, path: Path) -> None:
    with outputs(case.inputs) as files:
        match path.suffix.lower():
            case ".json":
                files.write(path, saving.result_json(result))
            case ".xlsx":
                files.write(path, saving.workbook(result))
            case ".html" | ".htm":
                from spec_compiler.reports.html import plan_report

                files.write(path, plan_report(case.typed, run, result))
            case _:
                saving.save_folder(result, path, files)
