"""A barrier, a corridor and a current: coalescence beside resistance distance.

python examples/landscape.py [NETWORK] [--sites POINTS] [--migration M] [--out FIGURE]
"""

import argparse

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from scipy.stats import spearmanr

import netdrift as nd

SIZE, SIDE = 100, 12


def landscapes():
    def grid(weight, directed=False):
        graph = nd.topologies.stepping_stone(SIDE)
        graph = graph.to_directed() if directed else graph
        for u, v, edge in graph.edges(data=True):
            edge["weight"] = weight(u, v)
        return graph

    def crosses(u, v):
        return {u[1], v[1]} == {SIDE // 2 - 1, SIDE // 2}

    return {
        "barrier": grid(lambda u, v: 0.02 if crosses(u, v) else 1),
        "corridor": grid(lambda u, v: 0.02 if crosses(u, v) and u[0] != 2 else 1),
        "current, west to east": grid(
            lambda u, v: {1: 1.6, -1: 0.4, 0: 1}[v[1] - u[1]], directed=True
        ),
    }


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", nargs="?")
    parser.add_argument("--sites")
    parser.add_argument("--migration", type=float, default=0.05)
    parser.add_argument("--out", default="landscape.png")
    options = parser.parse_args(arguments)

    graphs = {"your network": nd.read_graph(options.network)} if options.network else landscapes()
    for graph in graphs.values() if options.sites else ():
        nx.set_node_attributes(graph, nd.read_sites(options.sites)[["x", "y"]].to_dict("index"))
    figure, axes = plt.subplots(
        2, len(graphs), figsize=(4.4 * len(graphs) + 0.6, 7.4), layout="constrained", squeeze=False
    )
    print(f"{'landscape':22} {'F_ST':>6} {'N_e/N':>6}  rank correlation of F_ST with resistance")
    for (name, graph), (top, bottom) in zip(graphs.items(), axes.T, strict=True):
        pop = nd.structured_coalescent(graph, size=SIZE, migration=options.migration)
        resistance, fst = nd.resistance_distances(graph, symmetrize=True), nd.pairwise_fst(pop)
        upper = np.triu_indices(len(graph), 1)
        agreement = spearmanr(resistance.to_numpy()[upper], fst.to_numpy()[upper]).statistic
        print(
            f"{name:22} {nd.fst(pop):6.3f} {nd.effective_size(pop) / pop.census:6.2f}  "
            f"{agreement:.2f}"
        )
        if nd.check_conservative(pop):
            nd.plot.edges(pop, nd.edge_sensitivity(pop, "fst"), ax=top).set_title(name)
        else:
            nd.plot.network(pop, ax=top).set_title(name)
        nd.plot.isolation_by_distance(
            pop, resistance, distance_label="resistance distance", ax=bottom
        )
    figure.savefig(options.out, dpi=110)


if __name__ == "__main__":
    main()
