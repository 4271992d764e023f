"""Simulated leagues, written out in random layouts among decoy columns and misleading headers."""

import csv
import io
import json
from collections import namedtuple
from datetime import date, timedelta

Game = namedtuple("Game", "number day names points")  # a duel has its host first, and a race its winner
Case = namedtuple("Case", "layout text games has_scores has_hosts")

NAMES = [
    "Ash",
    "Birch Town",
    "Cedar",
    "Elm City",
    "Fir",
    "Holly",
    "Larch",
    "Maple",
    "Oak",
    "Pine",
    "Rowan",
    "Yew",
]
SIDE_HEADERS = [
    ("Home", "Away", "Home {}", "Away {}"),
    ("HomeTeam", "AwayTeam", "Home{}", "Away{}"),
    ("home_team_name", "away_team_name", "home_team_{}", "away_team_{}"),
    ("Host", "Visitor", "Host {}", "Visitor {}"),
    ("Player 1", "Player 2", "{} 1", "{} 2"),
    ("team_a", "team_b", "{}_a", "{}_b"),
    ("red", "blue", "red_{}", "blue_{}"),
    ("server1", "server2", "{}1", "{}2"),
    ("North pair", "South pair", "North {}", "South {}"),
    ("Csapat 1", "Csapat 2", "{} 1", "{} 2"),
]
HOSTED = ("Home", "HomeTeam", "home_team_name", "Host")


def random_case(rng):
    layout = rng.choice([two_sides, two_sides, winner_and_loser, each_side_lists_it, row_per_entrant])
    names, start = rng.sample(NAMES, rng.randint(5, 12)), date(2024, 1, 13)
    games = []
    for number in range(rng.randint(14, 40)):
        size = rng.randint(3, 5) if layout is row_per_entrant else 2
        points = [rng.randrange(6) for _ in range(2)]
        if layout in (row_per_entrant, winner_and_loser):
            points = sorted(rng.sample(range(40), size), reverse=True)
        games.append(Game(number, start + timedelta(days=3 * number), rng.sample(names, size), points))
    rows, columns, has_scores, has_hosts = layout(rng, games)
    style = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y"])
    columns[rng.choice(["Date", "match_date", "playDate", "Datum", "Nap"])] = lambda g, _: g.day.strftime(
        style
    )
    decoys = general_decoys(rng, names)
    columns |= {
        header: decoys[header]
        for header in rng.sample(sorted(decoys), rng.randint(1, 5))
        if header not in columns
    }
    header = rng.sample(sorted(columns), len(columns))
    # A score in one cell is in the order of the sides' columns, so those keep theirs.
    first, second = sorted(map(header.index, list(columns)[:2]))
    header[first], header[second] = list(columns)[:2]
    table = [[columns[name](*row) for name in header] for row in rows]
    return Case(layout.__name__, written(rng, header, table), games, has_scores, has_hosts)


def general_decoys(rng, names):
    return {
        "Time": lambda g, _: ["12:30", "15:00", "17:30"][g.number % 3],
        "row": lambda g, _: rng.randrange(10**6),
        "modificationDate": lambda g, _: "2025-06-30 09:00:00",
        "date_updated": lambda g, _: f"2025-07-{g.number % 28 + 1:02}",
        "entry_date": lambda g, _: (g.day + timedelta(days=9)).isoformat(),
        "Season": lambda g, _: "2023-24",
        "Attendance": lambda g, _: 1000 + 37 * g.number,
        "Referee": lambda g, _: ["Ada Quill", "Bo Marsh", "Cy Reed"][g.number % 3],
        "Country": lambda g, _: ["Elmland", "Oakland"][g.number % 2],
        "Duration": lambda g, _: f"{30 + g.number}:{g.number + 11}",
        "Favourite": lambda g, _: rng.choice(g.names),
        "Odds": lambda g, _: round(rng.uniform(1.1, 6), 2),
    }


def paired_decoys(rng, marks):
    """Columns for each side that are no score, under headers of the same pattern as the score's."""
    values = {
        "Odds": lambda g, side: round(rng.uniform(1.1, 6), 2),
        "Rank": lambda g, side: NAMES.index(g.names[side]) + 1,
        "Seed": lambda g, side: 0,
        "Id": lambda g, side: 100 + NAMES.index(g.names[side]),
        "Elo": lambda g, side: rng.randint(1200, 1900),
        "Shots": lambda g, side: rng.randint(3, 20),
        "Points": lambda g, side: 500 + 100 * NAMES.index(g.names[side]),  # in a world ranking
        "Coach": lambda g, side: f"Coach of {g.names[side]}",
    }
    return {
        mark.format(word): lambda g, _, word=word, side=side: values[word](g, side)
        for word in rng.sample(sorted(values), rng.randint(0, 3))
        for side, mark in enumerate(marks)
    }


def leader(game, words):
    x, y = game.points
    return words[0] if x > y else words[1] if y > x else words[2]


def two_sides(rng, games):
    a, b, *marks = rng.choice(SIDE_HEADERS)
    columns = {a: lambda g, _: g.names[0], b: lambda g, _: g.names[1]} | paired_decoys(rng, marks)
    result = rng.choice(["pair", "pair", "cell", "winner"])
    if result == "pair":
        word = rng.choice(["Score", "Goals", "Runs", "Hits"])
        columns |= {
            mark.format(word): lambda g, _, side=side: g.points[side] for side, mark in enumerate(marks)
        }
        if rng.random() < 0.3:  # a score in one cell, which was seldom filled in
            columns["Score"] = lambda g, _: "{}-{}".format(*g.points) * (g.number % 4 == 0)
    elif result == "cell":
        columns[rng.choice(["Score", "Result", "FT", "Eredmény"])] = lambda g, _: "{}-{}".format(*g.points)
        if rng.random() < 0.3:
            columns["HT"] = lambda g, _: f"{g.points[0] // 2}-{g.points[1] // 2}"
    if result == "winner" or rng.random() < 0.3:
        columns[rng.choice(["Winner", "won_by", "game_winner_name"])] = lambda g, _: leader(
            g, [*g.names, "Draw"]
        )
        if rng.random() < 0.3:
            columns["toss_winner"] = lambda g, _: rng.choice(g.names)
    return [(game, 0) for game in games], columns, result != "winner", a in HOSTED


def winner_and_loser(rng, games):
    a, b, *marks = rng.choice(
        [("Winner", "Loser", "W{}", "L{}"), ("winner_name", "loser_name", "winner_{}", "loser_{}")]
    )
    columns = {a: lambda g, _: g.names[0], b: lambda g, _: g.names[1]} | paired_decoys(rng, marks)
    if has_scores := rng.random() < 0.6:
        columns |= {
            mark.format("Score"): lambda g, _, side=side: g.points[side] for side, mark in enumerate(marks)
        }
    return [(game, 0) for game in games], columns, has_scores, False


def each_side_lists_it(rng, games):
    team, opponent, own, other = rng.choice(
        [
            ("Team", "Opponent", "GF", "GA"),
            ("team_name", "opponent_name", "team_score", "opponent_score"),
            ("Club", "Opp", "Goals For", "Goals Against"),
        ]
    )
    columns = {
        team: lambda g, side: g.names[side],
        opponent: lambda g, side: g.names[1 - side],
        own: lambda g, side: g.points[side],
        other: lambda g, side: g.points[1 - side],
        "Venue": lambda g, side: ["Home", "Away"][side],
    }
    if rng.random() < 0.5:
        columns["Result"] = lambda g, side: leader(g, "LWD" if side else "WLD")
    if rng.random() < 0.3:
        columns["Name"] = lambda g, side: f"Captain of {g.names[side]}"
    rows = [(game, side) for game in games for side in (0, 1)]
    return sorted(rows, key=lambda row: row[0].names[row[1]]), columns, True, True


def row_per_entrant(rng, games):
    columns = {
        rng.choice(["Player", "Driver", "name", "horse_name"]): lambda g, at: g.names[at],
        rng.choice(["race_id", "Game", "Event", "Verseny"]): lambda g, _: f"R{g.number}",
    }
    if rng.random() < 0.7:
        columns[rng.choice(["Place", "Position", "Pos", "finish"])] = lambda g, at: at + 1
        columns["Rank"] = rng.choice([lambda g, at: 0, lambda g, at: NAMES.index(g.names[at]) + 20])
    else:
        columns |= {"score": lambda g, at: g.points[at], "winner": lambda g, at: at == 0}
        columns["rank"] = lambda g, at: (at + 1) * (g.number % 2)
    if rng.random() < 0.5:
        columns["Grid"] = lambda g, at: (at + g.number) % len(g.names) + 1
    return (
        [(g, at) for g in games for at in rng.sample(range(len(g.names)), len(g.names))],
        columns,
        False,
        False,
    )


def written(rng, header, table):
    form = rng.choice([",", ",", ";", "\t", "json", "json lines"])
    records = [dict(zip(header, row, strict=True)) for row in table]
    if form.startswith("json"):
        return json.dumps({"results": records}) if form == "json" else "\n".join(map(json.dumps, records))
    text = io.StringIO()
    csv.writer(text, delimiter=form).writerows([header, *table])
    return text.getvalue()
