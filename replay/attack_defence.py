"""Two dimensions for football. A side's goals measure its attack less its opponent's defence."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from replay.command import FILE, print_table, run
from streamrank import League
from streamrank._records.scores import parse_score

DIMENSIONS = ("attack", "defence")


def as_terms(matches: Iterable[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """Two linear results for each score. The league learns the usual number of goals by itself."""
    for match in matches:
        if "score" not in match:
            continue
        for_a, for_b = parse_score(match["score"]).sets[0]
        for scorer, conceder, goals, at_home in (
            (match["a"], match["b"], for_a, match.get("home", False)),
            (match["b"], match["a"], for_b, False),
        ):
            yield {
                "time": match.get("time"),
                "terms": [[scorer, "attack", 1], [conceder, "defence", -1]],
                "margin": goals,
                "covariates": {"at home": float(at_home)},
            }


@click.command()
@click.argument("files", type=FILE, nargs=-1, required=True)
@click.option("--top", default=8, type=click.IntRange(1), show_default=True, help="How many teams to show.")
def main(files: tuple[Path, ...], top: int) -> None:
    """Rate the attack and the defence of each team in FILES."""
    with League() as results, League() as league:
        results.replay(*files, split_teams=False)
        league.replay(as_terms(results.matches()))
        columns = [
            [
                f"{row.name} {row.rating:.0f} ± {row.error:.0f}"
                for row in league.standings(top, dimension=name)
            ]
            for name in DIMENSIONS
        ]
        print_table(["Best attack", "Best defence"], zip(*columns, strict=False))
        print_table(
            ["Effect", "Goals"],
            (
                (effect.name, f"{effect.margin:.2f} ± {effect.margin_error:.2f}")
                for effect in league.effects()
                if effect.margin is not None
            ),
        )


if __name__ == "__main__":
    run(main)
