"""The walk-through of docs/game-server.md, as it is written but for its ports, and its table of records."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from streamrank import League
from tests.conftest import ROOT

MANUAL = (ROOT / "docs" / "game-server.md").read_text(encoding="utf-8")


def block(language, text):
    return re.search(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)[1]


def free_ports(count):
    with ExitStack() as stack:
        return [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)
        ]


def wait_for(port, process):
    while process.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    pytest.fail(f"{process.args} ended")


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
def test_the_walk_through_gives_a_running_queue(scratch):
    pytest.importorskip("redis", reason="the redis extra is not installed")
    ports = free_ports(2)
    text = re.sub(r"\b(6379|8000)\b", lambda found: str(ports[found[0] == "8000"]), MANUAL)
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    how = {"cwd": scratch, "env": os.environ | {"PATH": path, "no_proxy": "*"}}
    with ExitStack() as stack:
        for command, port in zip(block("sh", text).splitlines(), [*ports, None], strict=True):
            assert str(port or ports[0]) in command
            process = subprocess.Popen(command, shell=True, start_new_session=True, **how)
            stack.callback(process.wait)
            stack.callback(os.killpg, process.pid, signal.SIGKILL)
            if port:
                wait_for(port, process)
        out = subprocess.check_output(
            [sys.executable, "-c", block("py", text)], text=True, timeout=120, **how
        )
    assert len(re.findall(r"is now \d+ \([+-]\d+\)", out)) == 6
    with League(scratch / "leagues" / "ranked.db") as league:
        assert (league.info().matches, league.info().competitors) == (6, 23)
        assert f" ada {league.show('ada').standing.shown}\n" in out


def test_each_kind_of_record_is_taken():
    records = list(map(json.loads, re.findall(r"\| `(\{.*\})` \|", MANUAL)))
    with League() as league:
        assert [receipt.status for receipt in league.feed(records)] == ["added"] * 7
