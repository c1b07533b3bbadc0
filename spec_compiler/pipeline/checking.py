"""`scm check`: every mistake in some specs and their data, with nothing solved."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from spec_compiler.diagnostics import Diagnostic, Span, SpecError, error
from spec_compiler.ir.model import BASE
from spec_compiler.limits import Limits, deep_stack
from spec_compiler.options import Setting
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.front import check_text
from spec_compiler.semantics.program import Checked

if TYPE_CHECKING:
    from spec_compiler.data.sources.sources import Source


def spec_files(paths: Iterable[Path]) -> list[str]:
    """The files named, and the `*.scm` under each folder named."""
    specs: list[str] = []
    for path in paths:
        inside = list(specs_under(path)) if path.is_dir() else [str(path)]
        if not inside:
            hint = "name a spec, or a folder that has one"
            raise error(
                "unreadable", Span.start_of(str(path)), f"`{path}` holds no `.scm` file", hint
            )
        specs += inside
    return list(dict.fromkeys(map(os.path.normpath, specs)))


def specs_under(folder: Path | str) -> Iterator[str]:
    """The `*.scm` files under a folder, skipping hidden names and virtual environments."""
    for root, folders, files in os.walk(folder):
        visible = (name for name in folders if not name.startswith("."))
        folders[:] = sorted(name for name in visible if not Path(root, name, "pyvenv.cfg").exists())
        yield from (
            os.path.join(root, n) for n in sorted(files) if n.endswith(".scm") and n[0] != "."
        )


def whole_specs(paths: Iterable[Path], limits: Limits) -> dict[str, Checked]:
    """Each spec, checked. A file that another one imports is checked as a part of that one."""
    checked = {path: check_text(path, limits) for path in spec_files(paths)}
    reached = {path: set(map(os.path.abspath, spec.files)) for path, spec in checked.items()}
    whole = dict(checked)
    for path in reversed(checked):
        imported = any(other != path and os.path.abspath(path) in reached[other] for other in whole)
        stands_alone = checked[path].program is not None and _has_heading(checked[path], path)
        if imported and not stands_alone:
            del whole[path]
    return whole


def _has_heading(checked: Checked, path: str) -> bool:
    return any(statement.keyword.text == "model" for statement in checked.files[path].statements)


def data_faults(
    checked: Checked,
    limits: Limits,
    data: Source | None,
    scenario: str | None,
    settings: Mapping[str, Setting],
) -> list[Diagnostic]:
    """The data diagnostics of one scenario or of all. One that recurs is reported once."""
    if checked.program is None:
        return []
    return faults_in_data(
        Case(checked.program, tuple(checked.files), limits, BASE, data, settings), scenario
    )


def faults_in_data(pattern: Case, scenario: str | None) -> list[Diagnostic]:
    distinct: dict[object, Diagnostic] = {}
    for name in [scenario] if scenario else pattern.program.scenarios:
        case = replace(pattern, scenario=name)
        try:
            with deep_stack():
                case.check()
            faults: Iterable[Diagnostic] = case.instance.store.notes
        except SpecError as fault:
            if any(diagnostic.code == "usage" for diagnostic in fault.diagnostics):
                raise
            faults = fault.diagnostics
        for diagnostic in faults:
            told = (
                diagnostic
                if name == BASE
                else replace(diagnostic, message=f"in scenario `{name}`: {diagnostic.message}")
            )
            distinct.setdefault((diagnostic.code, diagnostic.span), told)
    return list(distinct.values())
