"""Whose variant wins, how soon, and could drift alone level a dialect in a lifetime?

python examples/speakers.py [NETWORK] [--layer NAME] [--out FIGURE]
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx

import netdrift as nd

TOKENS, ATTENTION, LIFETIME = 10, 0.1, 70


def community(graph, prestige=None):
    return nd.speakers(graph, size=TOKENS, attention=ATTENTION, prestige=prestige)


def with_weak_ties(graph):
    """The same network, with ties between its communities a tenth as strong."""
    groups = nx.community.louvain_communities(graph, seed=1)
    group_of = {node: k for k, group in enumerate(groups) for node in group}
    loose = graph.copy()
    for u, v, tie in loose.edges(data=True):
        tie["weight"] /= 10 if group_of[u] != group_of[v] else 1
    return loose


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "network", nargs="?", default=Path(__file__).parents[1] / "graphs/karate.csv"
    )
    parser.add_argument("--layer")
    parser.add_argument("--out", default="speakers.png")
    options = parser.parse_args(arguments)

    graph = nd.read_graph(options.network, layer=options.layer)
    leader = max(graph, key=graph.degree)
    cases = {
        "dense: all talk to all": community(nx.complete_graph(graph)),
        "as observed": community(graph),
        "loose-knit: weak ties": community(with_weak_ties(graph)),
        "one speaker heeded 10×": community(graph, {leader: 10}),
    }
    times = {name: nd.consensus_times(pop, 0.5, rng=1) for name, pop in cases.items()}
    print(f"{'community':24} {f'speaker {leader} wins':>16}  generations to consensus")
    for name, pop in cases.items():
        mean = times[name].mean()
        print(
            f"{name:24} {nd.fixation_probability(pop, [leader]):16.1%}  {mean:.0f} ± "
            f"{mean.stderr:.0f}"
        )

    towns = nd.sweep(
        lambda speakers: community(nd.topologies.scale_free(speakers, rng=1)),
        {"speakers": [30, 100, 300, 1000]},
        statistics=["consensus_time"],
        replicates=100,
        rng=1,
    )
    per_speaker = towns["consensus_time"].iloc[-1] / towns["speakers"].iloc[-1]
    print(
        f"\nFrom all-distinct variants, consensus takes about {per_speaker:.1f} generations per "
        "speaker."
    )
    for speakers in (1000, 100_000):
        hours = LIFETIME * 365.25 * 24 / (per_speaker * speakers)
        print(
            f"To level {speakers:,} speakers in {LIFETIME} years, a token may last {hours:.2g} "
            "hours."
        )

    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(13.5, 4), layout="constrained")
    nd.plot.network(
        cases["one speaker heeded 10×"], label="chance that a speaker's variant wins", ax=left
    ).set_title("Prestige decides who wins")
    nd.plot.consensus_times(times, ax=middle).set(title="How soon", xscale="log")
    nd.plot.scaling(towns, "speakers", "consensus_time", ax=right).set_title(
        "Time grows with the community"
    )
    figure.savefig(options.out, dpi=110)


if __name__ == "__main__":
    main()
