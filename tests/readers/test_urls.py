import gzip
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from streamrank._errors import InputError
from tests.readers.reading import read_all, told

BODY = b"winner,loser\nAda,Bo\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        status, headers, body = {
            "/my%20results.csv": (200, {}, BODY),
            "/results.csv.gz": (200, {}, gzip.compress(BODY)),
            "/moved": (302, {"Location": "/results.csv.gz"}, b""),
            "/loop": (302, {"Location": "/loop"}, b""),
            "/cut.csv": (200, {"Content-Length": "999"}, BODY),
            "/page": (200, {}, b"<html><body>Sign in</body></html>"),
        }.get(self.path.partition("?")[0], (404, {}, b""))
        self.send_response(status)
        for name, value in ({"Content-Length": str(len(body))} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01})
        thread.start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
        thread.join()


@pytest.mark.parametrize("path", ["/my results.csv", "/results.csv.gz", "/moved"])
def test_a_download(site, path):
    assert told(site + path) == ["Ada beat Bo"]


def test_the_source_s_name_leaves_out_the_query(site):
    assert read_all(site + "/my%20results.csv?key=secret")[1].source == "my results.csv"


@pytest.mark.parametrize(
    ("path", "words"),
    [("/absent", "404"), ("/loop", "302"), ("/cut.csv", "stopped before its end"), ("/page", "web page")],
)
def test_a_download_that_fails(site, path, words):
    with pytest.raises(InputError, match=words):
        told(site + path)
