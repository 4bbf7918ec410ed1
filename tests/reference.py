"""Slow, obvious twins of the fast code. They share nothing with it but `backward_matrix`."""

import decimal
import itertools

import mpmath
import networkx as nx
import numpy as np

import netdrift as nd

CLOCKS = ["wright-fisher", "structured-coalescent", "moran"]


def build(clock, graph, **options):
    builder = {
        "wright-fisher": nd.wright_fisher,
        "structured-coalescent": nd.structured_coalescent,
        "moran": nd.moran,
    }[clock]
    return builder(graph, **{"weights_are": "fraction", **options})


def triangle(sizes=(10, 20, 40)):
    graph = nx.DiGraph()
    graph.add_nodes_from((node, {"size": size}) for node, size in zip("abc", sizes, strict=True))
    graph.add_weighted_edges_from(
        [("a", "b", 0.1), ("b", "a", 0.02), ("b", "c", 0.05), ("c", "a", 0.01)]
    )
    return graph


def random_digraph(count, seed, sizes=(1, 30), density=0.3):
    """Strongly connected, with unequal weights and sizes, and inflows below 1."""
    rng = np.random.default_rng(seed)
    linked = (rng.random((count, count)) < density) | np.roll(np.eye(count, dtype=bool), 1, axis=1)
    weights = linked * rng.uniform(0.1, 1, (count, count)) * ~np.eye(count, dtype=bool)
    graph = nx.from_numpy_array(0.6 * weights / weights.sum(axis=0).max(), create_using=nx.DiGraph)
    nx.set_node_attributes(
        graph, dict(enumerate(rng.integers(sizes[0], sizes[1] + 1, count).tolist())), "size"
    )
    return graph


def pair_generator(pop, number=float):
    """Minus the generator (or I minus the step) of two distinct lineages."""
    count = len(pop)
    parents = [[number(value) for value in row] for row in pop.backward_matrix().toarray().tolist()]
    copies = [number(value) for value in (pop.sizes * pop.ploidy).tolist()]
    moran = pop.model in ("moran", "voter", "speakers")
    if pop.model == "wright-fisher":
        for i, row in enumerate(parents):
            row[i] = 1 - sum(value for j, value in enumerate(row) if j != i)
    states = [
        (i, j)
        for i in range(count)
        for j in range(i, count)
        if not (moran and i == j and copies[i] == 1)
    ]
    where = {state: k for k, state in enumerate(states)}
    matrix = np.full((len(states),) * 2, number(0))

    def move(row, k, m, rate, may_merge):
        matrix[row, row] += rate
        if (state := (min(k, m), max(k, m))) in where:
            matrix[row, where[state]] -= (
                rate * (1 - 1 / copies[k]) if k == m and may_merge else rate
            )

    for row, (i, j) in enumerate(states):
        if pop.model == "wright-fisher":
            for k, m in itertools.product(range(count), repeat=2):
                if parents[i][k] and parents[j][m]:
                    move(row, k, m, parents[i][k] * parents[j][m], True)
            continue
        for (mover, other), k in itertools.product([(i, j), (j, i)], range(count)):
            if parents[mover][k] and (moran or k != mover):
                move(row, k, other, parents[mover][k], moran)
        if i == j and not moran:
            matrix[row, row] += 1 / copies[i]
    return states, matrix


def unpack(pop, states, values, fill=0.0):
    result = np.full((len(pop),) * 2, fill)
    for (i, j), value in zip(states, values, strict=True):
        result[i, j] = result[j, i] = float(value)
    return result


def times(pop):
    states, matrix = pair_generator(pop)
    return unpack(pop, states, np.linalg.solve(matrix, np.ones(len(states))))


def kronecker_times(pop):
    """The Wright-Fisher equations exactly as Blythe and McKane write them."""
    mu, count = pop.backward_matrix().toarray(), len(pop)
    kept = 1 - np.diag(1 / (pop.sizes.to_numpy() * pop.ploidy)).ravel()
    return np.linalg.solve(np.eye(count**2) - np.kron(mu, mu) * kept, np.ones(count**2)).reshape(
        count, count
    )


def effective_size(pop):
    rate = np.linalg.eigvals(pair_generator(pop)[1]).real.min()
    return 1 / (rate * pop.generation_time * pop.ploidy)


def stationary(pop):
    with mpmath.workdps(120):
        generator = mpmath.matrix(pop.backward_matrix().toarray().T.tolist())
        for i in range(len(pop)):
            generator[i, i] = -sum(generator[j, i] for j in range(len(pop)) if j != i)
        generator[0, :] = mpmath.ones(1, len(pop))
        return np.array([float(v) for v in mpmath.lu_solve(generator, mpmath.eye(len(pop))[:, 0])])


def _eliminate(matrix, rhs):
    """Gaussian elimination on Decimals. None if a pivot shows that this is no M-matrix."""
    work = np.column_stack([matrix, rhs])
    for k in range(len(rhs)):
        if work[k, k] <= 0:
            return None
        rows = k + 1 + np.flatnonzero(work[k + 1 :, k])
        work[rows, k:] -= np.outer(work[rows, k] / work[k, k], work[k, k:])
    for k in reversed(range(len(rhs))):
        work[k, -1] = (work[k, -1] - work[k, k + 1 : -1] @ work[k + 1 :, -1]) / work[k, k]
    return work[:, -1]


class Precise:
    """The pair chain in 90-digit arithmetic."""

    def __init__(self, pop):
        self.pop, self.context = pop, decimal.Context(prec=90)
        with decimal.localcontext(self.context):
            self.states, self.matrix = pair_generator(pop, decimal.Decimal)
        self.ones = np.full(len(self.states), decimal.Decimal(1))

    def times(self):
        with decimal.localcontext(self.context):
            return unpack(self.pop, self.states, _eliminate(self.matrix, self.ones))

    def effective_size_is_within(self, size, relative):
        """M - r is a regular M-matrix exactly when r is below the decay rate."""
        with decimal.localcontext(self.context):
            rate = 1 / decimal.Decimal(size * self.pop.generation_time * self.pop.ploidy)
            below, above = (
                _eliminate(
                    self.matrix
                    - np.diag(self.ones * rate * (1 + sign * decimal.Decimal(relative))),
                    self.ones,
                )
                for sign in (-1, 1)
            )
        return below is not None and above is None
