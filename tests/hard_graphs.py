"""Seeded ill-conditioned populations, small enough for 90-digit arithmetic."""

import networkx as nx
import numpy as np

from tests import reference


def ill_conditioned(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 10))
    shape = rng.choice(["sparse", "modular", "chain", "cycle", "reducible"])
    linked = (rng.random((count, count)) < 0.3) | np.roll(np.eye(count, dtype=bool), 1, axis=1)
    weights = 10.0 ** -rng.uniform(0, rng.choice([1, 6, 14]), (count, count))
    if shape == "modular":
        module = rng.integers(3, size=count)
        linked[:] = True
        weights = np.where(
            module[:, None] == module, 1.0, 10.0 ** -rng.uniform(3, 15)
        ) * rng.uniform(1, rng.choice([1.001, 3]), (count, count))
    elif shape == "chain":
        linked = np.eye(count, k=1, dtype=bool) | np.eye(count, k=-1, dtype=bool)
        weights = np.where(
            np.eye(count, k=1), 1.0, 10.0 ** -rng.uniform(0, 4)
        ) * weights ** rng.integers(2)
    elif shape == "cycle":
        linked = np.roll(np.eye(count, dtype=bool), 1, axis=1)
    elif shape == "reducible":
        linked[:, 0], linked[-1, 0], linked[1, 0] = False, False, rng.random() < 0.5
    weights = weights * linked * ~np.eye(count, dtype=bool)
    if shape in ("sparse", "modular") and rng.random() < 0.5:
        weights = weights + weights.T
    weights *= rng.choice([0.999, 0.3, 1e-3, 1e-9]) / weights.sum(axis=0).max()
    sizes = np.rint(10.0 ** rng.uniform(0, rng.choice([0.01, 1, 7]), count))
    return reference.build(
        reference.CLOCKS[seed % 3],
        nx.from_numpy_array(weights, create_using=nx.DiGraph),
        size=sizes,
    )
