"""How N_e and the time to consensus grow with size, on six topologies under three rules.

python examples/topologies.py [NETWORK] [--sizes 36 64 ...] [--out FIGURE]
"""

import argparse
import math

import matplotlib.pyplot as plt
import numpy as np

import netdrift as nd

RULES = ["voter", "invasion", "link"]
SHAPES = {
    "complete": nd.topologies.island,
    "ring": nd.topologies.ring,
    "lattice": lambda n: nd.topologies.stepping_stone(math.isqrt(n), torus=True),
    "small-world": lambda n: nd.topologies.small_world(n, rng=1),
    "scale-free": lambda n: nd.topologies.scale_free(n, rng=1),
    "star": nd.topologies.star,
}
MEASURES = ["effective_size", "consensus_time"]


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", nargs="?")
    parser.add_argument("--sizes", nargs="+", type=int, default=[36, 64, 144, 256, 576])
    parser.add_argument("--out", default="topologies.png")
    options = parser.parse_args(arguments)

    settings = {"statistics": MEASURES, "replicates": 300, "rng": 1}
    table = nd.sweep(
        lambda rule, shape, n: nd.voter(SHAPES[shape](n), rule=rule),
        {"rule": RULES, "shape": SHAPES, "n": options.sizes},
        **settings,
    )
    exponents = table.groupby(["shape", "rule"], sort=False).apply(
        lambda part: np.polyfit(np.log(part["nodes"]), np.log(part["effective_size"]), 1)[0]
    )
    print("The exponent of N_e against the number of nodes")
    print(exponents.unstack().loc[list(SHAPES), RULES].round(2))

    figure, axes = plt.subplots(2, 3, figsize=(13.5, 8), layout="constrained", sharey="row")
    for column, rule in zip(axes.T, RULES, strict=True):
        for ax, measure in zip(column, MEASURES, strict=True):
            nd.plot.scaling(table[table["rule"] == rule], y=measure, by="shape", ax=ax).set_title(
                rule
            )
    if options.network:
        graph = nd.read_graph(options.network)
        own = nd.compare({rule: nd.voter(graph, rule=rule) for rule in RULES}, **settings)
        print("\nYour network, drawn as a black cross", own[MEASURES].round(1), sep="\n")
        for ax, value in zip(axes.flat, own[MEASURES].T.to_numpy().flat, strict=True):
            ax.plot(len(graph), value, "kx", ms=10, mew=2)
    figure.savefig(options.out, dpi=110)


if __name__ == "__main__":
    main()
