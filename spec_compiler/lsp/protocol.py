"""Our spans, diagnostics and statements in the protocol's terms."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from os.path import abspath

from lsprotocol import types as lsp
from pygls import uris
from pygls.workspace import PositionCodec

from spec_compiler.diagnostics import Diagnostic, Label, Span
from spec_compiler.lsp.names import Cursor
from spec_compiler.syntax import tree
from spec_compiler.syntax.scanner import split_lines

_SEVERITIES = {
    "error": lsp.DiagnosticSeverity.Error,
    "warning": lsp.DiagnosticSeverity.Warning,
    "note": lsp.DiagnosticSeverity.Information,
}
_SYMBOLS = {
    tree.Block: lsp.SymbolKind.Namespace,
    tree.Set: lsp.SymbolKind.Enum,
    tree.Param: lsp.SymbolKind.Constant,
    tree.Var: lsp.SymbolKind.Variable,
    tree.Construct: lsp.SymbolKind.Struct,
    tree.Definition: lsp.SymbolKind.Function,
    tree.Objective: lsp.SymbolKind.Event,
}


@dataclass
class Translator:
    """Editors count columns in UTF-16 units unless they agree otherwise, and we in characters."""

    codec: PositionCodec
    _uris: dict[str, str] = field(default_factory=dict)

    def path(self, uri: str) -> str:
        path = abspath((uris.to_fs_path(uri) if uri.startswith("file:") else None) or uri)
        self._uris[path] = uri  # an editor knows a file only by its own spelling
        return path

    def uri(self, path: str) -> str:
        return self._uris.get(path) or uris.from_fs_path(abspath(path)) or path

    def cursor(self, path: str, text: str, position: lsp.Position) -> tuple[Cursor, str]:
        """Also gives the cursor's line."""
        lines = split_lines(text)
        line = lines[position.line] if position.line < len(lines) else ""
        units = column = 0
        while column < len(line) and units < position.character:
            units, column = units + self.codec.client_num_units(line[column]), column + 1
        return Cursor(path, position.line + 1, column + 1), line

    def position(self, line: int, column: int, text: str) -> lsp.Position:
        beyond = max(column - 1 - len(text), 0)
        return lsp.Position(line - 1, self.codec.client_num_units(text[: column - 1]) + beyond)

    def range(self, span: Span, last_line: str | None = None) -> lsp.Range:
        """A span holds its first line only, so without the last it is cut at the first's end."""
        start = self.position(span.line, span.column, span.text)
        if span.end_line == span.line or last_line is not None:
            text = span.text if span.end_line == span.line else last_line or ""
            return lsp.Range(start, self.position(span.end_line, span.end_column, text))
        return lsp.Range(start, self.position(span.line, len(span.text) + 1, span.text))

    def location(self, span: Span) -> lsp.Location:
        return lsp.Location(self.uri(span.file), self.range(span))

    def diagnostic(
        self, found: Diagnostic, specs: Collection[str], root: str
    ) -> tuple[str, lsp.Diagnostic]:
        """The file and the LSP diagnostic. A table's fault shows at the statement that reads it."""
        places = [Label(found.span, "here"), *found.labels]
        span = next(
            (label.span for label in places if label.span.file in specs), Span.start_of(root)
        )
        message = found.message if span == found.span else f"{found.span.place}: {found.message}"
        return span.file, lsp.Diagnostic(
            self.range(span),
            message + (f"\nhint: {found.hint}" if found.hint else ""),
            _SEVERITIES[found.severity],
            found.code,
            source="scm",
            tags=[lsp.DiagnosticTag.Unnecessary] if found.code == "unused" else None,
            related_information=[
                lsp.DiagnosticRelatedInformation(self.location(label.span), label.text)
                for label in places
                if label.span != span
            ],
        )

    def outline(
        self, statements: Iterable[tree.Statement], lines: list[str]
    ) -> list[lsp.DocumentSymbol]:
        return [
            lsp.DocumentSymbol(
                statement.name.text,
                _SYMBOLS.get(type(statement), lsp.SymbolKind.Operator),
                self.range(statement.span, lines[statement.span.end_line - 1]),
                self.range(statement.name.span),
                statement.keyword.text.rstrip("?"),
                children=self.outline(statement.statements, lines)
                if isinstance(statement, tree.Block)
                else None,
            )
            for statement in statements
            if isinstance(statement, tree.Named)
        ]
