"""Saving a solved case, in the form that its path's ending asks for."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import product
from pathlib import Path

from spec_compiler.diagnostics import Diagnostic, Span, warning
from spec_compiler.files import Outputs, refuse_unwritable
from spec_compiler.pipeline import views
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.solved import Solved
from spec_compiler.plans import saving
from spec_compiler.plans.destinations import FOLDER, destination_of, save_document
from spec_compiler.plans.tidy import SUMMARY

_NOT_FOLDERS = (".csv", ".tsv", ".xls", ".parquet", ".txt", ".pdf", ".lp", ".mps", ".scm", ".py")


def _check_target(case: Case, path: Path) -> None:
    if path.suffix.lower() in _NOT_FOLDERS and not path.is_dir():
        hint = "name a folder, or a file that ends in .xlsx, .json or .html"
        raise case.misuse(f"a result cannot be saved as `{path.suffix}`", hint)
    inputs = [file.resolve() for file in case.inputs]
    if path.resolve() in (*inputs, *(file.parent for file in inputs if file.suffix != ".scm")):
        raise case.misuse(f"`{path}` holds this run's input", "choose another output path")
    refuse_unwritable(_files_of(path))


def _files_of(path: Path) -> list[Path]:
    """The files that saving to this path is known to write or replace."""
    if destination_of(path) is not FOLDER:
        return [path]
    return [path / f"{SUMMARY}.csv", *saving.earlier_tables(path)]


def earlier_plans(paths: Iterable[Path]) -> list[Diagnostic]:
    """A warning for each output that a run with no plan leaves as an earlier run wrote it."""
    warnings = []
    for path in paths:
        file = _files_of(path)[0]
        if file.is_file():
            saved = datetime.fromtimestamp(file.stat().st_mtime).strftime("%Y-%m-%d %H:%M")
            message = f"`{path}` still holds an earlier result, saved at {saved}"
            hint = "this run has no plan to replace it with, so do not take it for today's"
            warnings.append(warning("earlier-plan", Span.start_of(str(path)), message, hint))
    return warnings


@dataclass(frozen=True)
class _Plan:
    """A solved case as a document."""

    solved: Solved

    def as_json(self) -> str:
        return saving.result_json(self.solved.result)

    def as_workbook(self) -> tuple[bytes, list[str]]:
        return views.workbook(self.solved)

    def as_page(self) -> str:
        return views.page(self.solved)

    def write_folder(self, folder: Path, files: Outputs) -> None:
        saving.save_folder(self.solved.result, folder, files)


def save(solved: Solved, paths: Iterable[Path]) -> list[str]:
    """Write to all the paths or to none, and say what a form could not hold."""
    return save_document(_Plan(solved), paths, solved.case.inputs)


def targets(case: Case, paths: Iterable[Path], hedge: bool = False) -> list[Path]:
    """Each path once. One that cannot be used is refused early, so that no solve is wasted."""
    distinct = [*{path.resolve(): path for path in paths}.values()]
    outcomes = [replace(case, scenario=name) for name in case.program.probabilities if hedge]
    for reader, path in product((case, *outcomes), distinct):
        _check_target(reader, path)
    return distinct
