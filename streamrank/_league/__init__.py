"""The public `League`, and the work behind each of its methods.

A result meets the modules in this order: `league`, `intake`, `keeper`, `transactions`, `state`, `changes`,
then the engine, then `cache` and `moment`. Background jobs are in `upkeep`, and their thread in `worker`.
"""

from streamrank._league.league import League

__all__ = ["League"]
