"""Matches: as they are entered, listed and explained."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from streamrank._cli.columns import Column, prose_column, table, text_column
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells
from streamrank._league.aliases import renamed
from streamrank._records.fields import parse_match
from streamrank._records.names import name_key
from streamrank._records.writing import describe_match

if TYPE_CHECKING:
    from streamrank._reports.forecasts import Explanation
    from streamrank._reports.ledger import Receipt, ReplayReport
    from streamrank._reports.ratings import LadderFit, RatingChange

Fields = Mapping[str, Any]
SHOWN_CHANGES = 20
CHANGE_STYLES = {"added": "green", "amended": "yellow", "voided": "red"}
RESULT_FIELDS = ("score", "margin", "winner", "places")
_SIGNIFICANT = 0.05


def receipt(screen: Screen, receipt: "Receipt", fields: Fields) -> Iterator[str]:
    if receipt.status == "duplicate":
        yield from screen.paragraph(f"Match {receipt.id} is a duplicate, so nothing changed.")
        return
    if fields.keys().isdisjoint(RESULT_FIELDS):
        fields = {**fields, "winner": "a"}
    spellings = {name_key(rating.name): rating.name for rating in receipt.ratings}
    match = renamed(parse_match(fields), lambda name: spellings.get(name_key(name), name))
    result, id = screen.text(describe_match(match)), screen.text(f"(match {receipt.id})")
    yield f"{screen.paint(result, 'bold')}  {screen.paint(id, 'dim')}"
    yield from _changes(screen, receipt.ratings)
    if receipt.tuned:
        yield from screen.paragraph("The settings were tuned, so other ratings have moved too.", "dim")


def explanation(screen: Screen, explanation: "Explanation") -> Iterator[str]:
    for paragraph in explanation.text.split("\n"):
        yield from screen.paragraph(paragraph)
    yield ""
    yield from _changes(screen, explanation.changes)


def _changes(screen: Screen, changes: Sequence["RatingChange"]) -> Iterator[str]:
    change = cells.change_column([c.change for c in changes])
    change.header = ""
    return table(
        screen,
        [
            text_column(screen, "", ["  " + c.name for c in changes]),
            cells.estimate_column(screen, "", [c.rating for c in changes], [c.error for c in changes]),
            change,
        ],
    )


def matches(screen: Screen, rows: Sequence[Fields]) -> Iterator[str]:
    if not rows:
        return iter(["No matches."])
    return table(screen, _match_columns(screen, rows))


def _match_columns(screen: Screen, rows: Sequence[Fields]) -> list[Column]:
    details = text_column(screen, "Details", [_details(row) for row in rows], "dim")
    details.spare = 2
    return [
        # Never cut short, since it is there to be copied.
        Column("Id", [screen.text(row["id"]) for row in rows], left=True, style="cyan"),
        Column("Time", [cells.minute(row.get("time")) for row in rows], left=True, style="dim", spare=1),
        prose_column(screen, "Result", [_in_words(row) for row in rows]),
        details,
    ]


def _in_words(fields: Fields) -> str:
    return describe_match(parse_match(fields))


def _details(row: Fields) -> str:
    words = ["home" if row.get("home") else None, row.get("context"), row.get("kind")]
    words += [f"{name} {row[name]:g}" for name in ("weight", "variance") if name in row]
    words += [f"head start {row['head_start']:+g}"] if "head_start" in row else []
    words += [f"cluster {row['cluster']}"] if "cluster" in row else []
    words += ["stats"] if "stats" in row else []
    words += [f"{name}={value:g}" for name, value in row.get("covariates", {}).items()]
    return ", ".join(filter(None, words))


def upsets(screen: Screen, fit: "LadderFit", rows: Sequence[Fields]) -> Iterator[str]:
    if not fit.results:
        yield "No matches."
        return
    shares = Column("Share", [f"{upset.share:.2%}" for upset in fit.upsets])
    yield from table(screen, [shares, *_match_columns(screen, rows)])
    if rows:
        yield from ["", *screen.paragraph("Share is a result's part of all that the ratings miss.", "dim")]
    verdict = f"One ladder explains {fit.explained:z.0%} of the variation in the results."
    if fit.explained_by_chance is not None:
        verdict += f" Of coin flips on the same pairings, it would explain {fit.explained_by_chance:z.0%}."
    if fit.agreement is not None:
        verdict += f" The higher side won {fit.agreement:.0%} of those that were decided."
    yield from screen.paragraph(verdict)
    if fit.cyclic is not None and fit.cyclic_by_chance is not None:
        yield from screen.paragraph(
            f"Of the pairs' mean results, {fit.cyclic:.0%} is cyclic, which no ladder can explain. "
            f"Coin flips would give {fit.cyclic_by_chance:.0%}."
        )
    if fit.p_value is not None:
        p_value = "p < 0.001" if fit.p_value < 0.001 else f"p = {fit.p_value:.2g}"
        if fit.p_value < _SIGNIFICANT:
            yield from screen.paragraph(f"Coin flips seldom give so clear a hierarchy ({p_value}).")
        else:
            doubt = f"These results show no more of a hierarchy than coin flips often do ({p_value})."
            yield from screen.paragraph(doubt, "yellow")


def replay(screen: Screen, report: "ReplayReport", sync: bool = False) -> Iterator[str]:
    for file in report.files:
        for line in file.summary():
            yield from screen.paragraph(line, "bold yellow" if line.startswith("  warning: ") else "")
    if sync:
        yield from _row_changes(screen, report)
    text = _synced(report) if sync else _replayed(report)
    text += (
        f". The league {'would have' if report.dry_run else 'has'} "
        f"{cells.counted(report.matches, 'match', 'matches')} and "
        f"{cells.counted(report.competitors, 'competitor')}."
    )
    yield from screen.paragraph(text, "bold")
    if report.dry_run:
        yield "Nothing was written." + (" The sync will need --yes." if report.needs_confirmation else "")
    elif report.tuned:
        yield from screen.paragraph("The settings were tuned to these results; config shows them.", "dim")


def _replayed(report: "ReplayReport") -> str:
    add, skip = ("Would add", "skip") if report.dry_run else ("Added", "skipped")
    text = f"{add} {cells.counted(report.added, 'match', 'matches')}"
    return text + (
        f", and {skip} {cells.counted(report.duplicates, 'duplicate')}" if report.duplicates else ""
    )


def _synced(report: "ReplayReport") -> str:
    if not report.changes:
        return "No match needs changing"
    add, amend, void = ("Would add", "amend", "void") if report.dry_run else ("Added", "amended", "voided")
    added = cells.counted(report.added, "match", "matches")
    return f"{add} {added}, {amend} {report.amended:,} and {void} {report.voided:,}"


def _row_changes(screen: Screen, report: "ReplayReport") -> Iterator[str]:
    """A dry run lists them all. The sync itself lists the first few that are not mere additions."""
    changes = [change for change in report.changes if report.dry_run or change.action != "added"]
    shown = changes if report.dry_run else changes[:SHOWN_CHANGES]
    actions = [change.action for change in shown]
    yield from table(
        screen,
        [
            Column("Change", actions, left=True, style=[CHANGE_STYLES[action] for action in actions]),
            Column(report.files[0].unit.title(), [str(change.line or "") for change in shown], style="dim"),
            prose_column(screen, "Match", [change.text for change in shown]),
        ],
    )
    if len(shown) < len(changes):
        yield screen.paint(f"and {len(changes) - len(shown):,} more", "dim")
