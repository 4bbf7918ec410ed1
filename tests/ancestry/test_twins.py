"""The fast solver against the slow twin, and properties that must hold on any graph."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.linalg import expm

import netdrift as nd
from tests import reference
from tests.reference import CLOCKS, build, random_digraph

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("count", [2, 5, 16])
@pytest.mark.parametrize("directed", [True, False])
def test_times_ancestors_and_size(clock, count, directed):
    graph = random_digraph(count, count, sizes=(1, 6))
    pop = build(clock, graph if directed else graph.to_undirected(), migration=0.1)
    assert nd.coalescence_times(pop).to_numpy() == approx(reference.times(pop), rel=1e-11)
    assert nd.ancestor_distribution(pop).to_numpy() == approx(reference.stationary(pop), rel=1e-13)
    assert nd.effective_size(pop) == approx(reference.effective_size(pop), rel=1e-10)


def test_kronecker_form_with_ploidy():
    pop = nd.wright_fisher(random_digraph(9, 1), ploidy=2)
    assert nd.coalescence_times(pop).to_numpy() == approx(reference.kronecker_times(pop), rel=1e-11)
    assert nd.effective_size(pop) == approx(reference.effective_size(pop), rel=1e-10)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("bridge", [1e-3, 3e-6])
def test_nearly_coincident_slow_modes(clock, directed, bridge):
    rng = np.random.default_rng(4)
    module = np.arange(16) // 4
    weights = np.where(module[:, None] == module, 0.1, bridge) * rng.uniform(1, 1.001, (16, 16))
    pop = build(clock, weights if directed else (weights + weights.T) / 2, size=2)
    assert reference.Precise(pop).effective_size_is_within(nd.effective_size(pop), 1e-9)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    ("rate", "time"),
    [(0.01, None), (None, 0), (None, 7), (0.02, 30), (None, 20_000), (1e-5, 50_000)],
)
def test_identity(clock, rate, time):
    pop = build(
        clock, random_digraph(6, 2, sizes=(1, 4)), migration=0.2 if (time or 0) < 100 else 1e-4
    )
    states, matrix = reference.pair_generator(pop)
    one, u = np.eye(len(states)), rate or 0.0
    if clock == "wright-fisher":
        step = (1 - u) ** 2 * (one - matrix)
        expected = np.linalg.solve(one - step, (1 - u) ** 2 * matrix.sum(axis=1))
        remaining = 0 * one if time is None else np.linalg.matrix_power(step, time)
    else:
        expected = np.linalg.solve(matrix + 2 * u * one, matrix.sum(axis=1))
        remaining = 0 * one if time is None else expm(-time * (matrix + 2 * u * one))
    found = nd.identity_probabilities(pop, mutation_rate=rate, time=time)
    assert found.to_numpy() == approx(
        reference.unpack(pop, states, expected - remaining @ expected, 1.0), abs=1e-9
    )


@settings(max_examples=25)
@given(seeds, st.sampled_from(CLOCKS))
def test_relabelling(seed, clock):
    graph = random_digraph(6, seed)
    labels = dict(
        zip(
            np.random.default_rng(seed).permutation(6).tolist(),
            [(0, 1), "x", 2.5, 7, frozenset("a"), ("q",)],
            strict=True,
        )
    )
    shuffled = nx.DiGraph()
    shuffled.add_nodes_from((labels[k], graph.nodes[k]) for k in labels)
    shuffled.add_edges_from((labels[u], labels[v], data) for u, v, data in graph.edges(data=True))
    times = nd.coalescence_times(build(clock, shuffled))
    assert list(times.index) == list(times.columns) == list(labels.values())
    assert times.to_numpy() == approx(
        nd.coalescence_times(build(clock, graph)).loc[list(labels), list(labels)].to_numpy(),
        rel=1e-11,
    )


@settings(max_examples=25)
@given(seeds, st.floats(-9, 9))
def test_rescaling_time(seed, power):
    graph = random_digraph(5, seed)
    rates, sizes = nx.to_numpy_array(graph) + np.eye(5), dict(graph.nodes(data="size"))
    plain, scaled = nd.moran(rates, size=sizes), nd.moran(rates * 10**power, size=sizes)
    assert nd.coalescence_times(scaled).to_numpy() * 10**power == approx(
        nd.coalescence_times(plain).to_numpy(), rel=1e-11
    )
    assert nd.effective_size(scaled) == approx(nd.effective_size(plain), rel=1e-10)


@settings(max_examples=25)
@given(seeds, st.sampled_from(CLOCKS))
def test_sum_rule(seed, clock):
    pop = build(clock, random_digraph(7, seed, sizes=(2, 50)))
    losses = np.diag(nd.coalescence_times(pop)) / pop.sizes * (2 if clock == "moran" else 1)
    assert nd.ancestor_distribution(pop) ** 2 @ losses == approx(1, rel=1e-11)


@pytest.mark.parametrize("clock", CLOCKS)
def test_ancestors_live_upstream(clock):
    pop = build(
        clock, nx.DiGraph([("spring", "lake", {"weight": 0.1})]), size={"spring": 5, "lake": 500}
    )
    assert nd.ancestor_distribution(pop).to_dict() == {"spring": 1.0, "lake": 0.0}
    assert nd.check_conservative(pop).flows.loc["lake"].to_dict() == {
        "inflow": 50,
        "outflow": 0,
        "net": 50,
    }
