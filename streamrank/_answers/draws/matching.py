"""One round as a matching of least cost, by the blossom algorithm of Edmonds (1965) in rustworkx."""

from collections import Counter
from collections.abc import Callable, Sequence

from streamrank._answers.draws.meetings import Meetings, Party

Pair = tuple[int, int | None]
"""Two entrants by their index, or one who has a bye."""

Cost = tuple[float, ...]
"""In order of importance: the least gain in an earlier item outweighs everything in the later ones."""

_RESOLUTION = 10_000
_REACH = 40  # places in the order; in a large field, pairs further apart than this are not considered

_WIDEST_GAP = 50  # in Swiss scores; the limit keeps the weights within the library's 128 bits

_SAME_AGAIN = 0.08
"""To meet one's latest opponent again is as bad as a gap of 50 points, which is this in log-odds squared."""


def even_round(
    parties: Sequence[Party], skills: Sequence[float], tonight: Meetings, latest: Meetings
) -> list[Pair]:
    """The fewest rematches, then the bye for one who has played most, then the closest games."""
    last_time = max((duel.time for duel in latest.duels), default=None)

    def of_pair(i: int, j: int) -> Cost:
        again = _SAME_AGAIN * latest.just_met(parties[i], parties[j])
        return (0, tonight.between(parties[i], parties[j]), (skills[i] - skills[j]) ** 2 + again)

    def of_bye(i: int) -> Cost:
        duel = latest.latest.get(parties[i][0])
        has_waited = duel is None or duel.time != last_time
        return (-tonight.games_of(parties[i]), 0, _SAME_AGAIN * has_waited)

    return _cheapest(sorted(range(len(parties)), key=lambda i: -skills[i]), of_pair, of_bye)


def swiss_round(
    parties: Sequence[Party], skills: Sequence[float], played: Meetings, tonight: Meetings
) -> list[Pair]:
    """No rematch, no second bye, like scores, sides that can alternate, and top half against bottom half."""
    games = [played.games_of(party) for party in parties]
    # A bye is not stored. In an odd field, whoever is a game short has had one, and it counts as a win.
    had_bye = [len(parties) % 2 and count < max(games) for count in games]
    scores = [played.scores.get(party[0], 0) + bye for party, bye in zip(parties, had_bye, strict=True)]
    order = sorted(range(len(parties)), key=lambda i: (-scores[i], -skills[i]))
    places, sizes = {i: place for place, i in enumerate(order)}, Counter(scores)
    dues = [_due_side(party, played) for party in parties]

    def of_pair(i: int, j: int) -> Cost:
        one, other = parties[i], parties[j]
        rematch = min(played.between(one, other), 1) + tonight.between(one, other)
        apart = min(sizes[scores[i]] // 2, _REACH) if scores[i] == scores[j] else 1
        clash = max(dues[i] * dues[j], 0)
        gap = min(abs(scores[i] - scores[j]), _WIDEST_GAP)
        return (rematch, 0, gap**2, clash, (abs(places[i] - places[j]) - apart) ** 2)

    def of_bye(i: int) -> Cost:
        return (0, had_bye[i] * len(order) - places[i], 0, 0, 0)

    return _cheapest(order, of_pair, of_bye)


def _due_side(party: Party, played: Meetings) -> int:
    """Above zero if it is due side b, below if side a, and further from zero the more it is due."""
    last, lead = played.last_side(party[:1]), played.firsts[party[0]]
    return max(-3, min(3, 2 * lead or last))


def _cheapest(
    order: list[int], of_pair: Callable[[int, int], Cost], of_bye: Callable[[int], Cost]
) -> list[Pair]:
    """Everybody in a pair but at most one. The pairs follow `order`, and the bye comes last."""
    import rustworkx  # here, so that no other command waits for it

    count = len(order)
    costs = {
        (x, y): of_pair(order[x], order[y])
        for x in range(count)
        for y in range(x + 1, min(x + 1 + _REACH, count))
    }
    if count % 2:
        costs |= {(x, count): of_bye(order[x]) for x in range(count)}
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(count + count % 2))
    weights = _weights(list(costs.values()), count)
    graph.add_edges_from([(x, y, weight) for (x, y), weight in zip(costs, weights, strict=True)])
    found = rustworkx.max_weight_matching(graph, max_cardinality=True, weight_fn=int)
    pairs = sorted(map(sorted, found), key=lambda pair: (pair[1] == count, pair))
    return [(order[x], None if y == count else order[y]) for x, y in pairs]


def _weights(costs: list[Cost], count: int) -> list[int]:
    """Positive whole numbers, larger for a lower cost, whose sums over a round compare as the costs' do."""
    weights, unit = [1] * len(costs), 1
    for place, column in enumerate(reversed(list(zip(*costs, strict=True)))):
        # Only the last item is finer than the square of half a point.
        scale, worst = 4 if place else _RESOLUTION, max(column)
        gains = [round((worst - cost) * scale) for cost in column]
        weights = [weight + gain * unit for weight, gain in zip(weights, gains, strict=True)]
        unit *= max(gains) * (count + 1) // 2 + 1
    return weights
