import base64
import gzip
import threading
from contextlib import contextmanager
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
        self.server.logins.append(login := self.headers["Authorization"])
        if self.path == "/private.csv":
            known = login == "Basic " + base64.b64encode(b"ada:s3c/r@t").decode()
            status, headers, body = (
                (200, {}, BODY) if known else (401, {"WWW-Authenticate": 'Basic realm="club"'}, b"")
            )
        elif self.path.startswith("/to/"):
            status, headers = 302, {"Location": f"http://127.0.0.1:{self.path[4:]}/results.csv.gz"}
        self.send_response(status)
        for name, value in ({"Content-Length": str(len(body))} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.logins = []
        thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01})
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving() as server:
        yield f"http://127.0.0.1:{server.server_port}"


@pytest.mark.parametrize("password", ["s3c%2Fr%40t", "s3c/r@t"])
def test_a_user_and_a_password(site, password):
    matches, report = read_all(site.replace("//", f"//ada:{password}@") + "/private.csv")
    assert (len(matches), report.source) == (1, "private.csv")


@pytest.mark.parametrize(
    ("scheme", "path"), [("http", "/private.csv"), ("http", ""), ("http", "/page"), ("ftp", "/r.csv")]
)
def test_a_password_is_in_no_refusal(site, scheme, path):
    with pytest.raises(InputError) as refusal:
        told(site.replace("http://", f"{scheme}://ada:wrong/secret@") + path)
    assert "secret" not in str(refusal.value) and "wrong" not in str(refusal.value)


def test_a_password_does_not_follow_a_redirect_to_another_server(site):
    with serving() as other:
        assert told(site.replace("//", "//ada:secret@") + f"/to/{other.server_port}") == ["Ada beat Bo"]
    assert other.logins == [None]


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
