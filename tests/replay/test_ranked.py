"""The closed-loop benchmark of a ranked queue, at a small size."""

import numpy as np
import pytest

from replay.ranked import Ours, open_skill, play, true_skill
from replay.ranked_world import Stat, World, number_of


def test_the_world_s_stat_correlates_with_skill_as_it_says_and_its_lobbies_are_full():
    world = World(0, 2000, Stat())
    lobbies = world.lobbies(np.zeros(2000))
    seated = [number for a, b in lobbies for number in a + b]
    assert len(set(seated)) == len(seated) == 10 * len(lobbies) > 1950
    stats = {number_of(name): x for match in world.play(lobbies) for name, x in match["stats"].items()}
    assert np.corrcoef(world.skills[list(stats)], list(stats.values()))[0, 1] == pytest.approx(0.5, abs=0.05)


def test_with_stats_skill_is_found_far_sooner_and_no_winner_s_shown_rating_falls():
    ours = play(Ours(200), World(0, 200, Stat()), 24)
    peers = [play(peer(200), World(0, 200), 24).correlations[-1] for peer in (true_skill, open_skill)]
    assert ours.correlations[-1] > 0.88 and 0.5 < min(peers) <= max(peers) < 0.8
    assert ours.wins > 2000 and ours.falls == 0 and ours.close[-1] > 0.9
