"""The `curl` examples of docs/http.md, against a real server. In a shown answer, `...` is any text."""

import re
import shlex
import shutil
import subprocess

import pytest

from tests.conftest import ROOT
from tests.web.servers import running, site_of

EXAMPLE = re.compile(r"^(curl .*)\n# (.*)", re.MULTILINE)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not on PATH")
def test_each_curl_example_gets_the_answer_shown(league, tmp_path):
    manual = (ROOT / "docs" / "http.md").read_text(encoding="utf-8").replace("\\\n", " ")
    examples = EXAMPLE.findall(manual)
    assert len(examples) == manual.count("\ncurl ") > 0
    (folder := tmp_path / "leagues").mkdir()
    with running(site_of(league)) as lone, running(site_of(folder)) as many:
        for command, shown in examples:
            server = many if "/leagues" in command else lone
            assert "http://127.0.0.1:8000/" in command
            words = shlex.split(command.replace("http://127.0.0.1:8000", server.url))
            answer = subprocess.check_output([*words, "--silent", "--noproxy", "*"], text=True, timeout=60)
            assert re.fullmatch(".*".join(map(re.escape, shown.split("..."))), answer), (command, answer)
