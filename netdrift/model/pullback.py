"""The chain rule through the builders: from a lineage's rates back to weights and sizes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netdrift.linalg.arrays import Array, entry_rows, ratio, row_sums
from netdrift.model.population import Population


class Gradient(NamedTuple):
    """Derivatives of one statistic, each with the other quantities held fixed."""

    hops: Array  # [v, u]: by the rate at which a lineage moves from v to u
    turnover: Array  # by each node's total replacement rate, on the Moran clock
    log_size: Array
    log_generation: float = 0.0


def pull_back(pop: Population, gradient: Gradient) -> tuple[Array, Array]:
    """By the log of each stored weight, in the order of the weight matrix, and of each size."""
    weights, size, count = pop._network.weights, pop._size, len(pop)
    sources, targets, w = entry_rows(weights), weights.indices, weights.data
    between = sources != targets
    reading = pop._options.get("weights_are") or pop._options.get("rule") or "speakers"
    rate = np.asarray(pop.backward_matrix()[targets, sources]).ravel() if len(w) else w
    slope = gradient.hops[targets, sources] * between
    if reading in ("rate", "voter", "invasion", "link", "speakers"):
        slope = slope + gradient.turnover[targets]
    # `direct` is what each weight would do if nothing were normalised.
    direct = rate * slope
    if pop._heed is not None:
        own = (1 - pop._heed[sources]) * gradient.turnover[targets]
        direct = w * size.sum() / w.sum() / size[targets] * (pop._heed[sources] * slope + own)
    by_target, total = np.bincount(targets, direct, count), direct.sum()
    by_size, share = gradient.log_size.copy(), size / size.sum()

    if reading in ("fraction", "migrants"):
        by_size -= by_target * (reading == "migrants")
        if "migration" not in pop._options or not total:
            return direct, by_size
        immigrants = size[targets] * rate * between
        immigrants /= immigrants.sum()
        by_size += total * (
            share - np.bincount(targets, immigrants, count) * (reading == "fraction")
        )
        return direct - total * immigrants, by_size
    if reading == "share":
        return direct - ratio(by_target, row_sums(pop._hops))[targets] * rate * between, by_size
    if reading == "dispersal":
        by_weight = direct - by_target[targets] * rate
        by_size += np.bincount(sources, by_weight, count)
        if between.all():  # retention is whatever does not leave, so it falls as a weight rises
            settlers = size * (1 - row_sums(weights)) + size @ weights
            by_weight += (by_target * size / settlers)[sources] * w
            by_size -= by_target * pop._local
        return by_weight, by_size
    if reading == "rate":
        return (
            direct - gradient.log_generation * w / w.sum(),
            by_size - by_target + gradient.log_generation * share,
        )
    if reading == "voter":
        return direct - by_target[targets] * rate, by_size
    if reading == "invasion":
        return direct - np.bincount(sources, direct, count)[sources] * rate, by_size
    return direct - total * w / w.sum(), by_size - by_target + total * share
