"""The open files, and the specs that each is a part of."""

import os.path
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from spec_compiler.diagnostics import Span, SpecError
from spec_compiler.files import read_spec
from spec_compiler.limits import Limits
from spec_compiler.lsp.data_names import DataNames
from spec_compiler.lsp.names import Cursor
from spec_compiler.pipeline.case import Case
from spec_compiler.pipeline.checking import specs_under
from spec_compiler.pipeline.front import check_text
from spec_compiler.semantics.program import Checked
from spec_compiler.semantics.sources import relative_path
from spec_compiler.syntax import tree
from spec_compiler.syntax.parser import parse

LIMITS = Limits()
_MOST_FILES = 500  # that are searched for imports


@dataclass
class Workspace:
    """Paths are absolute. `texts` holds what the editor has, which may not be saved."""

    folders: list[str] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)
    _parsed: dict[str, tuple[str, tree.File]] = field(default_factory=dict)
    _checked: dict[str, Checked] = field(default_factory=dict)
    _data: dict[str, DataNames] = field(default_factory=dict)
    _imports: dict[str, set[str]] = field(default_factory=dict)

    def text(self, path: str, asked: Span | None = None) -> str:
        if path in self.texts:
            return self.texts[path]
        return read_spec(path, asked or Span.start_of(path), LIMITS)

    def file(self, path: str, asked: Span | None = None) -> tree.File:
        text = self.text(path, asked)
        if path not in self._parsed or self._parsed[path][0] != text:
            self._parsed[path] = text, parse(text, path, LIMITS)
        return self._parsed[path][1]

    def changed(self, path: str, text: str | None) -> None:
        """Records the editor's text of a file. None means that the editor has closed it."""
        self.texts.pop(path, None)
        self.texts.update({} if text is None else {path: text})
        self._checked.clear()
        self._note_imports(path)

    def survey(self, near: str) -> None:
        """Look on disk for the files that import others."""
        inside = [folder for folder in self.folders if near.startswith(os.path.join(folder, ""))]
        found = [path for folder in inside for path in islice(specs_under(folder), _MOST_FILES)]
        # Outside a workspace, look only beside the file and one folder up.
        for folder in (parent := os.path.dirname(near), os.path.dirname(parent)):
            with suppress(OSError):
                found += [os.path.join(folder, n) for n in os.listdir(folder) if n.endswith(".scm")]
        self._checked.clear()
        for path in dict.fromkeys((*found, *self._imports)):
            self._note_imports(path)

    def _note_imports(self, path: str) -> None:
        self._imports[path] = set()
        with suppress(SpecError):
            if "import" in self.text(path):
                self._imports[path] = {
                    target for _, target in _imported(self.file(path).statements)
                }

    def imported_at(self, cursor: Cursor) -> str | None:
        imports = _imported(self.file(cursor.file).statements)
        return next((target for span, target in imports if cursor.within(span)), None)

    def roots(self, path: str) -> list[str]:
        """The specs that import a file, however indirectly; or else the file itself."""
        reached, pending = {path}, [path]
        while pending:
            current = pending.pop()
            importers = {
                other for other, file in self._imports.items() if current in file
            } - reached
            reached |= importers
            pending += importers
        tops = [
            file
            for file in reached
            if not any(file in self._imports.get(o, ()) for o in reached - {file})
        ]
        return sorted(tops) or [path]

    def checked(self, root: str) -> Checked:
        if root not in self._checked:
            checked = self._checked[root] = check_text(root, LIMITS, self.file)
            if checked.program is not None:
                self._data[root] = DataNames(Case(checked.program, tuple(checked.files), LIMITS))
        return self._checked[root]

    def data(self, root: str) -> DataNames | None:
        self.checked(root)
        return self._data.get(root)

    def trial(self, root: str, texts: Mapping[str, str]) -> Checked:
        """A spec as it would be with some files' texts replaced."""
        return Workspace(texts=self.texts | dict(texts)).checked(root)


def _imported(statements: tuple[tree.Statement, ...]) -> Iterator[tuple[Span, str]]:
    for statement in statements:
        if isinstance(statement, tree.Block):
            yield from _imported(statement.statements)
        elif isinstance(statement, tree.Path) and statement.keyword.text == "import":
            yield statement.span, relative_path(statement.span, statement.path.value)
