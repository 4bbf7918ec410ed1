"""The samplers beside their peers, on one thread, with compilation excluded."""

import resource
from functools import partial

import networkx as nx
import numba
import numpy as np

import netdrift as nd
from benchmarks.timing import header, row, seconds


def warm(work, repeats=5):
    work()
    return seconds(work, repeats)


def step_seconds(pop, **options):
    """Per event, over a span too short for consensus."""
    sweeps, runs = 50, 400_000 // len(pop)
    work = partial(
        nd.simulate, pop, 0.5, times=[sweeps], per_node=False, replicates=runs, rng=1, **options
    )
    return warm(work) / (sweeps * runs * len(pop))


def samplers() -> None:
    """Forward steps, consensus times and genealogies against SPoNet and msprime."""
    import msprime
    from sponet import CNVM, CNVMParameters

    numba.set_num_threads(1)
    header("Work", "netdrift", "Peer", "Ratio")
    for size in (1000, 10_000):
        graph = nd.topologies.scale_free(size, rng=1)
        pop, peer = (
            nd.voter(graph),
            CNVM(CNVMParameters(num_opinions=2, network=graph, r=1, r_tilde=0)),
        )
        ours, theirs = step_seconds(pop), warm(partial(peer.simulate, 200, t_eval=2)) / (200 * size)
        row(
            f"Voter update, {size:,} nodes",
            f"{ours * 1e9:.1f} ns",
            f"SPoNet {theirs * 1e9:.0f} ns",
            f"{theirs / ours:.0f}×",
        )

    def until_consensus(rng):
        state = rng.integers(2, size=size)
        while state.min() < state.max():
            state = peer.simulate(100, state, t_eval=2, rng=rng)[1][-1]

    theirs = seconds(lambda: [until_consensus(np.random.default_rng(k)) for k in range(30)]) / 30
    ours = warm(partial(nd.consensus_times, pop, 0.5, replicates=30, rng=1)) / 30
    alone = warm(
        partial(nd.consensus_times, pop, 0.5, replicates=1, rng=np.random.default_rng(1)), 101
    )
    row(
        "One consensus time, 10,000 nodes, called alone",
        f"{alone * 1e3:.1f} ms",
        f"SPoNet {theirs:.1f} s",
        f"{theirs / alone:,.0f}×",
    )
    row(
        "The same, each of 30 in one call",
        f"{ours * 1e3:.1f} ms",
        f"SPoNet {theirs:.1f} s",
        f"{theirs / ours:,.0f}×",
    )

    torus = nd.topologies.stepping_stone(30, torus=True)
    demes = nd.structured_coalescent(torus, size=100, migration=0.01)
    model = msprime.Demography.isolated_model([100] * 900)
    model.migration_matrix = nx.to_numpy_array(torus) * 0.01 / 4
    theirs = seconds(
        partial(
            msprime.sim_ancestry,
            dict.fromkeys(range(900), 1),
            demography=model,
            ploidy=1,
            record_provenance=False,
        ),
        3,
    )
    for clock, built in (
        ("continuous", demes),
        ("Wright-Fisher", nd.wright_fisher(torus, size=100, migration=0.01)),
    ):
        ours = warm(partial(nd.sample_genealogy, built, 1, rng=np.random.default_rng(1)), 51)
        row(
            f"One genealogy, 30×30 torus, {clock}",
            f"{ours * 1e3:.1f} ms",
            f"msprime {theirs:.1f} s",
            f"{theirs / ours:,.0f}×",
        )

    for competition in ("global", "local"):
        neutral, ours = step_seconds(pop), step_seconds(pop, s=0.1, competition=competition)
        row(
            f"Update with s = 0.1, {competition}",
            f"{ours * 1e9:.1f} ns",
            f"neutral {neutral * 1e9:.1f} ns",
            f"{ours / neutral:.1f}× the cost",
        )
    for recipe, rule in (("ring:1000", "voter"), ("star:1000", "invasion")):
        sparse = nd.voter(nd.topologies.from_recipe(recipe), rule=rule)
        work = partial(
            nd.consensus_times,
            sparse,
            [1],
            s=-0.2 if "star" in recipe else 0.1,
            replicates=200,
            rng=1,
        )
        ours = warm(work, 3) / (work().times.sum() * 1000)
        row(
            f"Event on `{recipe}` from one mutant",
            f"{ours * 1e9:.2f} ns",
            f"unskipped {neutral * 1e9:.1f} ns",
            f"{neutral / ours:.0f}×",
        )
    numba.set_num_threads(numba.config.NUMBA_NUM_THREADS)


def chain() -> None:
    """The exact chain at 2^20 states, and a consensus time on a million nodes."""
    header("Work", "Seconds", "Peak GB so far", "Certified to")
    graph = nd.topologies.random(20, 5, directed=True, rng=1)
    cases = {
        "Probability, directed random graph": partial(
            nd.fixation_probability, nd.voter(graph), "uniform", s=0.1
        ),
        "Time given fixation, same graph": partial(
            nd.fixation_time, nd.voter(graph), "uniform", s=0.1, given="fixation"
        ),
        "Probability, star, invasion": partial(
            nd.fixation_probability,
            nd.voter(nd.topologies.star(20), rule="invasion"),
            "uniform",
            s=0.1,
        ),
        "Time from distinct, directed random graph": partial(
            nd.fixation_time, nd.voter(graph), "distinct"
        ),
    }
    for name, work in cases.items():
        found = []
        elapsed = seconds(lambda work=work, found=found: found.append(work(method="exact")))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
        row(
            name,
            f"{elapsed:.0f}",
            f"{peak:.2f}",
            f"{found[0].interval[1] / found[0].value - 1:.0e}",
        )
    pop = nd.voter(nd.topologies.scale_free(10**6, rng=1))
    row(
        "30 consensus times, scale-free graph of 1,000,000",
        f"{seconds(partial(nd.fixation_time, pop, 0.5, rng=1)):.0f}",
        "",
        "sampled",
    )


def approximations() -> None:
    """Where the N_e formula, Kimura's formula and the degree moments fail."""
    header(
        "Graph", "Sampled time", "N_e formula", "Degree moments", "Sampled probability", "Kimura"
    )
    for recipe in (
        "complete:400",
        "scale-free:400",
        "star:400",
        "torus:20",
        "ring:400",
        "barbell:400",
    ):
        graph = nd.topologies.from_recipe(recipe)
        pop, degrees = nd.voter(graph), np.array([d for _, d in graph.degree])
        time = nd.fixation_time(pop, 0.5, replicates=4000, rng=1)
        moments = len(graph) * degrees.mean() ** 2 / np.mean(degrees**2) * np.log(2)
        chance = nd.fixation_probability(
            pop, "uniform", s=0.1, replicates=20_000 if "barbell" not in recipe else 2000, rng=1
        )
        row(
            f"`{recipe}`",
            f"{time:.4g} ± {time.stderr:.2g}",
            f"{nd.fixation_time(pop, 0.5, method='approximate'):.4g}",
            f"{moments:.4g}",
            f"{chance:.4f} ± {chance.stderr:.4f}",
            f"{nd.fixation_probability(pop, 'uniform', s=0.1, method='approximate'):.4f}",
        )
