"""A real `streamrank serve`, in a process of its own."""

import http.client
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import NamedTuple

from streamrank import StreamrankError


class Server(NamedTuple):
    process: "subprocess.Popen[str]"
    port: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)


def serving(path: Path, *options: str, **environment: str) -> AbstractContextManager[Server]:
    """Serve on a free port. It ends with a kill -9."""
    return running(["streamrank", "--db", str(path), "serve", "--port", "0", *options], environment)


def serving_folder(folder: Path, *options: str) -> AbstractContextManager[Server]:
    return running(["streamrank", "serve", "--folder", str(folder), "--port", "0", *options], {})


@contextmanager
def running(module: list[str], environment: dict[str, str]) -> Iterator[Server]:
    """Any module that starts by printing its address."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("STREAMRANK_")}
    command = [sys.executable, "-m", *module]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=inherited | environment) as process:
        try:
            assert process.stderr is not None
            line = process.stderr.readline()
            if not (found := re.search(r"http://\S+:(\d+)/", line)):
                raise StreamrankError(f"The server did not start: {line}")
            yield Server(process, int(found[1]))
        finally:
            process.kill()
