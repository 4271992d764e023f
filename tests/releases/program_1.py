"""A user's program, written against the first release. It is never edited: later releases must run it.

In the current folder it uses every public function, argument, command, flag and route, and prints an outline
of each answer as JSON: its fields, and their values unless these may move with the model or the wording.
"""

import contextlib
import csv
import http.client
import inspect
import io
import json
import re
import runpy
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import streamrank
from streamrank import ConflictError, InputError, League, NotFoundError, StoreError, StreamrankError, backtest

FACTS = {
    *("status", "added", "duplicates", "matches", "competitors", "pools", "preset", "ok", "event", "undone"),
    *("wins", "draws", "losses", "dry_run", "taken", "outcomes", "now", "same_pool"),
}
outline = {}


def shape(value, field=None):
    if hasattr(value, "_asdict"):
        value = value._asdict()
    elif hasattr(value, "__dataclass_fields__"):
        value = {name: getattr(value, name) for name in value.__dataclass_fields__}
    if isinstance(value, dict):
        return {name: shape(each, name) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [shape(each) for each in value[:1]]
    if field in FACTS:
        return value
    # None counts as a number, since many numbers may be absent.
    return "text" if isinstance(value, str) else "flag" if isinstance(value, bool) else "number"


def write_results():
    rows = [["time", "a", "b", "score", "home", "context"]]
    for n in range(260):
        a, b = n % 8, (n % 8 + 1 + n // 8 % 7) % 8
        score = f"{(a + n) % 3 + a // 3}-{(b + n // 2) % 3 + b // 3}"
        day = f"2024-{1 + n // 26:02}-{1 + n % 26:02}"
        rows.append([day, f"P{a}", f"P{b}", score, "true", ("clay", "grass")[n // 3 % 2]])
    with open("results.csv", "w", newline="") as file:
        csv.writer(file).writerows(rows)
    Path("odd.csv").write_text("Day;Host;Guest;Result\n03/04/24;A+B;C;1-0\n04/04/24;C;A+B;never\n")
    Path("stream.jsonl").write_text('{"id": "s1", "a": "P1", "b": "P2", "margin": 1, "time": "2024-11-20"}\n')


READING = {
    "columns": {"time": "Day", "a": "Host", "b": "Guest", "score": "Result"},
    "skip_bad": True,
    "split_teams": False,
    "ignore_ids": True,
    "dates": "day-first",
    "layout": None,
    "sheet": None,
    "encoding": "utf-8",
    "separator": ";",
    "decimal": ",",
}
T = "2024-11-01"
CALLS = """
init(preset="live")
replay("odd.csv", preset="live", dry_run=True, progress=lambda label, done, total: None, **READING)
replay("results.csv", [{"a": "P0", "b": "P1", "winner": "b", "time": T}])
add("P0", "P1", "3-1", id="m1", time=T, home=True, context="clay", kind="cup", weight=1, variance=1)
add("P0", "P1", "3-1", id="m1", time=T, home=True, context="clay", kind="cup", weight=1, variance=1)
add(a=["P0", "P1"], b={"P2": 1, "P3": 0.5}, winner="b", time=T, covariates={"rest": 1})
add(sides=["P0", "P1", "P2"], places=[1, 2, 2], time=T)
add(terms=[["P0", "attack", 1], ["P1", "defence", -1]], margin=2, time=T)
add_all(records=[{"a": "P4", "b": "Typo", "margin": 2, "time": T, "id": "m2"}])
feed(records=[{"a": "P4", "b": "p4", "margin": 2}])
standings(3, all=True, min_games=1, offset=1, search="P")
standings(top=3, as_of="2024-06-01", context="clay", relative_to="P0")
standings(dimension="attack")
show(name="P0")
history(name="P0", exact=False)
compare(a="P0", b="P1")
explain(id="m1")
effects()
upsets(top=2)
jacobi(steps=2)
predict(a="P0", b="P1+P2", home=True, context="clay", kind="cup", time=T, covariates={"rest": 1})
predict_field(sides=["P0", "P1", "P2"], context="clay", kind="cup", time=T)
teams(names=["P0", "P1", "P2", "P3"], count=2, context="clay")
suggest(count=2, names=["P0", "P1", "P2"])
amend(id="m1", score="2-2", kind=None)
merge(source="Typo", into="P5")
rename(old="P7", new="Seven")
void(id="m2", reason="a practice game")
void(competitor="P6")
undo()
seed(name="New", rating=1600, error=50)
anchor(name="P0", rating=1500)
config({"drift_per_year": 40}, wins_only=False)
config(changes={"drift_per_year": None})
tune()
matches(name="P0", limit=2, offset=0)
log(limit=2)
info()
check()
backup(path="copy.db")
"""
REFUSALS = {
    'show("Nobody")': (NotFoundError, InputError, ValueError, StreamrankError),
    'add("P0", "P1", "9-0", id="m1")': (ConflictError, InputError),
    'backup("copy.db")': (StreamrankError,),
}


def use_the_library():
    with League(path="library.db", preset="live") as league:
        for number, call in enumerate(CALLS.strip().splitlines()):
            outline[f"{number} {call}"] = shape(eval(f"league.{call}"))
        for call, kinds in REFUSALS.items():
            try:
                eval(f"league.{call}")
            except Exception as error:
                outline[call] = all(isinstance(error, kind) for kind in kinds)
        table = league.standings()
        outline["table"] = [table.total, table.idle_hidden, table.pools, table.now, league.path.name]
        outline["export"] = sorted({line.get("event", "match") for line in league.export()})
    with contextlib.suppress(StoreError):
        outline["a missing league is read"] = League("missing.db").info()
    report = backtest("results.csv", start="2024-09-01", preset="static", config={"spread": 100})
    outline["backtest"] = shape(report)
    outline["names"] = dict.fromkeys(streamrank.__all__, True)
    for name, method in [*inspect.getmembers(League, inspect.isfunction), ("backtest", backtest)]:
        if not name.startswith("_"):
            outline[f"arguments of {name}"] = {
                each.name: repr(each.default) + ("" if each.kind == each.KEYWORD_ONLY else f" at {place}")
                for place, each in enumerate(inspect.signature(method).parameters.values())
                if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
            }


JSON_COMMANDS = f"""
init --preset live
replay odd.csv --dry-run --column time=Day --column a=Host --column b=Guest --column score=Result --skip-bad \
 --no-split --ignore-ids --day-first --encoding utf-8 --separator ';' --decimal ,
replay results.csv --preset live
add P0 P1 3-1 --id m1 --time {T} --home --context clay --kind cup --covariate rest=1 --weight 1 --variance 1
add P0+P1 P2+P3 --draw --no-home --time {T}
add P4 Typo --winner b --margin -2 --id m2 --time {T}
add --side P0 --side P1 --side P2 --places 1,2,2 --time {T}
add --terms '[["P0", "attack", 1], ["P1", "defence", -1]]' --margin 2 --time {T}
standings --top 3 --all --min-games 1 --search P
standings --as-of 2024-06-01 --context clay --relative-to P0
standings --dimension attack
show P0
history P0 --exact
compare P0 P1
matches P0 --limit 2
explain m1
upsets --top 2
effects
predict P0 P1 --home --time {T} --context clay --kind cup --covariate rest=1
predict P0 P1 P2
teams P0 P1 P2 P3 --count 2 --context clay
suggest P0 P1 P2 --count 2
backtest results.csv --from 2024-09-01 --preset static --set spread=100 --forecasts forecasts.csv
amend m1 --a P2 --b P3 --score 2-2 --clear kind
merge Typo P5
rename P7 Seven
void m2 --reason practice
void --competitor P6
undo
log --limit 2
seed New 1600 --error 50
anchor P0 1500
config drift_per_year 80
config set drift_per_year 70
config drift_per_year=auto
tune
info
check
"""
CSV_COMMANDS = ["standings", "history P0", "matches", "effects", "suggest", "log", "config"]
OTHER_COMMANDS = ["demo", "export out.jsonl", "backup out.db", "publish out.html --title T --top 3"]
REFUSED_COMMANDS = ["show Nobody", "standings --no-such-flag"]
VERBS = """add amend anchor backtest backup check compare config demo effects explain export feed history info
init log matches merge predict publish rename replay seed serve show standings suggest teams tune undo upsets
void"""
FIGURES = "top history calibration ranks distribution first-order"


def command(line):
    """Its exit status and what it printed."""
    sys.argv, printed = ["streamrank", "--db", "cli.db", *shlex.split(line)], io.BytesIO()
    with contextlib.redirect_stdout(io.TextIOWrapper(printed, "utf-8", write_through=True)):
        try:
            runpy.run_module("streamrank", run_name="__main__")
        except SystemExit as ending:
            return ending.code or 0, printed.getvalue().decode()


def use_the_commands():
    for line in JSON_COMMANDS.strip().splitlines():
        status, printed = command(f"{line} --format json")
        outline[line] = [status, shape(json.loads(printed))]
    for line in CSV_COMMANDS:
        header = next(csv.reader(io.StringIO(command(f"{line} --format csv")[1])))
        outline[f"{line} as CSV"] = dict.fromkeys(header, True)
    outline["forecasts"] = dict.fromkeys(Path("forecasts.csv").read_text().split()[0].split(","), True)
    outline["feed"] = shape(json.loads(command("feed stream.jsonl")[1]))
    for line in OTHER_COMMANDS + REFUSED_COMMANDS:
        outline[line] = command(line)[0]
    for verb in VERBS.split() + [f"plot {figure}" for figure in FIGURES.split()]:
        options = re.findall(r"^  (-.*?)(?:  |$)", command(f"{verb} --help")[1], re.MULTILINE)
        flags = re.findall(r"--[a-z-]+", " ".join(options))
        outline[f"flags of {verb}"] = dict.fromkeys(sorted(flags), True)


POSTS = {
    "matches": {"id": "h1", "a": "P0", "b": "Slip", "score": "1-0", "time": T},
    "matches ": [{"a": "P0", "b": "P1", "winner": "a", "time": T}],
    "matches  ": {"id": "h1", "a": "P0", "b": "Slip", "score": "5-0", "time": T},
    "amend": {"id": "h1", "score": "2-0", "context": None},
    "merge": {"from": "Slip", "into": "P1"},
    "void": {"id": "h1", "reason": "practice"},
    "undo": {},
}
GETS = f"""standings?top=3&offset=1&search=P&all=true&min_games=1 standings?dimension=attack
standings?as_of=2024-06-01&context=clay&relative_to=P0 predict?a=P0%2BP1&b=P2&home=true&context=clay&time={T}
matches?name=P0&limit=1&offset=1 show?name=P0 history?name=P0 compare?a=P0&b=P1 explain?id=h1 info
teams?name=P0&name=P1&name=P2&count=1&context=clay suggest?count=1&name=P0&name=P1 show?name=Nobody
standings?top=many"""


def use_the_routes():
    serve = [sys.executable, "-m", "streamrank", "serve", "--db", "cli.db", "--port", "0", "--title", "T"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            port = next(filter(None, (re.search(r"127\.0\.0\.1:(\d+)", line) for line in server.stdout)))[1]
            requests = [("POST", route, json.dumps(body)) for route, body in POSTS.items()]
            for method, route, body in requests + [("GET", route, None) for route in GETS.split()]:
                with contextlib.closing(http.client.HTTPConnection("127.0.0.1", int(port))) as connection:
                    connection.request(method, f"/api/{route.strip()}", body)
                    answer = connection.getresponse()
                    total = answer.getheader("X-Total-Count") if route.startswith("standings") else None
                    outline[f"{method} {route}"] = [answer.status, total, shape(json.load(answer))]
        finally:
            server.send_signal(signal.SIGINT)


if __name__ == "__main__":
    write_results()
    use_the_library()
    use_the_commands()
    use_the_routes()
    print(
        "{\n"
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in outline.items())
        + "\n}"
    )
