"""Following imports, to give a spec's statements as one list."""

import os.path
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

from spec_compiler.diagnostics import Diagnostic, Span, SpecError, error
from spec_compiler.limits import Limits
from spec_compiler.syntax import tree

# Gives the parsed file at a path, or raises an error at the span that asked for it.
Reader: TypeAlias = Callable[[str, Span], tree.File]


def relative_path(span: Span, path: str) -> str:
    """A path that is relative to the file in which it is written."""
    return os.path.normpath(os.path.join(os.path.dirname(span.file), path))


@dataclass
class Sources:
    read: Reader
    limits: Limits
    diagnostics: list[Diagnostic]
    files: dict[str, tree.File] = field(default_factory=dict)
    complete: bool = True  # false if text was lost, which may have declared any name

    def statements(self, path: str) -> list[tree.Statement]:
        return self._file(path, Span.start_of(path), set(), 0)

    def doc(self, statement: tree.Statement) -> str:
        span = statement.span
        if span.text[: span.column - 1].strip():
            return ""
        return self.files[span.file].docs.get(span.line, "")

    def _file(self, path: str, asked: Span, seen: set[str], depth: int) -> list[tree.Statement]:
        if (identity := os.path.abspath(path)) in seen:
            return []
        seen.add(identity)
        try:
            self.limits.hold("imports", depth, asked, "imports in a line")
            if path not in self.files:
                self.files[path] = self.read(path, asked)
                self.diagnostics += self.files[path].diagnostics
        except SpecError as fault:
            self.diagnostics += fault.diagnostics
            self.complete = False
            return []
        return self._expand(self.files[path].statements, seen, depth)

    def _expand(
        self, statements: Iterable[tree.Statement], seen: set[str], depth: int
    ) -> list[tree.Statement]:
        expanded: list[tree.Statement] = []
        blocks: list[tree.Block] = []
        for statement in statements:
            keyword = statement.keyword.text
            if isinstance(statement, tree.Path) and keyword == "import":
                path = relative_path(statement.span, statement.path.value)
                expanded += self._file(path, statement.path.span, seen, depth + 1)
            elif isinstance(statement, tree.Block):
                s = statement
                blocks.append(tree.Block(s.span, s.keyword, s.name, s.parent, s.statements))
                expanded.append(blocks[-1])
            elif not (keyword == "model" and depth):
                expanded.append(statement)
                if isinstance(statement, tree.Broken):
                    self.complete &= keyword not in ("import?", "centre?", "center?", "unit?")
        # Each block gets its own copy of a file, unless the text around it has that file.
        for block in blocks:
            block.statements = tuple(self._expand(block.statements, set(seen), depth))
        return expanded


def misplaced(statement: tree.Statement, where: str, hint: str) -> SpecError:
    keyword = statement.keyword
    return error("misplaced", keyword.span, f"`{keyword.text}` cannot stand {where}", hint)
