"""Where a result, a study or a diff may be saved: one table, looked up by a path's ending."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple, Protocol

from spec_compiler.files import Outputs, outputs


class Document(Protocol):
    """Something that can be saved. The layers above render it."""

    def as_json(self) -> str: ...

    def as_workbook(self) -> tuple[bytes, list[str]]:
        """Give the workbook, and a note for each thing that a sheet could not hold."""

    def as_page(self) -> str: ...

    def write_folder(self, folder: Path, files: Outputs) -> None: ...


class Destination(NamedTuple):
    """A form of saving. `write` gives a note for each thing that the form could not hold."""

    endings: tuple[str, ...]
    write: Callable[[Document, Path, Outputs], list[str]]


def _write_json(document: Document, path: Path, files: Outputs) -> list[str]:
    files.write(path, document.as_json())
    return []


def _write_workbook(document: Document, path: Path, files: Outputs) -> list[str]:
    content, notes = document.as_workbook()
    files.write(path, content)
    return notes


def _write_page(document: Document, path: Path, files: Outputs) -> list[str]:
    files.write(path, document.as_page())
    return []


def _write_folder(document: Document, path: Path, files: Outputs) -> list[str]:
    document.write_folder(path, files)
    return []


FOLDER = Destination((), _write_folder)
_FILES = (
    Destination((".json",), _write_json),
    Destination((".xlsx",), _write_workbook),
    Destination((".html", ".htm"), _write_page),
)


def destination_of(path: Path) -> Destination:
    """Find the form that a path's ending asks for. Any other ending names a folder."""
    return next((form for form in _FILES if path.suffix.lower() in form.endings), FOLDER)


def save_document(document: Document, paths: Iterable[Path], inputs: Iterable[Path]) -> list[str]:
    """Write to all the paths or to none, and say what a form could not hold."""
    notes: list[str] = []
    with outputs(inputs) as files:
        for path in paths:
            notes += destination_of(path).write(document, path, files)
    return [*dict.fromkeys(notes)]
