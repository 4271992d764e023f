"""The one public object. Each method checks its arguments, opens a transaction and hands the work on."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Self

from streamrank._answers import (
    effects,
    forecasts,
    history,
    ladder,
    lineups,
    pairings,
    profile,
    sheet,
    standings,
)
from streamrank._answers.sheet import Sheet
from streamrank._engine.board import Board
from streamrank._errors import InputError
from streamrank._league import arguments, audit, checking, corrections, exporting, intake, queries, settings
from streamrank._league.transactions import Transactions
from streamrank._model.rules import parse_preset
from streamrank._records.match import Match
from streamrank._records.names import clean_name
from streamrank._records.times import parse_time
from streamrank._records.values import parse_number
from streamrank._reports.forecasts import Chance, Explanation, Forecast, Lineup, Pairing
from streamrank._reports.ledger import Check, Info, LogEntry, Receipt, ReplayReport
from streamrank._reports.progress import Progress
from streamrank._reports.ratings import Comparison, Effect, LadderFit, Profile, Setting
from streamrank._reports.tables import History, Standings
from streamrank._store import backup, cursors


class League:
    """A durable, correctable record of results, and the ratings that follow from it.

    `League("club.db")` lives in one file, which the first write creates; `League()` lives in memory.
    `preset` is "live" (the default), "static" or "paper", and must agree with a league that has matches.
    Threads may share the object and processes the file: every call sees all the writes before it.
    A refusal is a `StreamrankError`, and changes nothing.

    >>> with League() as league:
    ...     league.add("Ada", "Bo", score="3-1").status
    ...     league.standings()[0].name
    'added'
    'Ada'
    """

    def __init__(self, path: str | os.PathLike[str] | None = None, *, preset: str | None = None) -> None:
        file = None if path is None or path == ":memory:" else arguments.file_path(path)
        self._preset = None if preset is None else parse_preset(preset)
        self._transactions = Transactions(file, self._preset)
        self._reading, self._writing = self._transactions.reading, self._transactions.writing
        if file is None and preset is not None:
            self.init(preset)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return "League()" if self.path is None else f"League({str(self.path)!r})"

    @property
    def path(self) -> Path | None:
        """The league's file, or None if it lives in memory."""
        return self._transactions.database.path

    def close(self) -> None:
        """Lets go of the file. Nothing is lost without this: every write is durable when it returns."""
        self._transactions.close()

    # Results

    def add(self, a: Any = None, b: Any = None, score: str | None = None, **fields: Any) -> Receipt:
        """Stores and rates one match, durably. With no score, margin or winner, `a` won.

        The keywords are the fields of a match, such as `time`, `id`, `home`, or `sides` and `places`.
        """
        fields = {"a": a, "b": b, "score": score, **fields}
        if all(
            fields.get(name) is None for name in ("score", "margin", "winner", "sides", "places", "terms")
        ):
            fields["winner"] = "a"
        return self.add_all([fields])[0]

    def add_all(self, records: Iterable[Mapping[str, Any]]) -> list[Receipt]:
        """Stores several matches in one commit, or none of them if any is refused."""
        return self._take(records, all_or_nothing=True)

    def feed(self, records: Iterable[Mapping[str, Any]]) -> list[Receipt]:
        """Stores several matches in one commit. A bad record gets a rejected receipt, and the rest count."""
        return self._take(records, all_or_nothing=False)

    def replay(
        self,
        *sources: Any,
        preset: str | None = None,
        dry_run: bool = False,
        progress: Progress | None = None,
        **options: Any,
    ) -> ReplayReport:
        """Loads history, all or nothing, from files, URLs, iterables of mappings or data frames.

        Rows that the league has are skipped. `options` say how to read, such as `columns={"a": "Host"}`,
        `dates="day-first"`, `skip_bad=True` or `ignore_ids=True`. `progress` is called with a label,
        the amount done, and the total if it is known.
        """
        # Imported here so that a process that only adds a result does not load the readers.
        from streamrank._league.replaying import Replay
        from streamrank._readers import ReadOptions

        if not sources:
            raise InputError("There is nothing to replay. Give at least one file.")
        reading, preset = ReadOptions.of(options), None if preset is None else parse_preset(preset)
        transactions = self._transactions
        if dry_run and not transactions.database.exists():
            transactions = Transactions(None, self._preset)
        with transactions.writing(keep=not dry_run) as state:
            return Replay(state, reading, progress).run(sources, preset, dry_run)

    # Ratings

    def standings(
        self,
        top: int | None = None,
        *,
        all: bool = False,
        min_games: float = 0,
        as_of: Any = None,
        context: str | None = None,
        dimension: str | None = None,
        relative_to: str | None = None,
        offset: int = 0,
        search: str | None = None,
    ) -> Standings:
        """The competitors, best first. Idle ones are left out unless `all` is true.

        `as_of` uses only the matches up to a time, or to the end of a date. `relative_to` holds one
        competitor fixed. `offset` and `search` pick rows of the table, and keep their ranks.
        """
        top, offset = arguments.optional_count(top, "top"), arguments.count(offset, "offset")
        min_games = parse_number(min_games, "min_games", 0.0, 1e18)
        until = None if as_of is None else parse_time(as_of, end_of_day=True)
        context = arguments.optional_text(context, "context")
        dimension = arguments.optional_text(dimension, "dimension")
        search = None if search is None else str(search)
        with self._reading() as state:
            board: Board | Sheet
            if (until, context, dimension, relative_to) == (None, None, None, None):
                board = state.board()
            else:
                fixed = None if relative_to is None else state.competitor(relative_to)
                board = sheet.view(state.engine(), until, context, dimension, fixed)
            table = standings.table(board, top, all, min_games, offset, search)
        return Standings(table.rows, table.total, table.idle_hidden, table.pools, table.now)

    def show(self, name: str) -> Profile:
        """One competitor's standing and record, and their ratings in each context and dimension."""
        with self._reading() as state:
            return profile.profile(state.engine(), state.competitor(name))

    def history(self, name: str, exact: bool | None = None) -> History:
        """A competitor's rating over time, with hindsight and as it was believed then.

        `exact` solves the league afresh for each point; by default that is done where it is quick.
        """
        with self._reading() as state:
            return History(history.history(state.engine(), state.competitor(name), exact))

    def compare(self, a: str, b: str) -> Comparison:
        """The rating of `a` minus that of `b`, with the error of the difference itself."""
        with self._reading() as state:
            return standings.compare(state.engine(), state.competitor(a), state.competitor(b))

    def explain(self, id: str) -> Explanation:
        """What one match did to the ratings, and why."""
        with self._reading() as state:
            return queries.explanation(state, id)

    def effects(self) -> list[Effect]:
        """The learned league-wide effects, such as home advantage and each covariate."""
        with self._reading() as state:
            return effects.effects(state.engine())

    def upsets(self, top: int = 10) -> LadderFit:
        """How well one ladder explains the results, and those that fit it worst."""
        with self._reading() as state:
            return queries.upsets(state, arguments.count(top, "top"))

    def jacobi(self, steps: int = 1) -> dict[str, float]:
        """Everyone's position after some Jacobi steps from zero. One step is the first-order estimate."""
        with self._reading() as state:
            return ladder.jacobi(state.engine(), arguments.count(steps, "steps"))

    # Matches to come

    def predict(
        self,
        a: Any,
        b: Any,
        *,
        home: bool = False,
        context: str | None = None,
        kind: str | None = None,
        time: Any = None,
        covariates: Mapping[str, float] | None = None,
    ) -> Forecast:
        """The chances of a match between two sides, at `time` or else at that of the latest match."""
        setting = {"home": home, "context": context, "kind": kind, "time": time, "covariates": covariates}
        with self._reading() as state:
            return forecasts.predict(state.engine(), queries.fixture(state, {"a": a, "b": b, **setting}))

    def predict_field(
        self, sides: Iterable[Any], *, context: str | None = None, kind: str | None = None, time: Any = None
    ) -> list[Chance]:
        """Each side's chance of winning a free-for-all."""
        fields = {"sides": arguments.several(sides, "sides"), "context": context, "kind": kind, "time": time}
        with self._reading() as state:
            return forecasts.predict_field(state.engine(), queries.fixture(state, fields))

    def teams(self, names: Iterable[str], *, count: int = 1, context: str | None = None) -> list[Lineup]:
        """The `count` fairest ways to split these competitors into two teams."""
        names, count = arguments.several(names, "names"), arguments.count(count, "count", 1)
        context = arguments.optional_text(context, "context")
        with self._reading() as state:
            return lineups.fair_teams(state.engine(), queries.line_up(state, names), count, context)

    def suggest(self, count: int = 5, *, names: Iterable[str] | None = None) -> list[Pairing]:
        """The pairs whose next match would teach the most, among `names` or among everyone."""
        count = arguments.count(count, "count", 1)
        names = None if names is None else arguments.several(names, "names")
        with self._reading() as state:
            among = None if names is None else list(map(state.competitor, names))
            return pairings.suggest(state.engine(), count, among)

    # Corrections

    def undo(self) -> LogEntry:
        """Takes back the latest match, replay, correction or change of settings. Repeat it to go further."""
        with self._writing(create=False) as state:
            return audit.entry(state, corrections.undo(state))

    def void(
        self, id: str | None = None, *, competitor: str | None = None, reason: str | None = None
    ) -> LogEntry:
        """Stops a match from counting, or removes a competitor with all their matches."""
        if (id is None) == (competitor is None):
            raise InputError("Say what to void: either the id of a match, or a competitor.")
        reason = arguments.optional_text(reason, "the reason")
        with self._writing(create=False) as state:
            return audit.entry(state, corrections.void(state, id, competitor, reason))

    def amend(self, id: str, **fields: Any) -> LogEntry:
        """Changes some fields of a match; None removes one. A new score or margin replaces the result."""
        with self._writing(create=False) as state:
            return audit.entry_with_warnings(state, *corrections.amend(state, id, fields))

    def merge(self, source: str, into: str) -> LogEntry:
        """Makes two competitors one. Results under the name `source`, past and future, count for `into`."""
        with self._writing(create=False) as state:
            return audit.entry(state, corrections.merge(state, source, into))

    def rename(self, old: str, new: str) -> LogEntry:
        """Gives a competitor a new name or spelling. Results under the old one still count for them."""
        with self._writing(create=False) as state:
            return audit.entry(state, corrections.rename(state, old, new))

    # Settings

    def init(self, preset: str | None = None) -> None:
        """Creates the league, by default with the live preset. This is optional, and harmless to repeat."""
        preset = None if preset is None else parse_preset(preset)
        with self._writing() as state:
            settings.start(state, preset or state.ledger.preset_name)

    def seed(self, name: str, rating: float | None, error: float | None = None) -> LogEntry:
        """Sets the belief about a competitor before their first match, creating them. None removes it."""
        name, rating, error = clean_name(name), settings.parse_rating(rating), settings.parse_error(error)
        with self._writing() as state:
            return audit.entry_with_warnings(state, *settings.seed(state, name, rating, error))

    def anchor(self, name: str, rating: float | None) -> LogEntry:
        """Fixes a competitor's rating, which shifts the scale of their pool. None lets it go."""
        rating = settings.parse_rating(rating)
        with self._writing(create=False) as state:
            return audit.entry(state, settings.anchor(state, name, rating))

    def tune(self) -> list[Setting]:
        """Refits the settings to the surviving matches now, and gives them."""
        with self._writing(create=False) as state:
            state.settle(retune=True, automatic=False)
            state.engine().converge()
            state.snapshot_wanted = True
            return effects.settings(state.engine())

    def config(self, changes: Mapping[str, Any] | None = None, **more: Any) -> list[Setting]:
        """Gives the settings, after pinning any that are passed. None or "auto" unpins one."""
        checked = settings.parse_changes(arguments.mapping(changes, "changes") | more)
        with self._writing() if checked else self._reading() as state:
            settings.configure(state, checked)
            return effects.settings(state.engine())

    # The record

    def matches(
        self, name: str | None = None, *, limit: int | None = None, offset: int = 0
    ) -> list[dict[str, Any]]:
        """The matches that count, or one competitor's, latest first, each with its `id`."""
        limit, offset = arguments.optional_count(limit, "limit"), arguments.count(offset, "offset")
        with self._reading() as state:
            return queries.matches(state, name, limit, offset)

    def log(self, limit: int | None = None) -> list[LogEntry]:
        """The audit trail, latest first."""
        with self._reading() as state:
            return audit.trail(state, arguments.optional_count(limit, "limit"))

    def info(self) -> Info:
        """The league's size, preset and latest time."""
        with self._reading() as state:
            return queries.info(state)

    def check(self) -> Check:
        """Tests the file, rebuilds the ratings from the log, and compares them with those shown."""
        with self._reading() as state:
            return checking.check(state)

    def export(self) -> Iterator[dict[str, Any]]:
        """The surviving matches and everything that was set, as JSON values that `replay` reads back."""
        return exporting.export(self._transactions)

    def backup(self, path: str | os.PathLike[str]) -> None:
        """Copies the whole league to a new file. It is safe while others write."""
        with self._reading() as state:
            backup.copy(state.database, arguments.file_path(path))

    # For the command line and the web server

    def _feed(self, records: Iterable[intake.Record], cursor: tuple[str, str] | None = None) -> list[Receipt]:
        """`feed`, saving how far a followed file has been read in the same commit."""
        return self._take(records, all_or_nothing=False, cursor=cursor)

    def _take(
        self, records: Iterable[intake.Record], all_or_nothing: bool, cursor: tuple[str, str] | None = None
    ) -> list[Receipt]:
        parsed = intake.parse(records, all_or_nothing)
        if cursor is None and not any(isinstance(item, Match) for item in parsed):
            return [item for item in parsed if not isinstance(item, Match)]
        with self._writing() as state:
            if cursor is not None:
                cursors.save(state.database, *cursor)
            return intake.take(state, parsed, all_or_nothing)

    def _cursor(self, source: str) -> str | None:
        if not self._transactions.database.exists():
            return None
        with self._reading() as state:
            return cursors.load(state.database, source)

    def _log_position(self) -> int:
        if not self._transactions.database.exists():
            return 0
        with self._reading() as state:
            return state.end

    def _match(self, id: str) -> dict[str, Any]:
        with self._reading() as state:
            return queries.match(state, id)
