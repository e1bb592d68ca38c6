import threading

import pytest

from petrisched.editor.document import Document
from petrisched.editor.server import EditorServer


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """One editor for a module, since its workers take a while to start."""
    with EditorServer(Document(tmp_path_factory.mktemp("editor") / "model.tpn"), 0) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.1,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.fixture
def file(server):
    """The editor's file, which does not exist yet and has no draft."""
    server.session.answer("open", {"tab": "test"}, None)  # no earlier page may still write
    for path in server.session.document.path.parent.iterdir():
        path.unlink()
    return server.session.document.path
