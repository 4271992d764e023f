"""A block of rows as a file has them, to checked matches in columns.

The rules are those of `parse_match`, applied once to each distinct value. Arrow takes the plainest values
without Python, and a row that fails is put through `parse_match` itself for the reason.
"""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pandas.util import hash_array

from streamrank._errors import InputError
from streamrank._network.arrays import Flags, Floats, Ints, Seeds
from streamrank._network.noise import mix
from streamrank._readers.cells.dates import since_1970
from streamrank._records.fields import parse_match, parse_winner
from streamrank._records.match import members
from streamrank._records.names import clean_name, name_key
from streamrank._records.sides import format_side, parse_side
from streamrank._records.times import parse_time
from streamrank._records.values import parse_flag

SCHEMA = pa.schema(
    {
        **dict.fromkeys(("a", "b", "score", "winner", "id", "context", "kind"), pa.string()),
        **dict.fromkeys(("margin", "time"), pa.float64()),
        "home": pa.bool_(),
        "content": pa.uint64(),  # a hash of all but the id, blind to spelling and to the order of a team
        "id_hash": pa.uint64(),
        "row": pa.int64(),  # in its file
    }
)

PLAIN = r"^[!-*,-Z^-z]([ -*,-~]{0,200}[!-*,-~])?$"
"""ASCII that needs no trimming, and is neither a team nor JSON."""

_PLAIN_TIME = r"^[12]\d{3}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?$"
_NUMBER = re.compile(r"\s*\d{9,19}(\.\d*)?\s*", re.ASCII)
_NAMING = ("a", "b", "winner", "id", "context", "kind")
_TIMES = parse_time("0001-01-02"), parse_time("9999-12-30")


class _Column(NamedTuple):
    codes: Ints  # of each row, into the values
    values: pa.Array  # null where nothing is given

    def rows(self) -> pa.Array:
        return self.values.take(self.codes)


class Block:
    """`matches` are the rows that are neither `bad` nor blank. `entries` counts the competitors in each."""

    def __init__(self, raw: pa.Table, first_row: int) -> None:
        self._size = len(raw)
        self.bad: Flags = np.zeros(len(raw), bool)
        self._reasons: dict[int, str] = {}  # where `parse_match` has none
        self._given = given = {name: self._plain(raw[name].combine_chunks()) for name in raw.column_names}
        given |= {name: self._whole(name) for name in _NAMING if name in given}
        is_blank = np.logical_and.reduce([_flags(column.is_null()) for column in given.values()]) & ~self.bad

        a, b, who, entries = self._sides()
        results, outcome = self._results(a, b)
        time, home = self._times(), self._parsed("home", partial(parse_flag, what="home"), pa.bool_())
        labels = {name: self._names(name) for name in ("context", "kind", "id")}
        is_home = home.rows().fill_null(False)
        keys = [_hashes(_keys(labels[name].values))[labels[name].codes] for name in ("context", "kind")]
        columns = results | {
            **{name: column.rows() for name, column in {"a": a, "b": b, **labels}.items()},
            "time": pa.array(time, from_pandas=True),
            "home": is_home,
            "content": mix(
                *who, outcome, np.nan_to_num(time, nan=np.inf).view(np.int64), _flags(is_home), *keys
            ),
            "id_hash": _hashes(labels["id"].values)[labels["id"].codes],
            "row": first_row + np.arange(len(raw)),
        }
        self.bad &= ~is_blank
        is_match = ~self.bad & ~is_blank
        self.matches, self.entries = pa.table(columns, SCHEMA).filter(is_match), entries[is_match]

    def reason(self, row: int) -> str:
        """Why a bad row is."""
        if row not in self._reasons:
            try:
                parse_match({name: column[row].as_py() for name, column in self._given.items()})
            except InputError as error:
                return str(error)
        return self._reasons.get(row, "it is not a match.")

    def _refuse(self, rows: Flags, reason: str) -> None:
        self.bad |= rows
        self._reasons |= dict.fromkeys(np.flatnonzero(rows).tolist(), reason)

    def _plain(self, column: pa.Array) -> pa.Array:
        """Text as strings, with null for the empty. Lists and maps become JSON, as they are in CSV."""
        if pa.types.is_dictionary(column.type):
            column = column.dictionary_decode()
        if pa.types.is_nested(column.type):
            column = pa.array([_as_json(value, column.type) for value in column.to_pylist()], pa.string())
        elif pa.types.is_floating(column.type):
            return pc.if_else(pc.is_nan(column), None, column)
        elif pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
            return self._in_range(column)
        elif not any(word in str(column.type) for word in ("string", "binary", "null")):
            return column
        try:
            column = column.cast(pa.string())
        except pa.ArrowInvalid:
            cells = column.to_pylist()
            texts = [None if cell is None else cell.decode(errors="replace") for cell in cells]
            is_broken = [
                text is not None and text.encode() != cell for text, cell in zip(texts, cells, strict=True)
            ]
            self._refuse(np.array(is_broken), "it is not UTF-8 text. Save the file as that.")
            column = pa.array(texts, pa.string())
        return pc.if_else(pc.equal(pc.utf8_trim_whitespace(column), ""), None, column)

    def _whole(self, name: str) -> pa.Array:
        """A data frame writes the id 12 as 12.0 in a column that has a gap, and as 12 in any other."""
        column = self._given[name]
        if pa.types.is_floating(column.type):
            numbers = column.fill_null(0).to_numpy()
            is_inexact = ~(np.abs(numbers) < 2 ** (np.finfo(numbers.dtype).nmant + 1)) | (
                numbers != numbers.round()
            )
            self._refuse(
                is_inexact,
                f'its "{name}" is a float with a fraction, or too large to be exact. Save it as text.',
            )
            return pc.if_else(is_inexact, None, column).cast(pa.int64())
        if pa.types.is_string(column.type) and pc.any(pc.match_substring(column, ".0")).as_py():
            return pc.replace_substring_regex(column, r"^\s*(-?\d+)\.0\s*$", r"\1")
        return column

    def _in_range(self, times: pa.Array) -> pa.Array:
        times = times.cast(pa.timestamp("us"), safe=False)
        is_outside = (_seconds(times) < _TIMES[0]) | (_seconds(times) > _TIMES[1])
        self._refuse(
            is_outside, "its time is not from 0001-01-02 to 9999-12-30. Correct it, or leave it out."
        )
        return pc.if_else(is_outside, None, times)

    def _distinct(self, *names: str) -> _Column:
        """Of these columns end to end."""
        columns = [self._given.get(name, pa.nulls(self._size, pa.string())) for name in names]
        if len({column.type for column in columns}) > 1:
            columns = [column.cast(pa.string()) for column in columns]
        coded = pa.concat_arrays(columns).dictionary_encode(null_encoding="encode")
        return _Column(coded.indices.to_numpy(), coded.dictionary)

    def _each(
        self, codes: Ints, values: list[Any], parse: Callable[[Any], Any], at: Ints | None = None
    ) -> list[Any]:
        """Parses values, which are those with the codes `at` or else all. A failure marks its rows as bad."""
        parsed, failed = [], []
        for place, value in enumerate(values):
            try:
                parsed.append(None if value is None else parse(value))
            except InputError:
                parsed.append(None)
                failed.append(place if at is None else at[place])
        if failed:
            self.bad |= np.isin(codes, failed).reshape(-1, self._size).any(axis=0)
        return parsed

    def _parsed(self, name: str, parse: Callable[[Any], Any], type_: pa.DataType) -> _Column:
        codes, values = self._distinct(name)
        return _Column(codes, pa.array(self._each(codes, values.to_pylist(), parse), type_))

    def _names(self, *names: str, parse: Callable[[Any], str] = clean_name) -> _Column:
        codes, values = self._distinct(*names)
        if pa.types.is_integer(values.type):
            return _Column(codes, values.cast(pa.string()))
        is_text = pa.types.is_string(values.type)
        texts = values if is_text else pa.nulls(len(values), pa.string())
        is_odd = ~_flags(pc.match_substring_regex(texts, PLAIN))
        cleaned = self._each(codes, values.filter(is_odd).to_pylist(), parse, np.flatnonzero(is_odd))
        # A quote that is never closed takes the next rows into its cell, where they would be lost unseen.
        if (has_break := _flags(pc.match_substring_regex(texts, r"\S\s*[\n\r]\s*\S"))).any():
            rows = np.logical_or.reduce(has_break[codes].reshape(-1, self._size))
            self._refuse(rows, "a name in it runs over several lines. Look for a quote that is not closed.")
        return _Column(codes, pc.replace_with_mask(texts, is_odd, pa.array(cleaned, pa.string())))

    def _sides(self) -> tuple[_Column, _Column, Seeds, Ints]:
        """Each as text that `parse_side` reads back, two rows of their hashes, and their sizes together."""
        codes, texts = self._names("a", "b", parse=lambda value: format_side(parse_side(value)))
        codes, is_missing = codes.reshape(2, -1), _flags(texts.is_null())
        is_odd = ~_flags(pc.match_substring_regex(texts, PLAIN)) & ~is_missing
        odd_keys = pa.array(map(_side_key, texts.filter(is_odd).to_pylist()), pa.string())
        keys = pc.replace_with_mask(pc.ascii_lower(texts), is_odd, odd_keys).fill_null("")
        same = keys.dictionary_encode().indices.to_numpy()[codes]
        self.bad |= is_missing[codes].any(axis=0) | (same[0] == same[1])
        separators = pc.count_substring(keys, "\0").to_numpy()[codes]
        rows = np.flatnonzero(separators.any(axis=0) & ~self.bad)
        pairs = zip(*(keys.take(own).to_pylist() for own in codes[:, rows]), strict=True)
        self.bad[rows] = [not _names_in(one).isdisjoint(_names_in(other)) for one, other in pairs]
        sizes = (separators // 2 + 1).sum(axis=0)
        return _Column(codes[0], texts), _Column(codes[1], texts), _hashes(keys)[codes], sizes

    def _results(self, a: _Column, b: _Column) -> tuple[dict[str, pa.Array], Seeds]:
        """The columns of the score, the margin and the winner, and a hash of the three."""
        columns = {
            "score": self._distinct("score"),
            "margin": self._distinct("margin"),
            "winner": self._winners(a, b),
        }
        combined = np.zeros(self._size, np.int64)
        for column in columns.values():
            combined = combined * len(column.values) + column.codes
        _, first, codes = np.unique(combined, return_index=True, return_inverse=True)
        stated = pa.table({name: column.values.take(column.codes[first]) for name, column in columns.items()})
        duels = self._each(
            codes, stated.to_pylist(), lambda result: parse_match({"a": "x", "b": "y", **result})
        )
        results = {
            name: pa.array([duel and getattr(duel, name) for duel in duels], SCHEMA.field(name).type).take(
                codes
            )
            for name in columns
        }
        return results, _hashes(
            pa.array([repr(duel and (duel.score, duel.margin, duel.winner)) for duel in duels])
        )[codes]

    def _winners(self, a: _Column, b: _Column) -> _Column:
        """As keywords, also where the winner is named."""
        keywords = pa.array(["a", "b", "draw", None])
        codes, values = self._distinct("winner")
        texts = values.cast(pa.string())
        which = pc.index_in(pc.utf8_trim_whitespace(texts), keywords).fill_null(-1).to_numpy()[codes]
        if (which < 0).any():
            named = texts.take(codes)
            for number, side in enumerate((a, b)):
                which[(which < 0) & _flags(pc.equal(named, side.rows()))] = number
        for row in np.flatnonzero((which < 0) & ~self.bad).tolist():
            with suppress(InputError):
                one, other = (parse_side(side.values[side.codes[row]].as_py()) for side in (a, b))
                which[row] = ("a", "b", "draw").index(parse_winner(values[codes[row]].as_py(), one, other))
        self.bad |= which < 0
        return _Column(which % len(keywords), keywords)

    def _times(self) -> Floats:
        """NaN for the undated."""
        if "time" in self._given and pa.types.is_timestamp(self._given["time"].type):
            return _seconds(self._given["time"])
        codes, values = self._distinct("time")
        seconds, is_odd = np.full(len(values), np.nan), np.ones(len(values), bool)
        if pa.types.is_string(values.type):
            texts = pc.replace_substring_regex(values, r"(:\d\d(\.\d+)?)Z$", r"\1")
            is_plain = _flags(pc.match_substring_regex(texts, _PLAIN_TIME))
            with suppress(pa.ArrowInvalid):  # such as for 30 February, which is then found one by one
                seconds[is_plain], is_odd = (
                    _seconds(texts.filter(is_plain).cast(pa.timestamp("us"))),
                    ~is_plain,
                )
        odd = self._each(codes, values.filter(is_odd).to_pylist(), _time_of, np.flatnonzero(is_odd))
        seconds[is_odd] = np.array(odd, float)
        return seconds[codes]


def _flags(values: pa.Array) -> Flags:
    return values.fill_null(False).to_numpy(zero_copy_only=False)


def _time_of(value: Any) -> float:
    if type(value) in (int, float) or (isinstance(value, str) and _NUMBER.fullmatch(value)):
        for seconds in since_1970(float(value)).values():
            return seconds
    return parse_time(value)


def _seconds(times: pa.Array) -> Floats:
    return times.cast(pa.int64()).to_numpy(zero_copy_only=False) / 1e6


def _hashes(texts: pa.Array) -> Seeds:
    """Zero for a null."""
    objects = texts.fill_null("").to_numpy(zero_copy_only=False)
    return hash_array(objects, categorize=False) * _flags(texts.is_valid())


def _keys(labels: pa.Array) -> pa.Array:
    return pa.array([label and name_key(label) for label in labels.to_pylist()], pa.string())


def _side_key(text: str) -> str:
    """Equal for every spelling of one side. A team's has names and shares in turn, with NUL between them."""
    if isinstance(side := parse_side(text), str):
        return name_key(side)
    return "\0".join(sorted(f"{name_key(name)}\0{share}" for name, share in members(side)))


def _names_in(side_key: str) -> set[str]:
    return set(side_key.split("\0")[::2])


def _as_json(value: Any, type_: pa.DataType) -> str | None:
    if value is None:
        return None
    if pa.types.is_map(type_) or pa.types.is_struct(type_):
        # A struct has a field for every name in the file, and nulls for those who did not play.
        value = {str(name): share for name, share in dict(value).items() if share is not None}
    else:
        value = [str(name) if type(name) is int else name for name in value]
    return json.dumps(value, default=str)
