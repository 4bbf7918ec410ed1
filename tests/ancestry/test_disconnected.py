import json

import networkx as nx
import numpy as np
import pytest
from pytest import approx
from scipy import sparse

import netdrift as nd
from tests import reference
from tests.reference import CLOCKS, build


def two_springs():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        [
            ("a", "pool", 0.1),
            ("b", "pool", 0.3),
            ("pool", "sea", 0.2),
            ("sea", "pool", 0.1),
            ("a", "creek", 0.5),
        ]
    )
    return graph


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("size", [1, 3, 200])
def test_one_closed_class_with_a_tail(clock, size):
    graph = reference.random_digraph(4, 0)
    graph.add_weighted_edges_from([(0, 4, 0.02), (4, 5, 0.3), (5, 4, 0.2), (5, 6, 0.1)])
    pop = build(clock, graph, size=size)
    assert not nd.ancestor_distribution(pop).loc[[4, 5, 6]].any()
    assert nd.coalescence_times(pop).to_numpy() == approx(reference.times(pop), rel=1e-10)
    assert nd.effective_size(pop) == approx(reference.effective_size(pop), rel=1e-9)


@pytest.mark.parametrize("clock", CLOCKS)
def test_several_closed_classes(clock):
    pop = build(clock, two_springs(), size=10)
    times = nd.coalescence_times(pop)
    finite = {(u, v) for u in times for v in times if np.isfinite(times.loc[u, v])}
    assert finite == {("a", "a"), ("a", "creek"), ("creek", "a"), ("creek", "creek"), ("b", "b")}
    part = build(clock, two_springs().subgraph(["a", "creek"]), size=10)
    assert times.loc["a", "creek"] == approx(reference.times(part)[0, 1])
    for function in (nd.ancestor_distribution, nd.fst, nd.effective_size, nd.pairwise_fst):
        with pytest.raises(nd.NotConnectedError, match=r"\{'a'\}; \{'b'\}.*largest_component"):
            function(pop)
    result = nd.analyze(pop)
    assert {part.nodes: part.descendant_share for part in result.closed_classes} == approx(
        {("a",): 0.5, ("b",): 0.5}
    )
    assert result.fst is None and "50.0% of the population descends" in repr(result)
    json.dumps(result.to_dict(), allow_nan=False)
    states, matrix = reference.pair_generator(pop)
    z = 1 / 0.99**2 - 1 if clock == "wright-fisher" else 0.02
    expected = np.linalg.solve(matrix + z * np.eye(len(states)), matrix.sum(axis=1))
    assert nd.identity_probabilities(pop, mutation_rate=0.01).to_numpy() == approx(
        reference.unpack(pop, states, expected), abs=1e-11
    )


def test_descendant_shares_follow_size():
    pop = nd.wright_fisher(two_springs(), size={"a": 1, "b": 2, "pool": 40, "sea": 50, "creek": 7})
    assert [part.descendant_share for part in nd.analyze(pop).closed_classes] == approx(
        [0.02 + 0.675, 0.08 + 0.225]
    )


@pytest.mark.parametrize(
    ("clock", "time"), [("wright-fisher", 30), ("structured-coalescent", 30), ("moran", 15)]
)
def test_one_node(clock, time):
    result = nd.analyze(build(clock, nx.empty_graph(1), size=30))
    assert (result.within_time, result.effective_size, result.fst) == approx((time, time, 0))
    assert result.conservative and not result.omitted


def test_one_individual():
    result = nd.analyze(nd.voter(nx.empty_graph(1)))
    assert result.within_time == 0 and "no diversity" in result.omitted["effective_size"]
    assert nd.analyze(nd.wright_fisher(nx.empty_graph(1), size=1)).within_time == 1


def test_a_stubborn_voter_is_everyones_ancestor():
    pop = nd.voter(nx.path_graph(4, nx.DiGraph))
    assert nd.coalescence_times(pop).to_numpy() == approx(reference.times(pop))
    assert nd.effective_size(pop) == approx(1)


@pytest.mark.parametrize("count", [4, 300])
def test_periodic_generations(count):
    pop = nd.wright_fisher(nx.cycle_graph(count), size=5, migration=1)
    times = nd.coalescence_times(pop).to_numpy()
    in_step = np.add.outer(np.arange(count), np.arange(count)) % 2 == 0
    assert np.array_equal(np.isfinite(times), in_step)
    assert np.diag(times) == approx(5 * count / 2, rel=1e-9)
    with pytest.raises(nd.NotConnectedError, match="period 2"):
        nd.effective_size(pop)
    assert nd.analyze(pop).ancestor_distribution.to_numpy() == approx(1 / count)


def test_lineages_forced_to_merge_before_their_class_is_decided():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        [("a", "gate", 0.5), ("b", "gate", 0.5), ("gate", "x", 1), ("gate", "y", 1)]
    )
    times = nd.coalescence_times(nd.wright_fisher(graph, size=1))
    assert times.loc["x", "y"] == approx(1) and np.isinf(times.loc["x", "gate"])


def test_a_node_whose_individuals_are_never_replaced():
    with pytest.warns(nd.NetdriftWarning, match="no self-loops"):
        pop = nd.moran(nx.path_graph(2, nx.DiGraph), size=3)
    assert np.isinf(nd.coalescence_times(pop).to_numpy()).all()
    with pytest.raises(nd.NotConnectedError, match="never replaced"):
        nd.fst(pop)


def test_a_million_nodes_stay_sparse():
    pop = nd.voter(sparse.diags_array([np.ones(10**6 - 1)] * 2, offsets=[1, -1]))
    with pytest.raises(nd.TooLargeError, match="TB.*strong-migration"):
        nd.coalescence_times(pop)
    result = nd.analyze(pop)
    assert result.ancestor_distribution[5] == approx(1 / (10**6 - 1))
    assert result.strong_migration_size == approx(5e5, rel=1e-5)
    assert set(result.omitted) == {
        "coalescence_times",
        "fst",
        "effective_size",
    } and "Left out" in repr(result)
