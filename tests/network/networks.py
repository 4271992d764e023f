"""Random small networks, and their energy written out in plain loops."""

import numpy as np

from streamrank._network.chains import Beliefs, Chain, Dynamics
from streamrank._network.keys import pack
from streamrank._network.network import Network
from streamrank._network.springs import Observations, Springs

PRIOR, DRIFT, FORM, DECAY = 1.3, 0.05, 0.2, 0.7


def dynamics(lanes=1, prior=PRIOR, drift=DRIFT):
    nobody = Beliefs(np.empty(0, np.int64), np.empty(0), np.empty(0))
    return Dynamics(
        np.array([prior]),
        np.array([drift]),
        np.array([FORM * (lanes - 1)]),
        DECAY,
        lanes,
        nobody,
        np.empty((0, 4)),
        prior > 1e9,
    )


def duels(a, b, steps, targets, gain=0.0, first=0):
    count = len(a)
    keys = np.column_stack([pack(a + 1, 0, steps), pack(b + 1, 0, steps)]).ravel()
    observations = Observations(np.asarray(targets, float), np.ones(count), np.full(count, gain))
    return Springs(
        np.full(count, 2), keys, np.tile([1.0, -1.0], count), observations, first + np.arange(count)
    )


def random_duels(seed, owners=6, count=40, periods=8, gain=0.0):
    rng = np.random.default_rng(seed)
    a = rng.integers(0, owners, count)
    b = (a + rng.integers(1, owners, count)) % owners
    targets = rng.integers(0, 2, count) if gain else rng.normal(size=count)
    return duels(a, b, rng.integers(1, periods + 1, count), targets, gain)


def system_of(springs, rules):
    system = Network.of([springs], rules.lanes).system(rules)
    system.linearise(np.zeros(len(system.keys) * rules.lanes))
    system.factorise()
    return system, Chain.of(system.keys, rules)


def dense_prior(keys, lanes):
    """The inverse of the covariance of a random walk and, on the second lane, of a decaying spell."""
    covariance = np.zeros((len(keys) * lanes,) * 2)
    nodes = [divmod(int(key), int(pack(1, 0, 0))) for key in keys]
    for i, (owner, step) in enumerate(nodes):
        start = min(s for o, s in nodes if o == owner)
        for j, (other, other_step) in enumerate(nodes):
            if owner == other:
                covariance[i * lanes, j * lanes] = PRIOR + DRIFT * (min(step, other_step) - start)
                if lanes == 2:
                    covariance[2 * i + 1, 2 * j + 1] = FORM * DECAY ** abs(step - other_step)
    return np.linalg.inv(covariance)


def dense_rows(springs, keys, lanes):
    rows = np.zeros((len(springs.widths), len(keys) * lanes))
    for entry, (key, coefficient) in enumerate(zip(springs.keys, springs.coefficients, strict=True)):
        node = list(keys).index(key)
        rows[entry // 2, node * lanes : (node + 1) * lanes] = coefficient
    return rows
