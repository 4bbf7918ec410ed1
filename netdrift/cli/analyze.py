"""`netdrift analyze`."""

from typing import TYPE_CHECKING

import netdrift as nd
from netdrift.cli.options import FileOptions, GraphArgument, ModelOptions, OutputOptions

if TYPE_CHECKING:
    import pandas as pd

TABLES = ("node_statistics.csv", "coalescence_times.csv", "pairwise_fst.csv", "site_fst.csv")


def analyze(
    graph: GraphArgument, *, model_options: ModelOptions, file: FileOptions, output: OutputOptions
) -> None:
    """Ancestors, coalescence times, F_ST and N_e, exactly."""
    from netdrift.cli import console, loading, results

    network = loading.load_graph(graph, file)
    inputs = network.graph.get("inputs", [])
    results.check_destinations(output, TABLES, inputs)
    pop = loading.build_population(network, model_options)
    if 3000 < len(pop) < 20_000:
        console.tell(f"Solving for every pair of {len(pop):,} nodes; this can take minutes.")
    result = nd.analyze(pop)
    results.deliver(output, result._rows(), result.to_dict, lambda: _tables(result), inputs)


def _tables(result: "nd.Analysis") -> "dict[str, pd.DataFrame | None]":
    nodes, times = result.conservative.flows.copy(), result.coalescence_times
    nodes.insert(0, "size", result.population.sizes.to_numpy())
    if result.ancestor_distribution is not None:
        nodes["ancestor_share"] = result.ancestor_distribution.to_numpy()
    if times is not None:
        nodes["within_time"] = times.to_numpy().diagonal()
    pairwise, between_sites = result.pairwise_fst, None
    network = result.population._network
    sites = {
        name: k
        for name, node in network.info.get("sites", {}).items()
        if (k := network.find(node)) is not None
    }
    if sites and pairwise is not None:
        rows = list(sites.values())
        between_sites = (
            pairwise.iloc[rows, rows]
            .set_axis(list(sites))
            .set_axis(list(sites), axis=1)
            .rename_axis("site")
        )
    return dict(zip(TABLES, (nodes, times, pairwise, between_sites), strict=True))
