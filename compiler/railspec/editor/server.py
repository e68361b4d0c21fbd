"""The protocol's side of the language server."""

from __future__ import annotations

import os
from importlib.metadata import version
from pathlib import Path

from lsprotocol import types
from pygls import uris
from pygls.lsp.server import LanguageServer

from railspec.editor.analysis import file_of
from railspec.editor.completion import suggestions
from railspec.editor.documents import Document, Documents
from railspec.editor.hover import hover_text
from railspec.editor.positions import Positions
from railspec.editor.publishing import by_file, range_of
from railspec.editor.symbols import Symbol, symbol_at
from railspec.formats.rewriting import line_end_of
from railspec_dsl.colouring import ROLES, coloured
from railspec_dsl.diagnostics import InputError, Source
from railspec_dsl.expecting import cursor_at
from railspec_dsl.formatter import formatted

_ICONS = {
    "keyword": types.CompletionItemKind.Keyword,
    "limit": types.CompletionItemKind.Property,
    "field": types.CompletionItemKind.Field,
    "function": types.CompletionItemKind.Function,
    "variable": types.CompletionItemKind.Variable,
    "let": types.CompletionItemKind.Constant,
}


class Server(LanguageServer):
    def __init__(self) -> None:
        # Whole texts: pygls counts lines as Python does, and would misplace an edit after a U+2028.
        super().__init__(
            "railspec", version("railspec"), text_document_sync_kind=types.TextDocumentSyncKind.Full
        )
        self.documents = Documents(self._folders, self._publish, self._complain)
        self._published: set[str] = set()

    @property
    def positions(self) -> Positions:
        encoding = self.workspace.position_encoding or types.PositionEncodingKind.Utf16
        return Positions(types.PositionEncodingKind(encoding).value)

    def uri_of(self, path: str | Path) -> str:
        """As the editor spells it, if the file is open."""
        real = os.path.realpath(path)
        own = (each.uri for each in self.documents.open.values() if os.path.realpath(each.path) == real)
        return next(own, None) or Path(real).as_uri()

    async def symbol(self, uri: str, position: types.Position) -> tuple[Document, Symbol] | None:
        await self.documents.settled()
        document = self.documents.open.get(uri)
        if document is None or document.analysis is None:
            return None
        found = symbol_at(document.analysis, document.railway, self.positions.offset(document.text, position))
        return None if found is None else (document, found)

    def _folders(self) -> list[Path]:
        named = [each.uri for each in self.workspace.folders.values()] or [self.workspace.root_uri or ""]
        return [Path(path) for path in map(uris.to_fs_path, named) if path]

    def _publish(self) -> None:
        analyses = [each.analysis for each in self.documents.open.values() if each.analysis]
        found = {self.uri_of(path): each for path, each in by_file(analyses, self.positions).items()}
        for uri in sorted({*self._published, *self.documents.open, *found}):
            self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found.get(uri, [])))
        self._published = set(found)

    def _complain(self, error: Exception) -> None:
        message = f"railspec itself failed: {type(error).__name__}: {error}"
        self.window_show_message(types.ShowMessageParams(types.MessageType.Error, message))


def serve() -> None:
    server = Server()
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(_opened)
    server.feature(types.TEXT_DOCUMENT_DID_CHANGE)(_changed)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_closed)
    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(_saved)
    server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)(_changed_on_disk)
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)
    server.feature(types.TEXT_DOCUMENT_DEFINITION)(_definition)
    server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["."]))(
        _completion
    )
    server.feature(types.TEXT_DOCUMENT_FORMATTING)(_formatting)
    legend = types.SemanticTokensLegend(ROLES, [])
    server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, legend)(_colours)
    server.start_io()


def _path_of(uri: str) -> Path:
    """A buffer that has no file yet is taken to be in the current folder."""
    path = uris.to_fs_path(uri) if uri.startswith("file:") else None
    return Path(path) if path else Path.cwd() / f"unsaved-{uri.encode().hex()[-40:]}.rail"


def _opened(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    ls.documents.change(
        params.text_document.uri, _path_of(params.text_document.uri), params.text_document.text
    )


def _changed(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    uri = params.text_document.uri
    ls.documents.change(uri, _path_of(uri), ls.workspace.get_text_document(uri).source)


def _closed(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.documents.close(params.text_document.uri)


def _saved(ls: Server, _params: types.DidSaveTextDocumentParams) -> None:
    ls.documents.refresh()


def _changed_on_disk(ls: Server, _params: types.DidChangeWatchedFilesParams) -> None:
    ls.documents.refresh()


async def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    if (found := await ls.symbol(params.text_document.uri, params.position)) is None:
        return None
    document, symbol = found
    text = await ls.documents.in_worker(hover_text, symbol, document.analysis, document.railway)
    return types.Hover(
        types.MarkupContent(types.MarkupKind.Markdown, text), range_of(symbol.span, ls.positions)
    )


async def _definition(ls: Server, params: types.DefinitionParams) -> types.Location | None:
    found = await ls.symbol(params.text_document.uri, params.position)
    if found is None or (place := found[1].definition) is None:
        return None
    return types.Location(ls.uri_of(file_of(place)), range_of(place, ls.positions))


async def _completion(ls: Server, params: types.CompletionParams) -> list[types.CompletionItem]:
    document = ls.documents.open.get(params.text_document.uri)
    # Names from a moment ago will do, so it waits only for the first analysis.
    if document is not None and document.analysis is None:
        await ls.documents.settled()
    if document is None or document.analysis is None:
        return []
    if (cursor := cursor_at(document.text, ls.positions.offset(document.text, params.position))) is None:
        return []
    replaced = ls.positions.range(document.text, cursor.start, cursor.end)
    return [
        types.CompletionItem(
            each.label,
            kind=_ICONS.get(each.kind, types.CompletionItemKind.Value),
            detail=each.kind,
            filter_text=each.text if cursor.in_quotes else each.label,
            sort_text=f"{position:06}",
            text_edit=types.TextEdit(replaced, each.text),
        )
        for position, each in enumerate(suggestions(cursor, document.analysis, document.railway))
    ]


def _colours(ls: Server, params: types.SemanticTokensParams) -> types.SemanticTokens | None:
    if (document := ls.documents.open.get(params.text_document.uri)) is None:
        return None
    tokens = coloured(Source(str(document.path), document.text))
    places = ls.positions.relative(document.text, ((token.start, token.end) for token, _ in tokens))
    rows = ((*place, ROLES.index(role), 0) for place, (_, role) in zip(places, tokens, strict=True))
    return types.SemanticTokens([number for row in rows for number in row])


def _formatting(ls: Server, params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
    if (document := ls.documents.open.get(params.text_document.uri)) is None:
        return None
    try:
        text = formatted(Source(str(document.path), document.text))
    except InputError:
        # The diagnostics say why, and saving must not be held up.
        return None
    if text == document.text:
        return []
    line_end = line_end_of(ls.workspace.get_text_document(document.uri).source)
    whole = ls.positions.range(document.text, 0, len(document.text))
    return [types.TextEdit(whole, text.replace("\n", line_end))]
