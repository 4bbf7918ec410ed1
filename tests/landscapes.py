"""A grid with a barrier and a current, and genotypes simulated on it by msprime."""

import msprime
import networkx as nx
import numpy as np
import pandas as pd

import netdrift as nd

TRUTH = {"intercept": -4.0, "barrier": -1.5, "downstream": 0.8}
SIZE = 50


def landscape(rows, columns, truth=TRUTH):
    graph, rng = nd.topologies.stepping_stone(rows, columns).to_directed(), np.random.default_rng(0)
    for u, v, edge in graph.edges(data=True):
        edge["barrier"] = float({u[1], v[1]} == {columns // 2 - 1, columns // 2})
        edge["downstream"] = float(v[0] > u[0])
        edge["distance"] = rng.uniform(500, 3000)
        edge["weight"] = np.exp(sum(value * edge.get(name, 1) for name, value in truth.items()))
    nx.set_node_attributes(graph, SIZE, "size")
    return graph


def simulated_counts(graph, loci, copies, seed):
    """Unlinked SNPs, from about a fifth of `loci` simulated trees."""
    pop, rng = nd.structured_coalescent(graph), np.random.default_rng(seed)
    trees = msprime.sim_ancestry(
        dict.fromkeys(range(len(pop)), copies),
        demography=nd.to_msprime(pop),
        ploidy=1,
        num_replicates=loci,
        random_seed=seed + 1,
        record_provenance=False,
    )
    rows, site = [], np.repeat(np.arange(len(pop)), copies)
    for locus, sequence in enumerate(trees):
        mutated = msprime.sim_mutations(
            sequence,
            rate=0.5 / pop.census,
            discrete_genome=False,
            model=msprime.BinaryMutationModel(),
            random_seed=rng.integers(1, 2**31),
            record_provenance=False,
        )
        genotypes = mutated.genotype_matrix()
        # A locus keeps one of its mutations with a chance in proportion to how many it has, so
        # that long trees weigh what they should and the markers stay independent.
        if rng.random() < len(genotypes) / 25:
            derived = np.bincount(site, genotypes[rng.integers(len(genotypes))])
            rows += [
                (node, locus, allele, n)
                for node, d in zip(pop.nodes, derived, strict=True)
                for allele, n in enumerate((copies - d, d))
            ]
    return pd.DataFrame(rows, columns=["site", "locus", "allele", "count"])
