"""The forward process written out state by state, and a goodness-of-fit test."""

import itertools

import networkx as nx
import numpy as np
from scipy import linalg, stats

import netdrift as nd
from tests.reference import build, random_digraph

SIGNIFICANCE = 1e-4  # a few hundred such tests run, each with a fixed seed


def small_populations():
    graph, demes = random_digraph(5, 7), random_digraph(3, 2)
    return {
        **{rule: nd.voter(graph, rule=rule) for rule in ("voter", "invasion", "link")},
        "moran": build("moran", demes, size=[2, 4, 3]),
        "wright-fisher": build("wright-fisher", demes, size=[2, 4, 3]),
        "speakers": nd.speakers(demes, size=[3, 1, 2], attention=0.2, prestige={1: 3}),
        "stubborn": nd.voter(nx.DiGraph([(0, 1), (1, 2), (2, 1), (2, 3)]), rule="invasion"),
    }


class FullChain:
    """`matrix` is the generator, or for Wright-Fisher the step minus the identity."""

    def __init__(self, pop, fitness, local, mutation=None):
        self.pop, self.sizes = pop, (pop.sizes * pop.ploidy).astype(int).tolist()
        fitness = np.broadcast_to(fitness, (len(pop), np.shape(fitness)[-1]))
        kinds, parents = fitness.shape[1], pop.backward_matrix().toarray()
        mutation = np.eye(kinds) if mutation is None else mutation
        fillings = [
            [c for c in itertools.product(range(n + 1), repeat=kinds) if sum(c) == n]
            for n in self.sizes
        ]
        self.states = np.array(list(itertools.product(*fillings)))
        self.index = {state.tobytes(): k for k, state in enumerate(self.states)}
        self.matrix = np.zeros((len(self.states),) * 2)
        for k, state in enumerate(self.states):
            births = parents @ (state / np.c_[self.sizes] * fitness) @ mutation
            if local:
                births *= np.c_[parents.sum(axis=1) / np.maximum(births.sum(axis=1), 1e-300)]
            if pop.model == "wright-fisher":
                self.matrix[k] = np.prod(
                    [
                        stats.multinomial.pmf(self.states[:, i], n, births[i])
                        for i, n in enumerate(self.sizes)
                    ],
                    axis=0,
                )
            else:
                for node, old, new in itertools.product(
                    range(len(pop)), range(kinds), range(kinds)
                ):
                    if state[node, old]:
                        after = state.copy()
                        after[node, old] -= 1
                        after[node, new] += 1
                        self.matrix[k, self.index[after.tobytes()]] += (
                            state[node, old] * births[node, new]
                        )
        self.matrix -= np.diag(self.matrix.sum(axis=1))
        self.totals = self.states.sum(axis=1)
        self.over = self.totals.max(axis=1) == sum(self.sizes)

    def start(self, initial):
        mutants = self.states[:, :, -1]
        if isinstance(initial, np.ndarray):
            return 1.0 * (self.states == initial).all(axis=(1, 2))
        if initial == "uniform":
            return (mutants.sum(axis=1) == 1) * (mutants @ self.sizes) / sum(self.sizes)
        if isinstance(initial, float):
            return stats.binom.pmf(mutants, self.sizes, initial).prod(axis=1)
        wanted = np.array([initial.get(node, 0) for node in self.pop.nodes]) * self.sizes
        return np.maximum(0, 1 - np.abs(mutants - wanted)).prod(axis=1)

    def law(self, start, time):
        if self.pop.model == "wright-fisher":
            return start @ np.linalg.matrix_power(self.matrix + np.eye(len(start)), int(time))
        return start @ linalg.expm(time * self.matrix)

    def absorption(self, start):
        """The chance of fixation, the time to absorption, and the time given fixation."""
        going, fixed = ~self.over, self.totals[:, -1] == sum(self.sizes)
        visits = np.linalg.inv(-self.matrix[np.ix_(going, going)])
        chance = visits @ self.matrix[np.ix_(going, fixed)].sum(axis=1)
        total = start[going] @ chance + start[fixed].sum()
        return total, start[going] @ visits.sum(axis=1), start[going] @ visits @ chance / total


def fit_p_value(observed, probabilities):
    """Pearson's test, with the rare outcomes pooled."""
    observed = np.asarray(observed, dtype=float)
    expected = np.asarray(probabilities) * observed.sum()
    assert not observed[expected < 1e-9].any(), "an impossible outcome was sampled"
    rare = expected < 10
    observed, expected = (
        np.append(observed[~rare], observed[rare].sum()),
        np.append(expected[~rare], expected[rare].sum()),
    )
    used = expected > 1e-6
    return stats.chi2.sf(np.sum((observed - expected)[used] ** 2 / expected[used]), used.sum() - 1)


def assert_close(estimate, truth):
    assert abs(estimate.value - truth) <= 4 * estimate.stderr + 1e-12, (estimate, truth)
