"""Who plays whom on a club night or in a tournament.

`rounds` is the way in. `meetings` has what has been played, `matching` pairs one round, `courts` forms teams,
and `schedules` has the fixed plans of a round robin and a knockout.
"""
