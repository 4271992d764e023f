"""The formulas of Timár's paper on hierarchical positions, in plain loops. It imports nothing of streamrank.

A result is a tuple (i, j, r, V, count): i beat j by r, with relative variance V, and that happened `count`
times. The network must be connected.
"""

import numpy as np


def pair_sums(results, size):
    """For each pair, the sums of A / v and of A r / v."""
    stiffness, pull = np.zeros((size, size)), np.zeros((size, size))
    for i, j, r, variance, count in results:
        stiffness[i, j] += count / variance
        stiffness[j, i] += count / variance
        pull[i, j] += count * r / variance
        pull[j, i] -= count * r / variance
    return stiffness, pull


def energies(results, h):
    return [count * (h[i] - h[j] - r) ** 2 / variance for i, j, r, variance, count in results]


def noise_level(results, h):
    """c = E / L"""
    return sum(energies(results, h)) / sum(result[4] for result in results)


def fixed_competitor(results, size, u):
    """Positions and uncertainties with h_u held at zero, from the reduced Laplacian M and the vector b."""
    stiffness, pull = pair_sums(results, size)
    rest = [i for i in range(size) if i != u]
    m = np.array([[(i == j) * stiffness[i].sum() - stiffness[i, j] for j in rest] for i in rest])
    b = np.array([-2 * pull[i].sum() for i in rest])
    h, s = np.zeros(size), np.zeros(size)
    h[rest] = -np.linalg.inv(m) @ b / 2
    s[rest] = np.sqrt(noise_level(results, h) * np.diag(np.linalg.inv(m)))
    return h, s


def sum_gauge(results, size):
    """Positions that sum to zero, and their uncertainties, from the paper's dense matrix M tilde.

    The formula gives no uncertainty for the dependent competitor u, so it is applied for two choices of u.
    """
    stiffness, pull = pair_sums(results, size)
    h, s = np.zeros(size), np.zeros(size)
    for u in (0, 1):
        rest = [i for i in range(size) if i != u]
        m = np.zeros((size - 1, size - 1))
        for row, i in enumerate(rest):
            for column, j in enumerate(rest):
                m[row, column] = (i == j) * stiffness[i].sum() - stiffness[i, j]
                m[row, column] += stiffness[i, u] + stiffness[j, u] + stiffness[:, u].sum()
        b = np.array([-2 * (pull[i].sum() + pull[:, u].sum()) for i in rest])
        h[rest] = -np.linalg.inv(m) @ b / 2
        h[u] = -h[rest].sum()
        s[rest] = np.sqrt(noise_level(results, h) * np.diag(np.linalg.inv(m)))
    return h, s


def binomial_springs(wins):
    """The normal approximation to counts of wins: A encounters netting R are a spring of length R / A."""
    springs = []
    for i in range(len(wins)):
        for j in range(i):
            encounters = wins[i][j] + wins[j][i]
            if encounters:
                springs.append((i, j, (wins[i][j] - wins[j][i]) / encounters, 1.0, encounters))
    return springs


def jacobi(results, size, steps):
    """h <- T h + c from h = 0. One step is the first-order estimate: each competitor's mean result."""
    stiffness, pull = pair_sums(results, size)
    h = np.zeros(size)
    for _ in range(steps):
        h = np.array([(stiffness[i] @ h + pull[i].sum()) / stiffness[i].sum() for i in range(size)])
    return h


def directed_first_order(edges, size):
    """Wins less losses, over all edges, for edges given as (winner, loser)."""
    wins = np.array([sum(winner == i for winner, _ in edges) for i in range(size)])
    losses = np.array([sum(loser == i for _, loser in edges) for i in range(size)])
    return (wins - losses) / (wins + losses)
