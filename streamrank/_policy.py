"""Every threshold that chooses between a cheap method and a dear one, or says when work falls due.

None of them changes what is estimated, only how closely and how soon. Read them as `policy.NAME` at the
time of use, so that a test can lower one. Sizes are in matches unless a name says otherwise, and
tolerances are in errors: standard deviations of whatever is being solved for.
"""

import math

# How a league is treated at each size

SOLVE_EACH_BELOW = 2_000
"""A whole solve costs no more here than relaxing a few tracks would, so every result gets one."""

EXACT_BELOW = 10_000
"""Everything takes under a second here. So jobs run inside the write, a correction rebuilds the league,
and every answer is converged, which makes a small league exact and repeatable. Above, changes are
incremental and jobs run in the background."""

REFRESH_EACH_BELOW_LANES = 200
"""A dense factorisation this small is nearly free, so every result also refreshes the uncertainties."""

LOOSE_FROM = 1_000_000
"""Each iteration of a whole solve is dear from here on, so it stops at `LOOSE_TOLERANCE`."""

# When a change is too large to be incremental

REBUILD_AFTER, REBUILD_AFTER_SHARE = 100, 0.05
"""Matches in one change, whichever is more. Past this, building all springs at once is the quicker way."""

SOLVE_WHOLE_SHARE = 0.5
"""Of all springs. If those of the competitors in a change are more, relaxing them is no cheaper."""

# Relaxation: solving the disturbed tracks with all others held still

DISTURBED = 0.04
"""A neighbour whom the force left on them would move by more than this is relaxed next."""

ANCHOR_TIGHTENING = 0.1
"""The factor on that, and on the tolerance, for an anchor, whose lag is added to everybody's."""

RELAXATION_ROUNDS = 12
"""A disturbance that is still spreading after so many rounds is left to a whole solve."""

RELAXATION_SPRINGS, RELAXATION_SPREAD = 30_000, 10
"""The same for one that reaches so many springs, or this multiple of the first round's if that is more.
It bounds the time of a write by the careers in it, whatever the size of the league."""

FELT_STRETCH = 0.05
"""Log-odds. If a recount of experience stretches a spring by more, its other end is relaxed too."""

CLUSTERED, CLUSTERED_WITH_PARTNERS = 0.3, 1.0
"""Neighbour variance as a share of own variance. Above it, a competitor moves with a whole cluster, which
relaxation misses. Partners and contexts add neighbour variance without any cluster, hence the second."""

POOL_SEARCH_ROUNDS, POOL_SEARCH_MATCHES = 40, 30_000
"""How far to look for another path after a match is removed, before leaving the question to a rebuild."""

# Compiled code and threads

COMPILED_FROM, COMPILED_AFTER_CALLS = 20_000, 100
"""Loading the compiled kernels takes most of a second. Work on so many matches at once repays that, and so do
so many writes and forecasts in a league that is not small. One `add` never loads them."""

PARALLEL_ENTRIES, MOST_THREADS = 30_000, 4
"""In a system with so many entries, independent solves each get a core. Each holds several vectors of its
own, so memory grows with the threads."""

THREADED_DENSE_LANES = 2_000
"""From here on a dense factorisation gains from BLAS's threads. Everything else loses by them."""

# When jobs fall due

SOLVE_AFTER, SOLVE_AFTER_SHARE = 150, 0.0025
"""Matches changed since the last whole solve, whichever is more. It keeps the lag under `PROMISED_LAG`."""

PROMISED_LAG = 0.1
"""How far a large league's rating may be from the converged one. `check` holds a league to this."""

SOLVE_AT_LAG = 0.05
"""An estimated lag at which a whole solve is due, early enough to be done before the promise is at stake."""

LAG_OVERESTIMATE = 3.0
"""With pairing springs both sides of a result move with one cluster, so their forces on it mostly cancel,
and the estimated lag is about so many times the true one. It still brings a solve, but no wait for it."""

EFFECT_GROWTH = 1.25
"""Relaxation holds league-wide effects still, so a solve is due whenever one's results grow this much."""

REFRESH_AFTER_SHARE = 0.05
"""Of the matches, of the competitors that changed pool, or of a variance that a change of gauge moves.
Errors go with the root of these, so they stay within a few percent."""

REFRESH_AFTER_IDLE_SHARE = 0.25
"""Of `idle_days`. As time passes competitors fall idle, and errors are relative to the active."""

LEAP_IDLE_SHARE = 0.5
"""Of `idle_days`. After a greater leap of the latest time, errors count as lagging until a refresh."""

SNAPSHOT_AFTER, SNAPSHOT_AFTER_SHARE = 300, 0.01
"""Matches logged since the snapshot, whichever is more. Every new process must apply them again."""

SNAPSHOT_AFTER_EVENTS = 50
"""The same for corrections and other events, which a new process applies one at a time."""

FEWEST_TO_TUNE = 200
"""Games. Fewer say less about the settings than the defaults do."""

RETUNE_GROWTH = ((2_000, 1.15), (10_000, 1.5), (math.inf, 2.0))
"""Under each size, a league is tuned again when it has grown by the factor. Small steps keep a young league's
ratings from jumping, and large ones keep all tunings together to a small multiple of the last."""

RETUNE_SHRINKING = 0.9
"""Of the games that it was tuned on. A league that corrections have left with fewer is tuned again."""

RETUNE_CORRECTED_BELOW, RETUNE_CORRECTED_SHARE, UNUSUAL = 2_000, 0.02, 2.0
"""A few matches can sway the settings of so small a league. It is tuned again after a correction to that
share of those that it was tuned on, or to a value so many times the usual, which is short of wild."""

RETUNE_AGEING, SETTLED_DAYS = 4, 730
"""Periods and drift that suited a young league's short life no longer do when it is so many times as old."""

OVERDUE = 1.5
"""Times the size at which a tuning fell due. A write then waits for it, so that it cannot be starved."""

# Jobs beside other work

LAG_WAIT_SECONDS = 1.0
"""For so long after ratings are known to break `PROMISED_LAG`, a read waits for the solve that mends them."""

CATCH_UP_ROUNDS, CATCH_UP_CHANGES = 6, 2
"""A finished job applies the changes that came meanwhile, until so few are left that it can hold up the
writer for them. The rounds are limited, so that a writer who never pauses cannot keep it from finishing."""

JOB_LOCK_SECONDS = 5.0
"""How long a job waits for another process's write before it gives up until the next change."""

JOB_RETRY_SECONDS = 30.0
"""The pause after a job has failed, as on a full disk, so that it does not take a core for good."""

FORK_WAIT_SECONDS = 10.0
"""How long a fork waits for a job's step. Those that hold a lock are over long before."""

CHUNK_BYTES = 2**20
"""A snapshot is written so much to a transaction, which holds up a result by a few milliseconds at most."""

SAVING_PAUSE_SECONDS = 0.005
"""Between those transactions, so that a writer in another process, who can only poll, gets the lock."""

SPOOL_BYTES = 32 * 2**20
"""A replay reads a pipe to its end before it takes the write lock. Past this, the rows wait on disk."""

COMPARED_NAMES = 20_000
"""New names are checked for misspellings up to this many. With more, near names are everywhere, and indexing
them all would hold up a single result."""

COMPARED_MATCHES = 2_000
"""A new score, weight or time is held against so many earlier ones, to see whether it is wild."""

# Solving

EXACT_TOLERANCE, CLOSE_TOLERANCE, LOOSE_TOLERANCE = 1e-5, 1e-3, 0.03
"""Of a whole solve: where answers must be repeatable, as a rule, and from `LOOSE_FROM` on."""

RELAXATION_TOLERANCE = 0.035
"""Just under `DISTURBED`, since the neighbours are left about that far off anyway."""

STIFF, TIGHTEST = 10.0, 1e-3
"""Springs stiffer than the first can hold nodes far from rest with little force left on them. Tolerances
shrink with the root of the excess, down to the second factor."""

PLAIN_ITERATIONS = 100
"""Conjugate gradients that need more are on a ladder or a chain of clubs, and get a coarse level."""

DENSE_PRECONDITIONER_LANES = 2_500
"""Up to this, that coarse level is the dense inverse, which is cheaper than setting up multigrid."""

BUILD_CHUNK = 200_000
"""Springs are built so many matches at a time, which bounds the memory of a build."""

# Uncertainty

DENSE_OPERATIONS, DENSE_OPERATIONS_WITHOUT_PRIORS = 2e9, 1e11
"""Errors are exact where a dense factorisation costs less, and sampled elsewhere. Without priors more of
an error comes from far away, where sampling is weakest, so exactness is worth more."""

SAMPLING_WORK, FEWEST_SAMPLES, MOST_SAMPLES = 6e6, 8, 512
"""Lanes and springs times samples: about half a second. A larger network gets the fewest samples."""

SAMPLING_MEDIAN_ERROR, SAMPLING_TAIL_ERROR = 0.01, 0.04
"""Sampling stops once error bars are this sure, at the median and at the 99th percentile."""

STYLE_ESTIMATED_GAMES = 30
"""Up to so many games, what a style adds to an error is estimated at each one. Later it changes slowly."""

EXACT_CHANGE_ROWS = 500
"""With more springs at competitors' latest times, the standings' `change` is taken to first order."""

# Tuning, backtests and histories

TUNE_ALL_ENTRIES, TUNING_SAMPLE_ENTRIES = 300_000, 200_000
"""A league with more entries than the first is tuned on a sample of the second, which pins every setting."""

STATS_TUNING_ENTRIES = 1_000_000
"""The worth of a stat is learned from the earliest matches that have it, up to so many entries."""

UNFOLDED_ROWS = 20_000
"""For tuning, weighted rows are split into their games. Past so many more rows, each stands for several."""

PROPAGATE_FROM = 0.02
"""The mean share of a win's length that the win itself decides. Under it, the Laplace approximation's
evidence agrees with that of expectation propagation, and is cheaper."""

LEAST_DOUBT = 0.02
"""A setting that is known to this share of itself adds too little to an error to be worth a solve."""

MET_IN_PASSING = 20
"""With fewer sampled matches each, the opponents in a sample get their priors from the whole league."""

FEW_SAMPLES_FROM_ROWS = 5_000
"""From here on, half as many noise samples estimate the likelihood's slope well enough."""

LARGE_SAMPLE_ROWS = 20_000
"""From here on the evidence is strong, so propagation takes few sweeps and the spread's slope few samples."""

CALIBRATION_ROWS = 8_000
"""The latest results that the forecast slope and the draw band are fitted to: enough for two numbers."""

WALK_STRIDE, WALK_STRIDE_SHARE = 2_000, 0.02
"""Springs between the whole solves of a walk forward, whichever is more. Older ones hardly move."""

EXACT_HISTORY_WORK = 40_000
"""Points times matches. Under this, solving the league afresh for each point of a history is quick."""

# Archives on a cluster

ARCHIVE_BLOCK, ARCHIVE_BLOCK_BYTES = 400_000, 25_000_000
"""Rows of a file are checked so many at a time, or so many bytes, which bounds the memory of reading it."""

PARTITION_BYTES_PER_ENTRY, LARGEST_PARTITION = 500, 40_000_000
"""A thread's memory over the first is the entries in a partition, up to the second. Building one takes about
a third of that memory. Fewer are quicker, as an iteration has two tasks for each pair of partitions."""

SMALLEST_PARTITION = 100
"""Matches."""

STANDINGS_BYTES_PER_COMPETITOR = 300
"""The least that writing the standings takes. Long names take more."""

PAGED_BYTES = 4_000_000
"""From this size on, what a solve only reads of a partition is mapped from a file."""

SAVE_EVERY_ITERATIONS = 20
"""A linear solve saves its vectors this often. It is the most that a lost worker makes Dask do again."""

STACKED_LANES = 2_000_000
"""Noise samples are solved together, up to so many lanes in a partition, so that they share their tasks."""
