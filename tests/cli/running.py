"""Two ways to run a command: in this process, which is quick, and as a real one."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest import mock

from streamrank._cli import run
from tests.conftest import ROOT

PROGRAM = [sys.executable, "-m", "streamrank"]
DATA = ROOT / "data"


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def json_lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


def cli(*arguments, input="", columns=None, colour=False, encoding="utf-8"):
    """With `columns`, standard output is a terminal of that width."""
    data = input.encode() if isinstance(input, str) else input
    out = (Terminal if columns else io.TextIOWrapper)(io.BytesIO(), encoding, write_through=True)
    err = io.StringIO()
    terminal = {"COLUMNS": str(columns), "TERM": "xterm", "NO_COLOR": "" if colour else "1"}
    with (
        redirect_stdout(out),
        redirect_stderr(err),
        mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data)))),
        mock.patch.dict(os.environ, terminal if columns else {}),
    ):
        status = run([str(argument) for argument in arguments])
    return Outcome(status, out.buffer.getvalue().decode(out.encoding), err.getvalue())


def ok(*arguments, **options):
    outcome = cli(*arguments, **options)
    assert outcome.status == 0, outcome.err
    return outcome


def report(*arguments):
    return cli(*arguments, "--format", "json").json()


def start(*arguments, **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*PROGRAM, *map(str, arguments)], **{**pipes, "text": True, **options})


def process(*arguments, input=None, **options):
    running = start(*arguments, **options)
    out, err = running.communicate(input, timeout=120)
    return Outcome(running.returncode, out, err)
