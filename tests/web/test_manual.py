"""The `curl` examples of docs/http.md, against a real server. In a shown answer, `...` is any text."""

import re
import shlex
import shutil
import subprocess

import pytest

from replay.http_server import serving
from tests.conftest import ROOT

pytest.importorskip("fastapi", reason='needs the extra "web"')

EXAMPLE = re.compile(r"^(curl .*)\n# (.*)", re.MULTILINE)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not on PATH")
def test_each_curl_example_gets_the_answer_shown(league):
    manual = (ROOT / "docs" / "http.md").read_text(encoding="utf-8").replace("\\\n", " ")
    examples = EXAMPLE.findall(manual)
    assert len(examples) == manual.count("\ncurl ") > 0
    with serving(league.path) as server:
        for command, shown in examples:
            assert "http://127.0.0.1:8000/" in command
            words = shlex.split(command.replace("http://127.0.0.1:8000", server.url))
            answer = subprocess.check_output([*words, "--silent", "--noproxy", "*"], text=True, timeout=60)
            assert re.fullmatch(".*".join(map(re.escape, shown.split("..."))), answer), (command, answer)
