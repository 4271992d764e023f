"""One competitor, now and over time, and one against another."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from streamrank._cli.columns import Column, facts, table, text_column
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells, results
from streamrank._cli.views.standings import rank_range

if TYPE_CHECKING:
    from streamrank._league.lookups import Record
    from streamrank._reports.ratings import Comparison, HistoryPoint, Profile


def _in_words(record: "Record") -> str:
    wins, draws, losses = map(cells.amount, (record.wins, record.draws, record.losses))
    duels = f"{wins} won, {draws} drawn, {losses} lost"
    if record.mean_place is None:
        return duels
    races = f"{cells.counted(record.races, 'free-for-all')}, {record.races_won:,} won"
    races += f", average place {record.mean_place:.1f}"
    return f"{duels}; {races}" if record.wins + record.draws + record.losses else races


def profile(
    screen: Screen, profile: "Profile", record: "Record", latest: Sequence[results.Fields], is_divided: bool
) -> Iterator[str]:
    row = profile.standing
    marks = [f"provisional: {row.provisional_reason}"] * row.provisional + ["idle"] * row.idle
    marks = ["their seed"] if row.unplayed else marks
    rating = cells.estimate(screen, row.rating, row.error) + (f" ({', '.join(marks)})" if marks else "")
    rank = str(row.pool_rank) + f" in pool {row.pool}" * is_divided
    rank += f" (plausibly {rank_range(screen, row)})" if row.rank_low < row.rank_high else ""
    games = f"{cells.amount(row.games)} ({_in_words(record)})"
    days = dict.fromkeys(filter(None, map(cells.day, (profile.first_played, row.last_played))))
    yield screen.paint(screen.text(row.name), "bold")
    yield from facts(
        screen,
        {
            "Rating": rating,
            "Rank": "none: unplayed" if row.unplayed else rank,
            "Change": cells.signed(row.change) if row.games else "",
            "Games": "" if row.unplayed else games,
            "Played": " to ".join(days),
        },
    )
    for header, estimates in (("Context", profile.contexts), ("Dimension", profile.dimensions)):
        if estimates:
            ratings, errors = zip(*estimates.values(), strict=True)
            yield ""
            yield from table(
                screen,
                [
                    text_column(screen, header, list(estimates)),
                    cells.estimate_column(screen, "Rating", ratings, errors),
                    cells.interval_column(screen, ratings, errors, spare=1),
                ],
            )
    if latest:
        yield ""
        yield from results.matches(screen, latest)


def history(screen: Screen, points: Sequence["HistoryPoint"]) -> Iterator[str]:
    if not points:
        yield "No matches."
        return
    ratings, errors = [point.rating for point in points], [point.error for point in points]
    ratings_then, errors_then = [p.rating_then for p in points], [p.error_then for p in points]
    times = [cells.day(point.time) or "undated" for point in points]
    if len(set(times)) < len(times):
        times = [cells.minute(point.time) or "undated" for point in points]
    yield from table(
        screen,
        [
            Column("Time", times, left=True, style="dim"),
            Column("Games", [cells.amount(point.games) for point in points], spare=1),
            cells.estimate_column(screen, "At the time", ratings_then, errors_then),
            cells.estimate_column(screen, "In hindsight", ratings, errors),
            cells.interval_column(screen, ratings, errors, spare=2),
        ],
    )
    if not all(point.exact for point in points):
        yield ""
        yield from screen.paragraph(
            '"At the time" takes the opponents as they are known now; --exact does not, and is slower.', "dim"
        )


def comparison(screen: Screen, pair: "Comparison") -> Iterator[str]:
    gap = cells.estimate(screen, abs(pair.difference), pair.error)
    side = "above" if pair.difference >= 0 else "below"
    yield from screen.paragraph(f"{pair.a} is {gap} points {side} {pair.b}.")
    if pair.same_pool:
        yield from screen.paragraph(
            f"The chance that {pair.a} is truly the stronger is {cells.percent(pair.p_better)}."
        )
    else:
        yield from screen.paragraph(
            "They are in different pools: no result connects them, so the ratings can't be compared.",
            "yellow",
        )
