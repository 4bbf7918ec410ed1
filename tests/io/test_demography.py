import json

import demes
import msprime
import numpy as np
import pytest
from pytest import approx

import netdrift as nd
from tests.reference import triangle

GROWING = """
time_units: years
generation_time: 25
demes:
  - {name: old, epochs: [{start_size: 100, end_time: 500}, {start_size: 300}]}
  - {name: new, ancestors: [old], start_time: 200, epochs: [{start_size: 50}]}
migrations:
  - {source: old, dest: new, rate: 0.01}
"""


@pytest.mark.parametrize("ploidy", [1, 2])
@pytest.mark.parametrize(
    "route", [nd.to_msprime, lambda pop: msprime.Demography.from_demes(nd.to_demes(pop))]
)
def test_msprime_agrees_on_direction_and_ploidy(ploidy, route):
    pop = nd.structured_coalescent(triangle(), ploidy=ploidy)
    samples = [msprime.SampleSet(2, name, ploidy=1) for name in "abc"]
    runs = msprime.sim_ancestry(
        samples, demography=route(pop), ploidy=pop.ploidy, num_replicates=3000, random_seed=1
    )
    pairs = {(0, 1): "aa", (0, 2): "ab", (3, 4): "bc", (4, 5): "cc"}
    times = np.array(
        [[tree.tmrca(*pair) for pair in pairs] for tree in (run.first() for run in runs)]
    )
    expected = [nd.coalescence_times(pop).loc[u, v] for u, v in pairs.values()]
    assert (np.abs(times.mean(axis=0) - expected) < 4 * times.std(axis=0) / 3000**0.5).all()


def test_round_trip_and_the_command(run, write):
    pop = nd.structured_coalescent(triangle(), ploidy=2)
    path = write(demes.dumps(nd.to_demes(pop)), "model.yaml")
    assert nd.coalescence_times(nd.from_demes(path)).to_numpy() == approx(
        nd.coalescence_times(pop).to_numpy()
    )
    assert json.loads(run("analyze", path, "--json").out)["effective_size"] == approx(
        nd.effective_size(pop)
    )


def test_a_changing_model_is_refused_by_name_unless_frozen(run, write):
    with pytest.raises(nd.ReadError, match="deme 'old' changes in size.*time=0"):
        nd.from_demes(demes.loads(GROWING))
    assert nd.from_demes(demes.loads(GROWING), time=600).sizes.to_dict() == {"old": 100}
    assert nd.from_demes(demes.loads(GROWING), time=0).backward_matrix().toarray().tolist() == [
        [1, 0],
        [0.01, 0.99],
    ]
    assert "--time-slice 0" in run("analyze", write(GROWING), code=2).err
    assert "census 350" in run("analyze", write(GROWING), "--time-slice", 0).out


def test_awkward_names_and_models():
    pop = nd.wright_fisher(nd.topologies.stepping_stone(1, 2), size=5, migration=0.1)
    assert [p.name for p in nd.to_msprime(pop).populations] == ["deme_0_0", "deme_0_1"]
    with pytest.raises(nd.InputError, match="no counterpart"):
        nd.to_demes(nd.voter(triangle()))
