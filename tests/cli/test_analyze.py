import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import netdrift as nd

EDGES = "source,target,weight\na,b,0.1\nb,a,0.02\nb,c,0.05\nc,a,0.01\n"


@pytest.fixture
def triangle(write):
    return write(EDGES, "edges.csv"), "--nodes", write("id,size\na,10\nb,20\nc,40\n", "nodes.csv")


def test_summary(run, triangle):
    text = run("analyze", *triangle).out
    for expected in (
        "Wright-Fisher, haploid",
        "a → b",
        "not conservative",
        "a: 0.666666667",
        "0.14417544",
        "35.52661078",
        "Error bound",
        "both orders",
    ):
        assert expected in text
    assert len(text.splitlines()) <= 24


def test_json_and_tables(run, triangle, tmp_path):
    result = json.loads(run("analyze", *triangle, "--json", "--out", tmp_path / "out").out)
    assert (result["model"], result["nodes"], result["edges"], result["conservative"]) == (
        "wright-fisher",
        3,
        4,
        False,
    )
    assert result["effective_size"] == approx(35.52661078) and result["error_bound"] < 1e-10
    assert pd.read_csv(tmp_path / "out/coalescence_times.csv", index_col=0).loc["b", "c"] == approx(
        48.9525199647
    )
    assert json.loads((tmp_path / "out/summary.json").read_text()) == result


def test_output_never_replaces_an_input(run, write, tmp_path):
    path = write(EDGES, "pairwise_fst.csv")
    assert "is an input" in run("analyze", path, "--out", tmp_path, code=2).err
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == EDGES


def test_largest_component_from_standard_input(run, monkeypatch):
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(f"{EDGES}x,a,1\ny,a,1\n".encode()))
    )
    assert "dropped 2 nodes: 'x', 'y'" in " ".join(
        run("analyze", "-", "--largest-component").out.split()
    )


def test_topology_defaults_to_the_voter_model(run):
    assert json.loads(run("analyze", "star:5", "--json").out)["effective_size"] == approx(
        1.2898979486
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere.csv"], "no file 'nowhere.csv'"),
        (["star:5", "--size", "10"], "--weights-are migrants"),
        (["star:5", "--migration", "0.1"], "no --size"),
        (["star:5", "--size", "n"], "no attributes"),
        (["star:5", "--model", "morna"], "Did you mean 'moran'"),
        (["star:5", "--rows", "target"], "--rows would have no effect"),
    ],
)
def test_bad_input_exits_with_one_message(run, arguments, message):
    out, err = run("analyze", *arguments, "--json", code=2)
    assert not out and message in err and err.count("\n") == 1


def test_exact_work_loads_neither_numba_nor_matplotlib():
    script = (
        "import sys, atexit; atexit.register(lambda: print({'numba', 'matplotlib'} & "
        "set(sys.modules))); from netdrift.cli.main import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "analyze", "star:5"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.endswith("set()\n")


@pytest.mark.realdata
def test_new_york(run, data):
    folder = data / "migration"
    text = run(
        "analyze",
        folder / "NY_commuting_flows_2011.csv",
        "--nodes",
        folder / "NY_populations.csv",
        "--size",
        "population",
        "--weights-are",
        "migrants",
    ).out
    for expected in (
        "10,185,719.11",
        "19,498,514",
        "5.3157236e-05",
        "36103: 0.0810684803",
        "36047 → 36061",
    ):
        assert expected in text


@pytest.mark.realdata
@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="needs extended precision")
def test_new_york_effective_size_by_iterating_the_recursion(data):
    """1 / (1 - lambda) in double precision gives 10,185,719.04, which is off in the ninth digit."""
    sizes = pd.read_csv(data / "migration/NY_populations.csv", index_col=0)["population"]
    flows = pd.read_csv(data / "migration/NY_commuting_flows_2011.csv").query(
        "origin != destination"
    )
    counts = flows.pivot(index="destination", columns="origin", values="flow").loc[
        sizes.index, sizes.index
    ]
    copies = sizes.to_numpy(np.longdouble)
    mu = counts.fillna(0).to_numpy(np.longdouble) / copies[:, None]
    mu += np.diag(1 - mu.sum(axis=1))
    # Any positive start brackets the answer; a good one only makes the bracket close sooner.
    pop = nd.wright_fisher(counts.fillna(0).T, size=sizes, weights_are="migrants")
    different = nd.coalescence_times(pop).to_numpy(np.longdouble)
    for _ in range(4500):
        before, different = (
            different,
            mu @ (different - np.diag(np.diag(different) / copies)) @ mu.T,
        )
    bracket = before / (before - different)
    assert 10_185_719.08 < bracket.min() <= bracket.max() < 10_185_719.14
