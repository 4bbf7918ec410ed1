import json

import pandas as pd
import pytest
from pytest import approx


def test_fixation_exact(run):
    result = json.loads(run("fixation", "star:5", "--rule", "invasion", "--s", "0.5", "--json").out)
    assert (
        result["probability"]["value"] == approx(0.4393172352) and result["competition"] == "global"
    )
    assert (
        "1.966666667 sweeps (exact"
        in run("fixation", "star:5", "--initial", "0", "--given", "fixation").out
    )


@pytest.mark.parametrize(
    ("initial", "chance"), [("0.3", 0.3), ("(0,1),(1,1)", 0.5), ("(0, 0)=0.4", 0.1)]
)
def test_forms_of_initial(run, initial, chance):
    assert json.loads(run("fixation", "grid:2x2", "--initial", initial, "--json").out)[
        "probability"
    ]["value"] == approx(chance)


def test_fixation_sampled_is_repeatable(run, tmp_path):
    arguments = ("fixation", "ring:40", "--initial", "distinct", "--quantiles", "--seed", "3")
    text = run(*arguments, "--out", tmp_path).out
    assert text == run(*arguments).out and "±" in text
    assert pd.read_csv(tmp_path / "fixation.csv")["seed"].tolist() == [3] * 4


def test_simulate(run, tmp_path):
    arguments = (
        "simulate",
        "ring:4",
        "--size",
        "30",
        "--migration",
        "0.1",
        "--alleles",
        "3",
        "--times",
        "0,5",
        "--replicates",
        "2",
        "--seed",
        "1",
    )
    result = json.loads(run(*arguments, "--json", "--out", tmp_path).out)
    table = pd.read_csv(tmp_path / "trajectories.csv")
    assert len(table) == 2 * 2 * 4 * 3
    assert result["frequency"]["2"]["mean"] == approx(
        table[table.allele == 2].groupby("time").frequency.mean().tolist()
    )
    assert "seed 1" in run(*arguments).out


def test_bad_input(run):
    assert "not a node" in run("fixation", "star:5", "--initial", "9", code=2).err
    assert "--times" in run("simulate", "star:5", "--times", "soon", code=2).err
