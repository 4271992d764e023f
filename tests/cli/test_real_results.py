"""Whole runs on real results."""

import csv

import numpy as np
import pytest

from tests.cli.running import ok, process, report


def test_the_papers_tennis_example_agrees_with_a_dense_solution(datasets):
    path = datasets / "events" / "atp-sets-paper.csv"
    ok("replay", path, "--preset", "paper")
    rows = report("standings")
    positions = np.array([row["position"] for row in rows])
    assert (len(rows), rows[0]["name"], report("info")["matches"]) == (893, "Nadal R.", 142_562)
    above_lowest = positions - positions.min()
    figures = (above_lowest[0], above_lowest.mean(), above_lowest.std())
    assert figures == pytest.approx((6.859, 3.721, 0.890), abs=0.001)

    # Every set is a spring of unit stiffness. The positions are the Laplacian's pseudo-inverse times the
    # summed margins, and the squared uncertainties are its diagonal times the mean squared miss.
    index = {row["name"].casefold(): number for number, row in enumerate(rows)}
    with open(path, encoding="utf-8", newline="") as file:
        sets = [
            (index[row["a"].casefold()], index[row["b"].casefold()], int(row["margin"]))
            for row in csv.DictReader(file)
        ]
    a, b, margins = np.array(sets).T
    met = np.zeros((len(rows), len(rows)))
    np.add.at(met, (a, b), 1)
    met += met.T.copy()
    inverse = np.linalg.pinv(np.diag(met.sum(axis=1)) - met, rcond=1e-10, hermitian=True)
    pull = np.bincount(a, margins, len(rows)) - np.bincount(b, margins, len(rows))
    exact = inverse @ pull
    noise = np.mean((exact[a] - exact[b] - margins) ** 2)
    np.testing.assert_allclose(positions, exact, atol=1e-4)
    uncertainties = [row["uncertainty"] for row in rows]
    np.testing.assert_allclose(uncertainties, np.sqrt(noise * np.diag(inverse)), atol=1e-4)


def test_football_replays_then_takes_results_from_a_pipe(datasets):
    ok("replay", datasets / "events" / "international-football.csv")
    before = {row["name"]: row for row in report("standings")}
    now = report("info")["now"]
    fed = process("feed", input="time,a,b,score\n" + f"{now},San Marino,Brazil,5-0\n" * 3)
    assert (fed.status, [answer["status"] for answer in fed.json_lines()]) == (0, ["added"] * 3)
    after = {row["name"]: row for row in report("standings")}
    assert after["San Marino"]["games"] == before["San Marino"]["games"] + 3
    assert after["San Marino"]["rating"] > before["San Marino"]["rating"]
    assert after["Brazil"]["rating"] < before["Brazil"]["rating"]
    assert "San Marino" in ok("standings").out
