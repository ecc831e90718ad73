"""A hidden Markov model with Gaussian states, fitted to one track by Baum-Welch."""

import numpy as np

from indexer.analysis.arrays import Array, Matrix
from indexer.analysis.viterbi import viterbi


def log_gaussians(rows: Matrix, means: Matrix, variances: Matrix) -> Matrix:
    """(rows, Gaussians) log densities, less a constant; the covariances are diagonal."""
    squares = rows**2 @ (1 / variances).T - 2 * rows @ (means / variances).T + (means**2 / variances).sum(axis=1)
    return -0.5 * (squares + np.log(variances).sum(axis=1))


def fit_states(rows: Matrix, means: Matrix, *, stay: float = 0.98, rounds: int = 8, stiffness: float = 1.0) -> Array:
    """The state of each row, after learning from the given first `means`. `stiffness` scales the cost of a change."""
    rows, count = rows.astype(float), len(means)
    variances = np.tile(rows.var(axis=0) + 1e-3, (count, 1))
    moves = np.eye(count) * stay + (1 - stay) / count
    for _ in range(rounds):
        evidence = log_gaussians(rows, means, variances)
        chance = np.exp(evidence - evidence.max(axis=1, keepdims=True)) + 1e-30
        forward, backward = chance.copy(), np.ones_like(chance)
        for step in range(1, len(rows)):
            forward[step] *= forward[step - 1] @ moves
            forward[step] /= forward[step].sum()
            backward[-step - 1] = moves @ (chance[-step] * backward[-step])
            backward[-step - 1] /= backward[-step - 1].sum()
        onward = (chance * backward)[1:]
        counts = moves * ((forward[:-1] / (forward[:-1] @ moves * onward).sum(axis=1, keepdims=True)).T @ onward) + 0.01
        moves = counts / counts.sum(axis=1, keepdims=True)
        share = forward * backward / (forward * backward).sum(axis=1, keepdims=True) + 1e-9
        share /= share.sum(axis=0)
        means = share.T @ rows
        variances = share.T @ rows**2 - means**2 + 0.05 * rows.var(axis=0) + 1e-3
    return viterbi(log_gaussians(rows, means, variances), stiffness * np.log(moves))
