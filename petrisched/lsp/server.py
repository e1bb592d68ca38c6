"""The Language Server Protocol over standard input and output, with pygls."""

from __future__ import annotations

import asyncio
from concurrent.futures import ThreadPoolExecutor

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from petrisched._version import VERSION
from petrisched.lsp.completion import completions
from petrisched.lsp.document import Document
from petrisched.lsp.hover import definitions, hover

_PAUSE = 0.15
"""Seconds without a change before the text is read again."""
_PATIENCE = 1.0
"""Seconds that a question waits for the net, before it is answered from the text alone."""


class _Server(LanguageServer):
    def __init__(self) -> None:
        # Whole texts: pygls would apply a partial change by lines that also end at a form feed or U+2028.
        super().__init__("petrisched", VERSION, types.TextDocumentSyncKind.Full)
        self.documents: dict[str, Document] = {}
        self._checks: dict[str, asyncio.Task[None]] = {}
        self._reader = ThreadPoolExecutor(1)  # a large model must not hold up completion

    def update(self, uri: str, pause: float) -> None:
        self.forget(uri)
        opened = self.workspace.get_text_document(uri)
        document = self.documents[uri] = Document(opened.source, opened.position_codec.client_num_units)
        self._checks[uri] = asyncio.create_task(self._check(uri, opened.version, document, pause))

    def forget(self, uri: str) -> None:
        if self.documents.pop(uri, None):
            self._checks.pop(uri).cancel()

    async def checked(self, uri: str) -> Document | None:
        document = self.documents.get(uri)
        if document is not None:
            await asyncio.wait([self._checks[uri]], timeout=_PATIENCE)
        return document

    async def _check(self, uri: str, version: int | None, document: Document, pause: float) -> None:
        await asyncio.sleep(pause)
        found = await asyncio.wrap_future(self._reader.submit(document.diagnose))
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found, version))


def serve() -> None:
    """Answer an editor until it says to exit or closes the input."""
    server = _Server()

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: types.DidOpenTextDocumentParams) -> None:
        server.update(params.text_document.uri, 0)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: types.DidChangeTextDocumentParams) -> None:
        server.update(params.text_document.uri, _PAUSE)

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: types.DidCloseTextDocumentParams) -> None:
        server.forget(params.text_document.uri)
        server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(params.text_document.uri, []))

    @server.feature(types.TEXT_DOCUMENT_COMPLETION)
    def complete(params: types.CompletionParams) -> list[types.CompletionItem]:
        document = server.documents.get(params.text_document.uri)
        return completions(document, document.offset(params.position)) if document else []

    @server.feature(types.TEXT_DOCUMENT_HOVER)
    async def explain(params: types.HoverParams) -> types.Hover | None:
        document = await server.checked(params.text_document.uri)
        return hover(document, document.offset(params.position)) if document else None

    @server.feature(types.TEXT_DOCUMENT_DEFINITION)
    async def define(params: types.DefinitionParams) -> list[types.Location] | None:
        uri = params.text_document.uri
        document = await server.checked(uri)
        if document is None:
            return None
        found = definitions(document, document.offset(params.position))
        return [types.Location(uri, document.range(symbol.start, symbol.end)) for symbol in found]

    server.start_io()
