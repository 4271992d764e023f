"""Who plays whom on a club night, in a tournament or from a game's queue.

`rounds` is the way in. `meetings` has what has been played, `matching` pairs one round, `courts` forms teams,
and `schedules` has the fixed plans of a round robin and a knockout. `lobbies` pairs a queue, with `packing`
and `exchanges`.
"""
