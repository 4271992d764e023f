"""Other processes that work on a league, one step at a time."""

import multiprocessing
import os
import subprocess
import sys
from contextlib import contextmanager

_PLAIN_CLIENT = """
import os, sqlite3, sys
connection = sqlite3.connect(sys.argv[1], isolation_level=None, timeout=0)
try:
    print([connection.execute(statement).fetchall() for statement in sys.argv[3:]][-1], flush=True)
except sqlite3.Error as error:
    print(error, flush=True)
if sys.argv[2] == "crash":
    os._exit(0)
connection.close()
"""


def plain_client(path, *statements, ending="close"):
    """What the last statement gives, or the error, in a new process that knows only SQLite."""
    command = [sys.executable, "-I", "-S", "-c", _PLAIN_CLIENT, str(path), ending, *statements]
    return subprocess.check_output(command, text=True, timeout=60).strip()


@contextmanager
def as_user(user, make):
    """Gives a function that calls `work(made, *arguments)` in a child which runs as `user`."""

    def obey():
        os.setgroups([])
        os.setgid(user)
        os.setuid(user)
        made = make()
        while True:
            work, arguments = theirs.recv()
            try:
                theirs.send(work(made, *arguments))
            except Exception as error:
                theirs.send(error)

    def call(work, *arguments):
        ours.send((work, arguments))
        assert ours.poll(60)
        if isinstance(outcome := ours.recv(), Exception):
            raise outcome
        return outcome

    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=obey)
    process.start()
    try:
        yield call
    finally:
        process.kill()
        process.join()
