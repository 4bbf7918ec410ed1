"""The law of a finite Markov chain through time, by sums of non-negative terms only."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse, special

from netdrift.errors import TooLargeError
from netdrift.linalg.arrays import Array
from netdrift.linalg.dense import flush

MOST_TO_SQUARE = 6000
MOST_WORK = 3e11


def poisson_weights(mean: float, *, deep: bool = False) -> Array:
    """The law up to a tail of 1e-20 or, if `deep`, of 1e-290."""
    counts = np.arange(int(mean + (37 * np.sqrt(mean) + 220 if deep else 10 * np.sqrt(mean) + 30)))
    weights = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
    return weights / weights.sum()


def binomial_table(trials: int, chance: Array, complement: Array) -> Array:
    """Rows of binomial probabilities. The complement is given, since 1 - chance could cancel."""
    k = np.arange(trials + 1)
    log_ways = (
        special.gammaln(trials + 1) - special.gammaln(k + 1) - special.gammaln(trials - k + 1)
    )
    table = np.exp(
        log_ways
        + special.xlogy(k, chance[:, None])
        + special.xlogy(trials - k, complement[:, None])
    )
    return table / table.sum(axis=1, keepdims=True)


def after_steps(step: Any, start: Array, count: float, *, poisson: bool = False) -> Array:
    """start @ step^count for a stochastic `step`; with `poisson`, for a Poisson number of steps."""
    size = step.shape[0]
    stepping = count * (2e4 + 3 * (step.nnz if sparse.issparse(step) else size**2 / 5))
    squaring = size**3 / 10 * np.log2(count + 2) if size <= MOST_TO_SQUARE else np.inf
    if min(stepping, squaring) > MOST_WORK:
        raise TooLargeError(
            f"{count:.3g} steps of a chain of {size:,} states is too much work. Use the diffusion "
            "limit."
        )
    if stepping <= squaring or count < 64:
        return _stepped(step, start, count, poisson)
    power = step.toarray() if sparse.issparse(step) else step.copy()
    remaining = round(count)
    if poisson:
        remaining = 2 ** int(np.log2(count))
        power = _stepped(step, np.eye(size), count / remaining, True)
    while remaining:
        if remaining % 2:
            start = start @ power
        if remaining := remaining // 2:
            power = flush(power @ power)
            power /= power.sum(axis=1, keepdims=True)
    return start


def _stepped(step: Any, law: Array, count: float, poisson: bool) -> Array:
    backward, law = step.T.tocsr() if sparse.issparse(step) else step.T, law.T
    if not poisson:
        for _ in range(round(count)):
            law = backward @ law
        return law.T
    total = np.zeros_like(law)
    for weight in poisson_weights(count):
        if weight > 1e-300:
            total += weight * law
        law = backward @ law
    return total.T


def birth_death(up: Array, down: Array, diagonal: Array | float) -> sparse.csr_array:
    """The tridiagonal matrix whose rows sum to `diagonal`."""
    return sparse.diags_array(
        [down[1:], diagonal - up - down, up[:-1]], offsets=[-1, 0, 1], format="csr"
    )


def birth_death_law(up: Array, down: Array, start: Array, time: float) -> Array:
    """The law at `time` of a birth-death process with these rates, by uniformisation."""
    speed = float(np.max(up + down)) * (1 + 1e-12)
    return (
        after_steps(birth_death(up / speed, down / speed, 1.0), start, speed * time, poisson=True)
        if speed
        else start
    )
