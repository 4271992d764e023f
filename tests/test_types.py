"""What a type checker sees of the library."""

import dataclasses
import inspect
import os
import re
import subprocess
import sys
import typing

import pytest

import streamrank
from streamrank import League, types
from tests.conftest import ROOT

PROGRAM = """
from streamrank import League, backtest
from streamrank import Leage  # wrong
from streamrank.types import ConvergenceWarning, Receipt, Standing
from streamrank.types import Standng  # wrong

league = League()
receipt: Receipt = league.add("Ada", "Bo", time="2025-01-01", id="m1")
league.add("Ada", "Bo", tmie="2025-01-01")  # wrong
league.amend("m1", score="1-0", context=None)
league.amend("m1", scoer="1-0")  # wrong
first: Standing = league.standings()[0]
rating: float = first.rating
first.ratng  # wrong
chance: str = league.predict("Ada", "Bo").p_a  # wrong
"""


def test_mypy_rejects_exactly_the_slips(tmp_path):
    pytest.importorskip("mypy", reason='needs the extra "lint"')
    (tmp_path / "program.py").write_text(PROGRAM)
    options = ["--follow-imports=silent", "--ignore-missing-imports", "--no-site-packages"]
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", *options, "program.py"],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    refused = {int(line) for line in re.findall(r"^program\.py:(\d+): error", checked.stdout, re.MULTILINE)}
    assert refused == {number for number, line in enumerate(PROGRAM.split("\n"), 1) if "# wrong" in line}


def reports_in(annotation):
    for argument in typing.get_args(annotation):
        yield from reports_in(argument)
    if inspect.isclass(annotation) and annotation.__module__.startswith("streamrank."):
        yield annotation
        if dataclasses.is_dataclass(annotation) or issubclass(annotation, tuple):
            for field in typing.get_type_hints(annotation, localns=vars(types)).values():
                yield from reports_in(field)


def test_every_report_that_the_library_gives_can_be_imported():
    methods = [method for name, method in inspect.getmembers(League, inspect.isfunction) if name[0] != "_"]
    answers = [
        typing.get_type_hints(method)["return"] for method in [*methods, streamrank.backtest, streamrank.fit]
    ]
    reports = {report for answer in answers for report in reports_in(answer)}
    assert len(reports) > 20
    assert reports <= {getattr(types, name) for name in types.__all__}
