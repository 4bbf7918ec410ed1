"""Tabulated values and closed forms."""

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import netdrift as nd
from tests.reference import build, random_digraph, triangle

BIG, SMALL = (10, 20, 40), (2, 3, 4)


@pytest.mark.parametrize(
    ("clock", "sizes", "options", "expected"),
    [
        (
            "wright-fisher",
            BIG,
            {},
            (0.6666666667, 20.7257745711, 30.3419699531, 48.9525199647, 0.1441754449, 35.52661078),
        ),
        (
            "wright-fisher",
            BIG,
            {"weights_are": "migrants"},
            (
                0.4166666667,
                31.2204213636,
                244.1510014241,
                698.2055325796,
                0.8015682219,
                595.17001918,
            ),
        ),
        (
            "wright-fisher",
            BIG,
            {"weights_are": "dispersal"},
            (0.2348993289, 56.9728967792, 73.0370496025, 91.7163969329, 0.1683349887, 81.35898329),
        ),
        (
            "wright-fisher",
            BIG,
            {"weights_are": "share", "migration": 0.1},
            (0.4285714286, 34.2799567958, 41.0122953952, 47.6482029490, 0.0749883221, 41.76992926),
        ),
        (
            "structured-coalescent",
            BIG,
            {},
            (0.6666666667, 20.6795962165, 32.0658135283, 50.7543120579, 0.1529854186, 36.50426721),
        ),
        (
            "moran",
            SMALL,
            {"weights_are": "rate"},
            (
                0.5405405405,
                173.6542923434,
                117.5870069606,
                181.0440835267,
                -0.0360257275,
                3.30855701,
            ),
        ),
        (
            "moran",
            SMALL,
            {},
            (0.6666666667, 1.8926488100, 10.7370332967, 24.8725110411, 0.7202085083, 19.77703194),
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:With weights_are='rate'")
def test_directed_triangle(clock, sizes, options, expected):
    pop = build(clock, triangle(sizes), **options)
    times = nd.coalescence_times(pop)
    found = (
        nd.ancestor_distribution(pop)["a"],
        times.loc["a", "a"],
        times.loc["a", "b"],
        times.loc["b", "c"],
        nd.fst(pop),
    )
    assert found == approx(expected[:5], abs=1e-10)
    assert nd.effective_size(pop) == approx(expected[5], abs=1e-8)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("voter", (0.5, 1.1, 1.6, 1.2898979486)),
        ("invasion", (1 / 17, 5.6, 7.6, 7.3832945734)),
        ("link", (0.2, 2.0, 2.8, 2.5489125293)),
    ],
)
def test_star(rule, expected):
    pop = nd.voter(nx.star_graph(4), rule=rule)
    times = nd.coalescence_times(pop)
    assert (
        nd.ancestor_distribution(pop)[0],
        times.loc[0, 1],
        times.loc[1, 2],
        nd.effective_size(pop),
    ) == approx(expected, abs=1e-10)
    assert not np.diag(times).any()


def test_karate_club():
    assert nd.effective_size(nd.voter(nx.karate_club_graph(), weight=None)) == approx(
        13.8414422716, abs=1e-10
    )


def test_finite_island():
    count, size, m = 7, 50, 0.004
    pop = nd.structured_coalescent(nd.topologies.island(count), size=size, migration=m)
    assert nd.fst(pop) == approx(1 / (1 + 2 * size * m * (count / (count - 1)) ** 2), rel=1e-12)


@pytest.mark.parametrize("count", [9, 300])
def test_ring(count):
    pop = nd.structured_coalescent(nd.topologies.ring(count), size=20, migration=0.1)
    steps = np.arange(count)
    assert nd.coalescence_times(pop).loc[0].to_numpy() == approx(
        20 * count + steps * (count - steps) / 0.2, rel=1e-10
    )


def test_voter_on_a_ring_decays_as_its_longest_wave():
    assert nd.effective_size(nd.voter(nx.cycle_graph(40))) == approx(
        1 / (2 - 2 * np.cos(np.pi / 40)), rel=1e-10
    )


def test_strobeck_holds_for_the_mean_but_not_for_each_deme():
    pop = nd.structured_coalescent(nx.path_graph(3), size=100, migration=0.004 / 3)
    assert np.diag(nd.coalescence_times(pop)) == approx([261.5, 376.9, 261.5], abs=0.06)
    cycle = nd.wright_fisher(
        nx.cycle_graph(4, nx.DiGraph), size=[10, 20, 30, 70], weights_are="migrants"
    )
    assert nd.check_conservative(cycle)
    assert np.diag(nd.coalescence_times(cycle)) @ cycle.sizes / 130 == approx(130, rel=1e-12)
    assert nd.ancestor_distribution(cycle).to_numpy() == approx(cycle.sizes.to_numpy() / 130)


def test_effective_size_is_census_over_one_minus_asymptotic_fst():
    pop = nd.wright_fisher(
        nx.cycle_graph(4, nx.DiGraph), size=[10, 20, 30, 70], weights_are="migrants"
    )
    different = 1 - nd.identity_probabilities(pop, time=1200).to_numpy()
    w = pop.sizes.to_numpy() / 130
    asymptotic_fst = 1 - w @ np.diag(different) / (w @ different @ w)
    assert nd.effective_size(pop) == approx(130 / (1 - asymptotic_fst), rel=1e-9)


@pytest.mark.parametrize("clock", ["wright-fisher", "structured-coalescent", "moran"])
def test_strong_migration_size_is_the_limit_of_large_demes(clock):
    pop = build(clock, random_digraph(5, 3, sizes=(10**7, 10**8)))
    assert nd.effective_size(pop, kind="strong-migration") == approx(
        nd.effective_size(pop), rel=1e-5
    )
    assert nd.effective_size(pop, kind="coalescent") == approx(nd.effective_size(pop), rel=1e-5)
    assert nd.effective_size(pop, kind="variance") == approx(
        nd.effective_size(pop, kind="strong-migration")
    )


def test_variance_size_against_binomial_sampling():
    pop, x = nd.wright_fisher(triangle()), np.array([0.9, 0.2, 0.5])
    pi, sizes = nd.ancestor_distribution(pop).to_numpy(), np.array([10, 20, 40])
    after = (
        np.random.default_rng(0).binomial(sizes, pop.backward_matrix() @ x, (400_000, 3))
        / sizes
        @ pi
    )
    assert nd.effective_size(pop, kind="variance", frequencies=x) == approx(
        pi @ x * (1 - pi @ x) / after.var(), rel=0.01
    )


def test_variance_size_on_the_moran_clock_counts_each_event():
    pop, x = nd.voter(nx.star_graph(2)), [1, 0, 1]
    # The hub (pi = 1/2) flips at rate 1/2, and leaf 1 (pi = 1/4) at rate 1.
    assert nd.effective_size(pop, kind="variance", frequencies=x) == approx(
        0.75 * 0.25 / (0.5 / 4 + 1 / 16)
    )


def test_pairwise_kinds_and_weighting():
    pop = nd.wright_fisher(triangle())
    t = nd.coalescence_times(pop)
    within, between = (t.loc["a", "a"] + t.loc["c", "c"]) / 2, t.loc["a", "c"]
    expected = {
        "hudson": 1 - within / between,
        "nei": (between - within) / (between + within),
        "linearized": (between - within) / within,
    }
    for kind, value in expected.items():
        table = nd.pairwise_fst(pop, kind=kind)
        assert table.loc["a", "c"] == table.loc["c", "a"] == approx(value)
        assert not np.diag(table).any()
    assert nd.fst(pop, weighting="equal") == approx(1 - np.diag(t).mean() / t.to_numpy().mean())
