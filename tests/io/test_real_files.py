import networkx as nx
import numpy as np
import pytest
from pytest import approx

import netdrift as nd

pytestmark = pytest.mark.realdata


@pytest.mark.parametrize(
    ("name", "options", "nodes", "edges", "directed", "components"),
    [
        ("social/BKFRAT.DAT", {"layer": "BKFRAB"}, 58, 967, False, 1),
        ("social/BKFRAT.DAT", {"layer": "BKFRAC"}, 58, 3306, True, 1),
        (
            "social/asoiaf-book1-edges.csv",
            {"nodes": "social/asoiaf-book1-nodes.csv"},
            187,
            684,
            False,
            1,
        ),
        ("social/karate.gml", {}, 34, 78, False, 1),
        ("social/LesMiserables.gexf", {}, 77, 254, False, 1),
        ("dialect/Germany.differences.txt", {"nodes": "dialect/Germany.kml"}, 186, 17205, False, 1),
        ("dialect/Germany.kml", {}, 186, 0, False, 186),
        (
            "migration/NY_commuting_flows_2011.csv",
            {"nodes": "migration/NY_counties_2011.geojson"},
            62,
            1954,
            True,
            1,
        ),
        ("migration/13_AdjacencyDirectedWeighted.csv", {}, 10, 35, True, 8),
        ("raster/raster_331464e2628f.asc", {}, 817, 3020, False, 1),
        ("raster/resistance_TestArea1.asc", {}, 167_778, 668_627, False, 1),
        ("raster/cellmap7.tif", {}, 18, 44, False, 1),
        ("marine/reefFlow.csv", {}, 321, 57_753, True, 1),
        ("river/test.streamTree.txt", {}, 632, 631, True, 632),
        (
            "lattice/wolvesadmix_lambcv_edgew.csv",
            {"nodes": "lattice/wolvesadmix_nodepos.csv"},
            1207,
            3458,
            False,
            1,
        ),
        ("demes/stepping_stone_model.yaml", {}, 3, 4, True, 1),
        ("demes/simplify_mix_sym_asym_migrations_01.yaml", {}, 4, 11, True, 1),
    ],
)
def test_counts(data, name, options, nodes, edges, directed, components):
    graph = nd.read_graph(
        data / name,
        **{key: data / value if key == "nodes" else value for key, value in options.items()},
    )
    found = (
        nx.number_strongly_connected_components(graph)
        if directed
        else nx.number_connected_components(graph)
    )
    assert (len(graph), graph.number_of_edges(), graph.is_directed(), found) == (
        nodes,
        edges,
        directed,
        components,
    )


def test_circuitscape(data):
    graph = nd.read_raster(data / "raster/raster_331464e2628f.asc", sites=data / "raster/sites.txt")
    theirs = nd.read_matrix(data / "raster/sgVerify17_resistances.out")
    ours, asked = (
        nd.resistance_distances(graph).loc[theirs.index, theirs.columns],
        theirs.to_numpy() >= 0,
    )
    assert (
        ours.to_numpy()[asked] == approx(theirs.to_numpy()[asked], rel=1e-6)
        and asked.sum() == 11 + 50
    )


def test_dialects_correlate_with_distance(data):
    observed = nd.read_matrix(data / "dialect/Germany.differences.txt")
    km = nd.site_distances(data / "dialect/Germany.kml").loc[observed.index, observed.columns]
    upper = np.triu_indices(186, 1)
    assert np.corrcoef(observed.to_numpy()[upper], km.to_numpy()[upper])[0, 1] == approx(
        0.55, abs=0.005
    )


def test_sites(data):
    assert len(nd.read_sites(data / "genetics/ralu_coords_allpops.csv")) == 30
    assert nd.read_sites(data / "lattice/wolvesadmix_nodepos.csv")["column3"].sum() == 111
    assert (
        nd.read_sites(data / "migration/NY_counties_2011.geojson").loc["36019", "population"]
        == 81716
    )


def test_the_large_raster_from_the_command_line(run, data):
    text = run(
        "analyze",
        data / "raster/resistance_TestArea1.asc",
        "--coarsen",
        16,
        "--sizes",
        1,
        "--migration",
        0.01,
    ).out
    assert "census 167,778" in text and "(asymptotic)" in text
