"""The server's requests and notifications."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from spec_compiler.diagnostics import Diagnostic, Span, SpecError
from spec_compiler.lsp import colours, completion, keywords, renaming
from spec_compiler.lsp.fixes import fixes
from spec_compiler.lsp.names import Mention, Names
from spec_compiler.lsp.protocol import Translator
from spec_compiler.lsp.workspace import LIMITS, Workspace
from spec_compiler.pipeline.checking import data_faults
from spec_compiler.pipeline.front import format_text
from spec_compiler.syntax.scanner import split_lines
from spec_compiler.version import VERSION

_KINDS = {
    "keyword": lsp.CompletionItemKind.Keyword,
    "set": lsp.CompletionItemKind.Enum,
    "value": lsp.CompletionItemKind.Variable,
    "index": lsp.CompletionItemKind.TypeParameter,
    "function": lsp.CompletionItemKind.Function,
    "unit": lsp.CompletionItemKind.Unit,
    "member": lsp.CompletionItemKind.EnumMember,
}
Positional = (
    lsp.HoverParams
    | lsp.DefinitionParams
    | lsp.ReferenceParams
    | lsp.RenameParams
    | lsp.PrepareRenameParams
)


class Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("scm", VERSION, text_document_sync_kind=lsp.TextDocumentSyncKind.Full)
        self.specs = Workspace()
        self._shown: dict[str, dict[str, list[lsp.Diagnostic]]] = {}  # by spec, and then by file

    @cached_property
    def terms(self) -> Translator:
        return Translator(self.workspace.position_codec)

    def check(self, path: str) -> None:
        roots = self.specs.roots(path)
        for root in roots:
            self.show(root, self.specs.checked(root).diagnostics)
        # A file that has just been imported, or closed, no longer speaks for itself.
        for root in [path for path in self._shown if self.specs.roots(path) != [path]]:
            self.show(root, None)

    def show(self, root: str, diagnostics: Iterable[Diagnostic] | None) -> None:
        """Replace what one spec has to say. With None it is forgotten."""
        files = set(self._shown.pop(root, ()))
        if diagnostics is not None:
            specs = {root, *self.specs.checked(root).files}
            self._shown[root] = {path: [] for path in specs}
            for found in diagnostics:
                path, translated = self.terms.diagnostic(found, specs, root)
                self._shown[root][path].append(translated)
        for path in sorted(files.union(self._shown.get(root, ()))):
            listed: list[lsp.Diagnostic] = []
            for diagnostic in (
                one for shown in self._shown.values() for one in shown.get(path, ())
            ):
                listed += [] if diagnostic in listed else [diagnostic]
            self.text_document_publish_diagnostics(
                lsp.PublishDiagnosticsParams(self.terms.uri(path), listed)
            )

    def names(self, path: str) -> Names:
        return Names(self.specs.checked(self.specs.roots(path)[0]))

    def mention(self, params: Positional) -> tuple[Names, Mention | None]:
        path = self.terms.path(params.text_document.uri)
        cursor, _ = self.terms.cursor(path, self.specs.text(path), params.position)
        return (names := self.names(path)), names.at(cursor)


server = Server()


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def opened(params: lsp.DidOpenTextDocumentParams) -> None:
    path = server.terms.path(params.text_document.uri)
    folders = [*server.workspace.folders, *filter(None, [server.workspace.root_uri])]
    server.specs.folders = [server.terms.path(uri) for uri in folders]
    server.specs.changed(path, params.text_document.text.removeprefix("\ufeff"))
    server.specs.survey(path)
    server.check(path)


@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def changed(params: lsp.DidChangeTextDocumentParams) -> None:
    uri = params.text_document.uri
    path = server.terms.path(uri)
    server.specs.changed(
        path, server.workspace.get_text_document(uri).source.removeprefix("\ufeff")
    )
    server.check(path)


@server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
async def saved(params: lsp.DidSaveTextDocumentParams) -> None:
    path = server.terms.path(params.text_document.uri)
    server.specs.survey(path)
    for root in server.specs.roots(path):
        checked, texts = server.specs.checked(root), dict(server.specs.texts)
        # Data may be large, so typing goes on meanwhile. An edit makes the answer stale.
        faults = await asyncio.to_thread(data_faults, checked, LIMITS, None, None, {})
        if server.specs.texts == texts:
            server.show(root, [*checked.diagnostics, *faults])


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def closed(params: lsp.DidCloseTextDocumentParams) -> None:
    path = server.terms.path(params.text_document.uri)
    server.specs.changed(path, None)
    for root in server.specs.roots(path):
        checked = server.specs.checked(root)
        server.show(
            root, checked.diagnostics if server.specs.texts.keys() & checked.files else None
        )


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
def hover(params: lsp.HoverParams) -> lsp.Hover | None:
    names, mention = server.mention(params)
    found = (mention.span, *names.describe(mention)) if mention else None
    if found is None:
        path = server.terms.path(params.text_document.uri)
        cursor, _ = server.terms.cursor(path, server.specs.text(path), params.position)
        with suppress(SpecError):
            found = keywords.explained(server.specs.file(path), cursor)
    if not found:
        return None
    span, code, doc = found
    text = (f"```scm-spec\n{code}\n```\n\n{doc}" if code else doc).strip()
    return lsp.Hover(lsp.MarkupContent(lsp.MarkupKind.Markdown, text), server.terms.range(span))


@server.feature(
    lsp.TEXT_DOCUMENT_CODE_ACTION,
    lsp.CodeActionOptions(code_action_kinds=[lsp.CodeActionKind.QuickFix]),
)
def quick_fixes(params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    uri, lines = params.text_document.uri, range(params.range.start.line, params.range.end.line + 1)
    path = server.terms.path(uri)
    root = server.specs.roots(path)[0]
    return [
        lsp.CodeAction(
            fix.title,
            lsp.CodeActionKind.QuickFix,
            diagnostics=[server.terms.diagnostic(found, {path}, root)[1]],
            is_preferred=True,
            edit=lsp.WorkspaceEdit({uri: [lsp.TextEdit(server.terms.range(fix.span), fix.text)]}),
        )
        for found in server.specs.checked(root).diagnostics
        if found.span.file == path and found.span.line - 1 in lines
        for fix in fixes(server.specs, root, found)
    ]


@server.feature(
    lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, lsp.SemanticTokensLegend([*colours.KINDS], [])
)
def semantic_tokens(params: lsp.SemanticTokensParams) -> lsp.SemanticTokens:
    path, numbers, last = server.terms.path(params.text_document.uri), [], lsp.Position(0, 0)
    with suppress(SpecError):
        for span, kind in colours.tokens(server.names(path), server.specs.file(path)):
            place = server.terms.range(span)
            start, down = place.start, place.start.line - last.line
            along = start.character - (0 if down else last.character)
            numbers += [
                down,
                along,
                place.end.character - start.character,
                colours.KINDS.index(kind),
                0,
            ]
            last = start
    return lsp.SemanticTokens(numbers)


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def definition(params: lsp.DefinitionParams) -> lsp.Location | None:
    if (mention := server.mention(params)[1]) is not None:
        return server.terms.location(mention.declared)
    path = server.terms.path(params.text_document.uri)
    cursor, _ = server.terms.cursor(path, server.specs.text(path), params.position)
    target = server.specs.imported_at(cursor)
    return None if target is None else server.terms.location(Span.start_of(target))


@server.feature(lsp.TEXT_DOCUMENT_REFERENCES)
def references(params: lsp.ReferenceParams) -> list[lsp.Location]:
    if (mention := server.mention(params)[1]) is None:
        return []
    specs = map(server.specs.checked, server.specs.roots(mention.declared.file))
    places = {span for checked in specs for span in Names(checked).occurrences(mention.declared)}
    places -= set() if params.context.include_declaration else {mention.declared}
    return [server.terms.location(span) for span in sorted(places)]


@server.feature(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
def prepare_rename(params: lsp.PrepareRenameParams) -> lsp.Range | None:
    mention = server.mention(params)[1]
    return None if mention is None else server.terms.range(mention.span)


@server.feature(lsp.TEXT_DOCUMENT_RENAME)
def rename(params: lsp.RenameParams) -> lsp.WorkspaceEdit | None:
    if (mention := server.mention(params)[1]) is None:
        return None
    try:
        edits = renaming.rename(server.specs, mention, params.new_name)
    except renaming.Refused as refusal:
        raise JsonRpcException(str(refusal), lsp.LSPErrorCodes.RequestFailed.value) from None
    changes: dict[str, list[lsp.TextEdit]] = defaultdict(list)
    for span, text in sorted(edits.items()):
        changes[server.terms.uri(span.file)].append(lsp.TextEdit(server.terms.range(span), text))
    return lsp.WorkspaceEdit(dict(changes))


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=["[", "."]))
def complete(params: lsp.CompletionParams) -> lsp.CompletionList:
    path, found = server.terms.path(params.text_document.uri), []
    cursor, line = server.terms.cursor(path, server.specs.text(path), params.position)
    with suppress(SpecError):
        file, data = server.specs.file(path), server.specs.data(server.specs.roots(path)[0])
        found = completion.suggestions(server.names(path), file, cursor, line, data)
    begun = completion.begun(line, cursor.column)
    replaced = lsp.Range(
        *(
            server.terms.position(cursor.line, at, line)
            for at in (cursor.column - len(begun), cursor.column)
        )
    )
    owner = begun[: begun.rfind(".") + 1]
    items = [
        lsp.CompletionItem(
            suggestion.text,
            kind=_KINDS[suggestion.kind],
            detail=suggestion.detail or None,
            documentation=suggestion.doc or None,
            sort_text=f"{place:05}",
            text_edit=lsp.TextEdit(replaced, suggestion.text),
        )
        for place, suggestion in enumerate(found)
        if suggestion.text.startswith(owner)
    ]
    return lsp.CompletionList(False, items)


@server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def outline(params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol]:
    path = server.terms.path(params.text_document.uri)
    with suppress(SpecError):
        return server.terms.outline(
            server.specs.file(path).statements, split_lines(server.specs.text(path))
        )
    return []


@server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
def formatting(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
    path = server.terms.path(params.text_document.uri)
    text = server.specs.text(path)
    with suppress(SpecError):
        if (tidy := format_text(text, path, LIMITS)) != text:
            lines = split_lines(text)
            end = server.terms.position(len(lines), len(lines[-1]) + 1, lines[-1])
            return [lsp.TextEdit(lsp.Range(lsp.Position(0, 0), end), tidy)]
    return []
