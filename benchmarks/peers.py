"""All pairwise coalescence times, beside the peers on PyPI, up to the size each manages."""

import logging
from functools import partial

import numpy as np

import netdrift as nd
from benchmarks.solver import GRAPHS, population
from benchmarks.timing import header, row, seconds

PATIENCE = 15  # seconds; a peer stops growing after a run this long
SIZES = (4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 160, 256, 400)


def by_moments(pop):
    """Equilibrium heterozygosities, which are proportional to the times."""
    import moments.LD

    rates, sizes = pop.backward_matrix().toarray(), pop.sizes.to_numpy()
    np.fill_diagonal(rates, 0)
    (heterozygosity,) = moments.LD.Numerics.steady_state(list(sizes), rates, theta=1)
    return heterozygosity[1]


def by_phasegen(pop):
    """One pair only: PhaseGen builds its chain for each starting pair."""
    import phasegen

    logging.getLogger("phasegen").setLevel(logging.ERROR)
    names, rates = [f"d{k:04}" for k in range(len(pop))], pop.backward_matrix().tocoo()
    moves = {
        (names[i], names[j]): rate
        for i, j, rate in zip(*rates.coords, rates.data, strict=True)
        if i != j
    }
    demography = phasegen.Demography(
        pop_sizes=dict(zip(names, pop.sizes, strict=True)), migration_rates=moves
    )
    return phasegen.Coalescent(
        n={name: int(k < 2) for k, name in enumerate(names)}, demography=demography
    ).tree_height.mean


def by_msprime(pop):
    """Every pair, to about 3%, from 1,000 trees."""
    import msprime

    samples = dict.fromkeys(range(len(pop)), 2)
    trees = msprime.sim_ancestry(
        samples,
        demography=nd.to_msprime(pop),
        ploidy=1,
        num_replicates=1000,
        random_seed=1,
        record_provenance=False,
    )
    return np.mean([tree.divergence_matrix(mode="branch")[0, 2] / 2 for tree in trees])


def peers() -> None:
    """Coalescence times on a directed random graph, against moments, PhaseGen and msprime."""
    header("Peer", "L", "Peer's time", "netdrift's", "Ratio", "Relative difference in one T")
    for name, peer in (
        ("moments", by_moments),
        ("PhaseGen, one pair", by_phasegen),
        ("msprime, 1,000 trees", by_msprime),
    ):
        for size in SIZES:
            graph, found = GRAPHS["directed random"](size), []
            theirs = seconds(
                lambda graph=graph, found=found, peer=peer: found.append(
                    peer(population(graph, "continuous"))
                )
            )
            if theirs > PATIENCE and size > SIZES[0]:
                break
        ours = seconds(
            partial(lambda graph: nd.coalescence_times(population(graph, "continuous")), graph), 9
        )
        truth = nd.coalescence_times(population(graph, "continuous")).iloc[0, 1]
        row(
            name,
            size,
            f"{theirs:.0f} s",
            f"{1e3 * ours:.0f} ms",
            f"{theirs / ours:,.0f}×",
            f"{abs(found[0] / truth - 1):.0e}",
        )
