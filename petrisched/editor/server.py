"""The editor's web server: who may ask, and what they may ask for.

Any page in the user's browser can send requests to a loopback port. So each request must name this very
host, come from no other origin, and have the secret in its path. No request names a file or any code.
"""

from __future__ import annotations

import errno
import json
import os
import secrets
import socketserver
import sys
import zlib
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any

from petrisched.editor.assets import asset
from petrisched.editor.document import MAX_TEXT_BYTES, ChangedOnDisk, Document
from petrisched.editor.session import REQUESTS, Session, TakenOver
from petrisched.editor.worker import Json, problem_of
from petrisched.model.errors import InputError, PetrischedError

MAX_REQUEST_BYTES = 4 * MAX_TEXT_BYTES

_HOST = "127.0.0.1"
_USUAL_PORTS = range(20_000, 30_000)
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class EditorServer(socketserver.ThreadingTCPServer):
    """Serves the editor of one document at `url`, until `shutdown`. Port 0 is any free one."""

    daemon_threads = True
    allow_reuse_address = os.name == "posix"  # elsewhere it would let two servers share a port
    request_queue_size = 32

    def __init__(self, document: Document, port: int | None = None) -> None:
        super().__init__((_HOST, 0), _Handler, bind_and_activate=False)
        # A browser keeps what was typed after the server stopped under the port, so a file keeps its port.
        usual = _USUAL_PORTS[zlib.crc32(os.fsencode(document.path.resolve())) % len(_USUAL_PORTS)]
        try:
            self._listen([usual, 0] if port is None else [port])
        except OSError as error:
            self.socket.close()
            cause = "it is in use" if error.errno == errno.EADDRINUSE else (error.strerror or "").lower()
            raise InputError(f"cannot listen on port {port}: {cause}; leave out --port") from None
        self.secret = secrets.token_urlsafe(18)
        self.port = self.server_address[1]
        self.url = f"http://{_HOST}:{self.port}/{self.secret}/"
        self.session = Session(document)

    def server_close(self) -> None:
        super().server_close()
        self.session.close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError | TimeoutError):  # a tab was closed
            super().handle_error(request, client_address)

    def _listen(self, ports: list[int]) -> None:
        for port in ports:
            self.server_address = (_HOST, port)
            try:
                self.server_bind()
                break
            except OSError:
                if port == ports[-1]:
                    raise
        self.server_activate()


class _Refused(Exception):
    def __init__(self, status: HTTPStatus, why: str) -> None:
        self.status, self.why = status, why


class _Handler(BaseHTTPRequestHandler):
    server: EditorServer
    timeout = 30
    disable_nagle_algorithm = True
    _streaming = False

    def do_GET(self) -> None:
        try:
            found = asset(self._admitted())
            if found is None:
                raise _Refused(HTTPStatus.NOT_FOUND, "there is no such page")
        except _Refused as refusal:
            self._begin(refusal.status, "text/plain")
            self.wfile.write(f"{refusal.why}\n".encode())
        else:
            self._begin(HTTPStatus.OK, found.kind)
            self.wfile.write(found.text.encode())

    def do_POST(self) -> None:
        """The answer is lines of JSON: any reports of progress, and then the result."""
        try:
            name = self._admitted()
            self._send(self.server.session.answer(name, self._request(name), self._progress))
        except _Refused as refusal:
            self._send({"error": {"message": refusal.why}}, refusal.status)
        except ChangedOnDisk as error:
            self._send(problem_of(error) | {"conflict": True}, HTTPStatus.CONFLICT)
        except TakenOver as error:
            self._send(problem_of(error) | {"takenOver": True}, HTTPStatus.CONFLICT)
        except PetrischedError as error:
            self._send(problem_of(error))

    def log_message(self, format: str, *args: Any) -> None:
        """Say nothing: each path holds the secret."""

    def _admitted(self) -> str:
        """The rest of the path after the secret, if this request may be served."""
        host = self.headers.get("Host", "")
        port = "" if self.server.port == 80 else f":{self.server.port}"
        if host not in (f"{_HOST}{port}", f"localhost{port}"):
            raise _Refused(HTTPStatus.FORBIDDEN, "the editor answers only at its own address")
        if self.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise _Refused(HTTPStatus.FORBIDDEN, "the editor answers only its own page")
        secret, slash, rest = self.path.partition("?")[0].removeprefix("/").partition("/")
        if not slash or not secrets.compare_digest(secret.encode(), self.server.secret.encode()):
            raise _Refused(HTTPStatus.FORBIDDEN, "open the whole address that petrisched edit printed")
        return rest

    def _request(self, name: str) -> Json:
        if name not in REQUESTS:
            raise _Refused(HTTPStatus.NOT_FOUND, "there is no such request")
        if self.headers.get_content_type() != "application/json":
            raise _Refused(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "a request must be JSON")
        length = self.headers.get("Content-Length", "")
        if not (length.isascii() and length.isdecimal()):
            raise _Refused(HTTPStatus.LENGTH_REQUIRED, "a request must give its length")
        if len(length) > 12 or int(length) > MAX_REQUEST_BYTES:
            raise _Refused(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "the text is too long for the editor")
        request, fields = None, REQUESTS[name]
        with suppress(ValueError, RecursionError):
            request = json.loads(self.rfile.read(int(length)))
        if not isinstance(request, dict) or {key: type(value) for key, value in request.items()} != fields:
            raise _Refused(HTTPStatus.BAD_REQUEST, f"this request has the fields {', '.join(fields)}")
        return request

    def _progress(self, news: Json) -> None:
        self._send({"progress": news})

    def _send(self, message: Json, status: HTTPStatus = HTTPStatus.OK) -> None:
        if not self._streaming:
            self._begin(status, "application/json")
            self._streaming = True
        self.wfile.write(json.dumps(message, separators=(",", ":")).encode() + b"\n")

    def _begin(self, status: HTTPStatus, kind: str) -> None:
        self.send_response(status)
        for name, value in {"Content-Type": f"{kind}; charset=utf-8", **_HEADERS}.items():
            self.send_header(name, value)
        self.end_headers()
