"""The one public object. Each method checks its arguments, and hands the work to a read or a write."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import NDArray

from streamrank._answers import (
    covariances,
    effects,
    forecasts,
    history,
    ladder,
    pairings,
    profile,
    sheet,
    standings,
)
from streamrank._answers.draws.rounds import SCHEMES
from streamrank._answers.sheet import Sheet
from streamrank._errors import InputError, StoreError
from streamrank._league import (
    arguments,
    audit,
    checking,
    corrections,
    drawing,
    erasing,
    exporting,
    intake,
    looking_ahead,
    queries,
    seasons,
    settings,
    shown,
)
from streamrank._league.keeper import Keeper
from streamrank._league.keywords import AddFields, AmendFields
from streamrank._league.lookups import Lookups
from streamrank._league.state import State
from streamrank._league.transactions import Need, Transactions
from streamrank._model.setting_input import parse_preset
from streamrank._records.match import Match
from streamrank._records.names import clean_name
from streamrank._records.text import quoted
from streamrank._records.times import parse_time
from streamrank._records.values import parse_number
from streamrank._reports.forecasts import (
    Chance,
    Explanation,
    Fixture,
    FixtureForecasts,
    Forecast,
    Lineup,
    Pairing,
)
from streamrank._reports.ledger import Check, Info, LogEntry, Receipt, ReplayReport, Season, SeedReport
from streamrank._reports.outlook import Outlook
from streamrank._reports.progress import Progress
from streamrank._reports.ratings import Comparison, Effect, LadderFit, Profile, Setting
from streamrank._reports.rows import Rows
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
        self._transactions = Transactions(file)
        self._keeper = Keeper(self._transactions, self._preset)
        self._reading, self._write = self._keeper.reading, self._keeper.write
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
        """Finishes any background work, and lets go of the file. Every write is durable without this."""
        self._keeper.close()

    # Results

    def add(
        self, a: Any = None, b: Any = None, score: str | None = None, **fields: Unpack[AddFields]
    ) -> Receipt:
        """Stores and rates one match, durably. With no score, margin or winner, `a` won.

        The keywords are the fields of a match, such as `time`, `id`, `home`, or `sides` and `places`.
        """
        record = {"a": a, "b": b, "score": score, **fields}
        if all(
            record.get(name) is None for name in ("score", "margin", "winner", "sides", "places", "terms")
        ):
            record["winner"] = "a"
        return self.add_all([record])[0]

    def add_all(self, records: Iterable[Mapping[str, Any]]) -> Rows[Receipt]:
        """Stores several matches in one commit, or none of them if any is refused."""
        return Rows(self._take(records, all_or_nothing=True), Receipt)

    def feed(self, records: Iterable[Mapping[str, Any]]) -> Rows[Receipt]:
        """Stores several matches in one commit. A bad record gets a rejected receipt, and the rest count."""
        return Rows(self._take(records, all_or_nothing=False), Receipt)

    def replay(
        self,
        *sources: Any,
        preset: str | None = None,
        dry_run: bool = False,
        sync: bool = False,
        source: str | None = None,
        yes: bool = False,
        progress: Progress | None = None,
        **options: Any,
    ) -> ReplayReport:
        """Loads history, all or nothing, from files, URLs, iterables of mappings or data frames.

        A source may also be a NumPy or SciPy matrix of wins, with its `names`, or a networkx graph.
        Rows that the league has are skipped. `options` say how to read, such as `columns={"a": "Host"}`,
        `dates="day-first"`, `skip_bad=True` or `ignore_ids=True`. `progress` is called with a label,
        the amount done, and the total if it is known.

        With `sync`, the league's matches from this source become exactly its rows. The source is the file's
        name, or `source`. One that has lost most of its rows is refused without `yes`.
        """
        # Imported here so that a process that only adds a result does not load the readers.
        from streamrank._league.read_ahead import opener
        from streamrank._league.replaying import Replay
        from streamrank._league.syncing import Sync
        from streamrank._readers import ReadOptions

        if not sources:
            raise InputError("There is nothing to replay. Give at least one file.")
        reading, preset = ReadOptions.of(options), None if preset is None else parse_preset(preset)
        source = arguments.optional_text(source, "the source")

        def load(state: State) -> ReplayReport:
            how = (state, progress, dry_run, source)
            return (Sync(*how, yes) if sync else Replay(*how)).run(openers, preset)

        keeper = self._keeper_for(dry_run)
        with ExitStack() as stack:
            self._transactions.refuse_misuse()
            openers = [opener(each, reading, progress, stack) for each in sources]
            report, tuned = keeper.write(lambda state: (load(state), state.ledger.tuned), keep=not dry_run)
        if dry_run:
            return report
        self._keeper.finish_jobs()
        published = self._transactions.published
        return replace(
            report, tuned=report.tuned or (published is not None and published.ledger.tuned != tuned)
        )

    def _keeper_for(self, dry_run: bool) -> Keeper:
        """A dry run must not create the file."""
        is_in_memory = dry_run and not self._transactions.database.exists()
        return Keeper(Transactions(None), self._preset) if is_in_memory else self._keeper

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
        pool: int | None = None,
        since: Any = None,
        season: str | None = None,
        sort: str | None = "rating",
        names: Iterable[str] | None = None,
        around: str | None = None,
    ) -> Standings:
        """The competitors, best first in each pool. Idle ones are left out unless `all` is true.

        The largest pool comes first, and the unplayed last. `pool` gives one pool's table alone.
        `as_of` uses only the matches up to a time, or to the end of a date. `relative_to` holds one
        competitor fixed. `offset`, `search`, `names` and `around` pick rows, and keep their ranks.
        Around one competitor there are `top` rows, by default 11.

        `since` or `season` gives those who played in that span, with their records, points and gains.
        `sort` is "rating", "shown", "points" or "gained"; without a span, the last two cover all time.
        """
        top, offset = arguments.optional_count(top, "top"), arguments.count(offset, "offset")
        min_games = parse_number(min_games, "min_games", 0.0, 1e18)
        until = None if as_of is None else parse_time(as_of, end_of_day=True)
        context = arguments.optional_text(context, "context")
        dimension = arguments.optional_text(dimension, "dimension")
        search = None if search is None else str(search)
        pool = None if pool is None else arguments.count(pool, "pool", 1)
        start, season = arguments.optional_time(since), arguments.optional_text(season, "season")
        sort = arguments.choice(sort or "rating", "sort", standings.SORTS)
        names = None if names is None else arguments.several(names, "names")
        if names is not None and around is not None:
            raise InputError("Ask for some names, or for the rows around one. Leave out one of the two.")
        has_record = (start, season) != (None, None) or sort in ("points", "gained")
        is_plain = not has_record and (until, context, dimension, relative_to) == (None, None, None, None)
        with self._reading(Need.BOARD if is_plain else Need.HISTORY) as moment:
            fixed = None if relative_to is None else moment.competitor(relative_to)
            if is_plain:
                rated = Sheet.of(moment.board)
            elif has_record:
                span = seasons.span_of(moment.ledger, season, start, until)
                rated, until = seasons.sheet(moment, span, context, dimension, fixed), span.until
                all = all or (start, season) != (None, None)
            else:
                rated = sheet.sheet_of(moment.ratings, until, context, dimension, fixed)
            if (until, context, dimension) == (None, None, None):
                rated = replace(rated, shown_of=partial(shown.of, moment))
            only = None if names is None else list(map(moment.number, names))
            picks = (search, pool, sort, only, None if around is None else moment.number(around))
            return Standings(*standings.table(rated, top, all, min_games, offset, *picks))

    def show(self, name: str) -> Profile:
        """One competitor's standing and record, and their ratings in each context and dimension."""
        with self._reading() as moment:
            return profile.profile(moment.ratings, moment.competitor(name), partial(shown.of, moment))

    def history(self, name: str, exact: bool | None = None) -> History:
        """A competitor's rating over time, with hindsight and as it was believed then.

        `exact` solves the league afresh for each point; by default that is done where it is quick.
        """
        with self._reading() as moment:
            return History(history.history(moment.ratings, moment.competitor(name), exact))

    def compare(self, a: str, b: str, *, context: str | None = None) -> Comparison:
        """The rating of `a` minus that of `b`, overall or in a context, with the difference's own error."""
        context = arguments.optional_text(context, "context")
        with self._reading() as moment:
            return standings.compare(moment.ratings, moment.competitor(a), moment.competitor(b), context)

    def covariance(self, names: Iterable[str] | None = None) -> NDArray[np.float64]:
        """How these ratings vary together, in points squared. The diagonal is the squared errors.

        Without `names`, it is of the rows of `standings(all=True)`. There may be up to 2,000.
        """
        with self._reading() as moment:
            return covariances.covariance(moment.ratings, queries.these_or_everybody(moment, names))

    def sample(
        self, count: int, names: Iterable[str] | None = None, seed: int | None = None
    ) -> NDArray[np.float64]:
        """Joint draws of the true ratings: a row for each draw, and a column for each name.

        `names` are as in `covariance`, but of any number. The same `seed` gives the same draws.
        """
        count, seed = arguments.count(count, "count"), arguments.optional_count(seed, "seed")
        with self._reading() as moment:
            return covariances.sample(moment.ratings, count, queries.these_or_everybody(moment, names), seed)

    def explain(self, id: str) -> Explanation:
        """What one match did to the ratings, and why."""
        with self._reading() as moment:
            return queries.explanation(moment, id)

    def effects(self) -> Rows[Effect]:
        """The learned league-wide effects, such as home advantage and each covariate."""
        with self._reading() as moment:
            return Rows(effects.effects(moment.ratings), Effect)

    def upsets(self, top: int = 10) -> LadderFit:
        """How well one ladder explains the results, beside coin flips, and the results that fit it worst."""
        with self._reading() as moment:
            return queries.upsets(moment, arguments.count(top, "top"))

    def jacobi(self, steps: int = 1) -> dict[str, float]:
        """Everyone's position after some Jacobi steps from zero. One step is the first-order estimate."""
        with self._reading() as moment:
            return ladder.jacobi(moment.ratings, arguments.count(steps, "steps"))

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
        line: float | None = None,
        allow_new: bool = False,
    ) -> Forecast:
        """The chances of a match between two sides, at `time` or else just after the latest match.

        Only the results before `time` are used, so a past time rates and tunes the league afresh.
        `line` adds the chance that the margin exceeds it. With `allow_new`, an unknown name is a newcomer,
        and an unknown context is neutral.
        """
        line = arguments.optional_number(line, "line")
        setting = {"home": home, "context": context, "kind": kind, "time": time, "covariates": covariates}
        with self._reading() as moment:
            fixture = looking_ahead.fixture(moment, {"a": a, "b": b, **setting}, allow_new)
            return forecasts.predict(looking_ahead.ratings_for(moment, fixture), fixture, line)

    def predict_fixtures(
        self,
        fixtures: Any,
        *,
        line: float | None = None,
        allow_new: bool = False,
        progress: Progress | None = None,
        **options: Any,
    ) -> FixtureForecasts:
        """What `predict` gives for each row without a result. Sources and `options` are those of `replay`."""
        line, listed = arguments.optional_number(line, "line"), looking_ahead.read(fixtures, options)
        with self._reading() as moment:
            return looking_ahead.predict_all(moment, listed, line, allow_new, progress)

    def predict_field(
        self,
        sides: Iterable[Any],
        *,
        context: str | None = None,
        kind: str | None = None,
        time: Any = None,
        allow_new: bool = False,
    ) -> Rows[Chance]:
        """Each side's chance of winning a free-for-all. The keywords are as in `predict`."""
        fields = {"sides": arguments.several(sides, "sides"), "context": context, "kind": kind, "time": time}
        with self._reading() as moment:
            fixture = looking_ahead.fixture(moment, fields, allow_new)
            return Rows(forecasts.predict_field(looking_ahead.ratings_for(moment, fixture), fixture), Chance)

    def simulate(
        self,
        fixtures: Any = None,
        *,
        knockout: Iterable[Any] | None = None,
        since: Any = None,
        season: str | None = None,
        time: Any = None,
        context: str | None = None,
        kind: str | None = None,
        runs: int = 10_000,
        seed: int = 0,
        allow_new: bool = False,
        **options: Any,
    ) -> Outlook:
        """Plays out `fixtures` on top of the points `since` a time or in a `season`, or else a `knockout`.

        Each run draws the true skills once, and lets them drift to each fixture's date. The fixtures are as
        in `predict_fixtures`. A knockout is its sides in the order of the bracket, with None for a bye.
        Only the results before `time` are used. `context` and `kind` are for matches without their own.
        """
        from streamrank._league.simulating import Simulation

        simulation = Simulation.of(time, context, kind, runs, seed, allow_new)
        if (fixtures is None) == (knockout is None):
            raise InputError("Say what to simulate: either fixtures, or a knockout.")
        if knockout is None:
            listed = looking_ahead.read(fixtures, options)
            with self._reading() as moment:
                return simulation.table(moment, listed, since, season)
        if unused := [*options, *["since"] * (since is not None), *["season"] * (season is not None)]:
            raise InputError(f"A knockout has no use for {quoted(unused[0])}. Leave it out.")
        draw = arguments.several(knockout, "knockout")
        with self._reading() as moment:
            return simulation.knockout(moment, draw)

    def teams(
        self, names: Iterable[Any], *, count: int = 1, context: str | None = None, allow_new: bool = False
    ) -> Rows[Lineup]:
        """The `count` fairest ways to split these competitors into two teams. "Ada+Bo" stay together."""
        names, count = arguments.several(names, "names"), arguments.count(count, "count", 1)
        context = arguments.optional_text(context, "context")
        with self._reading() as moment:
            return Rows(drawing.teams(moment, names, count, context, allow_new), Lineup)

    def pair(
        self,
        names: Iterable[Any],
        *,
        scheme: str = "even",
        size: int | None = None,
        since: Any = None,
        context: str | None = None,
        allow_new: bool = False,
    ) -> Rows[Fixture]:
        """Who plays whom. `scheme` is "even", "swiss", "round-robin", "knockout" or "queue".

        "Ada+Bo", or a list of names, is a party that stays together, in teams of `size`. `since` is when
        the night or the tournament began: the results from then on decide the next round. A queue's
        names are in order of waiting. Nothing is stored.
        """
        names, scheme = arguments.several(names, "names"), arguments.choice(scheme, "scheme", SCHEMES)
        size = None if size is None else arguments.count(size, "size", 1)
        start, context = arguments.optional_time(since), arguments.optional_text(context, "context")
        with self._reading() as moment:
            return Rows(drawing.pair(moment, names, scheme, size, start, context, allow_new), Fixture)

    def suggest(self, count: int = 5, *, names: Iterable[str] | None = None) -> Rows[Pairing]:
        """The pairs whose next match would teach the most, among `names` or among everyone."""
        count = arguments.count(count, "count", 1)
        names = None if names is None else arguments.several(names, "names")
        with self._reading() as moment:
            among = None if names is None else list(map(moment.competitor, names))
            return Rows(pairings.suggest(moment.ratings, count, among), Pairing)

    # Corrections

    def undo(self) -> LogEntry:
        """Takes back the latest match, replay, correction or change of settings. Repeat it to go further."""
        return self._undo()

    def _undo(self, only: int | None = None) -> LogEntry:
        def undo(state: State) -> tuple[LogEntry, bool]:
            rules, event = state.ledger.rules, corrections.undo(state, only)
            was_tune = any(
                e.log_position == event.data["target"] and e.event == "tuning" for e in state.ledger.events
            )
            return audit.entry(state, event), was_tune or not state.ledger.rules.has_pins_of(rules)

        entry, is_reset = self._write(undo, create=False)
        if is_reset:
            self._keeper.finish_jobs()
        return entry

    def void(
        self, id: str | None = None, *, competitor: str | None = None, reason: str | None = None
    ) -> LogEntry:
        """Stops a match from counting, or removes a competitor with all their matches."""
        if (id is None) == (competitor is None):
            raise InputError("Say what to void: either the id of a match, or a competitor.")
        reason = arguments.optional_text(reason, "the reason")
        return self._write(
            lambda state: audit.entry(state, corrections.void(state, id, competitor, reason)), create=False
        )

    def amend(self, id: str, **fields: Unpack[AmendFields]) -> LogEntry:
        """Changes some fields of a match; None removes one. A new score or margin replaces the result."""
        return self._write(
            lambda state: audit.entry_with_warnings(state, *corrections.amend(state, id, fields)),
            create=False,
        )

    def merge(self, source: str, into: str) -> LogEntry:
        """Makes two competitors one. Results under the name `source`, past and future, count for `into`."""
        return self._write(
            lambda state: audit.entry(state, corrections.merge(state, source, into)), create=False
        )

    def rename(self, old: str, new: str) -> LogEntry:
        """Gives a competitor a new name or spelling. Results under the old one still count for them."""
        return self._write(
            lambda state: audit.entry(state, corrections.rename(state, old, new)), create=False
        )

    def erase(self, name: str) -> LogEntry:
        """Replaces a competitor's name, and their earlier names, with an anonymous one throughout the file.

        Their matches stay. It can't be undone, and `undo` goes back no further. If it is cut short, or
        refused because another program is reading, repeat it to finish.
        """
        return erasing.erase(self._keeper, name)

    # Settings

    def init(self, preset: str | None = None) -> None:
        """Creates the league, by default with the live preset. This is optional, and harmless to repeat."""
        preset = None if preset is None else parse_preset(preset)
        self._write(lambda state: settings.start(state, preset or state.ledger.preset_name))

    def seed(self, name: str, rating: float | None, error: float | None = None) -> LogEntry:
        """Sets the belief about a competitor before their first match, creating them. None removes it."""
        name, rating, error = clean_name(name), settings.parse_rating(rating), settings.parse_error(error)
        return self._write(
            lambda state: audit.entry_with_warnings(state, *settings.seed(state, name, rating, error))
        )

    def seed_all(self, source: Any, *, dry_run: bool = False, **options: Any) -> SeedReport:
        """Seeds everybody in a members' list, as one step: a file, a URL, a data frame, or mappings.

        It has names, ratings and perhaps errors. `options` say how to read it, as in `replay`.
        """
        from streamrank._league.seeding import seed_all
        from streamrank._readers import ReadOptions
        from streamrank._readers.members import read_members

        members = read_members(source, ReadOptions.of(options), settings.RATING, settings.ERROR)
        return self._keeper_for(dry_run).write(
            lambda state: seed_all(state, members, dry_run), keep=not dry_run
        )

    def season(self, name: str, *, start: Any = None, keep: float | None = None) -> LogEntry:
        """Starts a season, by default today, or corrects the one of this name.

        `keep` is the share of each lead over the average that carries over, by default all of it.
        """
        name, keep = clean_name(name, "the season's name"), seasons.parse_keep(keep)
        when = arguments.optional_time(start)
        entry = self._write(lambda state: audit.entry(state, seasons.start(state, name, when, keep)))
        self._keeper.finish_jobs()
        return entry

    def seasons(self) -> Rows[Season]:
        """The seasons, earliest first. `standings(season=name)` gives the table of one."""
        with self._reading(Need.LOG, ratings=False) as moment:
            return Rows(seasons.listed(moment.ledger), Season)

    def anchor(self, name: str, rating: float | None) -> LogEntry:
        """Fixes a competitor's rating, which shifts the scale of their pool. None lets it go."""
        rating = settings.parse_rating(rating)
        return self._write(
            lambda state: audit.entry(state, settings.anchor(state, name, rating)), create=False
        )

    def tune(self) -> Rows[Setting]:
        """Refits the settings to the surviving matches now, and gives them."""
        with self._reading(ratings=False) as moment:
            proposal = settings.propose(moment)
        self._write(lambda state: settings.tune(state, proposal), create=False)
        return self._settings()

    def config(self, changes: Mapping[str, Any] | None = None, **more: Any) -> Rows[Setting]:
        """Gives the settings, after pinning any that are passed. None or "auto" unpins one."""
        checked = settings.parse_changes(arguments.mapping(changes, "changes") | more)
        if checked:
            proposal = None
            # A file that is not yet a league is one that the write will start.
            with suppress(StoreError), self._reading(ratings=False) as moment:
                proposal = settings.propose(moment, checked)
            self._write(lambda state: settings.configure(state, checked, proposal))
        return self._settings(wait=bool(checked))

    def _settings(self, wait: bool = True) -> Rows[Setting]:
        """With `wait`, once a large league has been rebuilt under them."""
        if wait:
            self._keeper.finish_jobs()
        with self._reading() as moment:
            return Rows(effects.settings(moment.ratings), Setting)

    # The record

    def matches(
        self, name: str | None = None, *, limit: int | None = None, offset: int = 0
    ) -> Rows[dict[str, Any]]:
        """The matches that count, or one competitor's, latest first, each with its `id`."""
        limit, offset = arguments.optional_count(limit, "limit"), arguments.count(offset, "offset")
        with self._reading(ratings=False) as moment:
            return Rows(queries.matches(moment, name, limit, offset))

    def log(self, limit: int | None = None) -> Rows[LogEntry]:
        """The audit trail, latest first."""
        with self._reading(Need.LOG, ratings=False) as moment:
            return Rows(audit.trail(moment, arguments.optional_count(limit, "limit")), LogEntry)

    def info(self) -> Info:
        """The league's size, preset and latest time."""
        with self._reading(Need.BOARD, ratings=False) as moment:
            return queries.info(moment)

    def check(self) -> Check:
        """Tests the file, rebuilds the ratings from the log, and compares them with those shown."""
        with self._reading(ratings=False):
            pass  # which shows what jobs are due
        self._keeper.finish_jobs()
        with self._reading() as moment:
            return checking.check(moment)

    def export(self) -> Iterator[dict[str, Any]]:
        """The surviving matches and everything that was set, as JSON values that `replay` reads back."""
        return exporting.export(self._keeper)

    def backup(self, path: str | os.PathLike[str]) -> None:
        """Copies the whole league to a new file. It is safe while others write."""
        with self._transactions.log() as log:
            backup.copy(log.database, arguments.file_path(path))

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

        def take(state: State) -> list[Receipt]:
            if cursor is not None:
                cursors.save(state.log.database, *cursor)
            return intake.take(state, parsed, all_or_nothing)

        return self._write(take)

    def _abandon_jobs(self) -> None:
        """For a process that was told to stop. The next one to write finds the same jobs due."""
        self._keeper.worker.stop()

    def _cursor(self, source: str) -> str | None:
        if not self._transactions.database.exists():
            return None
        with self._transactions.log() as log:
            return cursors.load(log.database, source)

    def _unknown(self, names: Iterable[str]) -> list[str]:
        with self._reading(Need.BOARD, ratings=False) as moment:
            return [name for name in dict.fromkeys(names) if moment.roster.find(moment.spelt(name)) is None]

    def _sources(self) -> dict[str, int]:
        from streamrank._league.holdings import sources

        with self._reading(Need.LOG, ratings=False) as moment:
            return sources(moment.ledger)

    def _log_position(self) -> int:
        if not self._transactions.database.exists():
            return 0
        with self._transactions.log() as log:
            return log.end()

    def _match(self, id: str) -> dict[str, Any]:
        with self._reading(ratings=False) as moment:
            return queries.match(moment, id)

    @property
    def _lookups(self) -> Lookups:
        return Lookups(self._keeper)
