"""Rating an archive that is too large for one machine, on Dask.

Springs are partitioned by time and tracks by competitor, so in an iteration each node's value goes to the
springs of its period and comes back as a force. The driver holds only scalars and the tuning sample.

`stages` has the steps in order. Each saves what it makes in a `Store`, and later tasks load from there: that
is the checkpoint, and it is also all that Dask has to repeat for a partition that is lost.
"""

from streamrank._archive.request import fit

__all__ = ["fit"]
