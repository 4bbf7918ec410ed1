"""What sensitivities and fits cost, and whether the fit's intervals are honest."""

import warnings
from functools import partial

import numpy as np

import netdrift as nd
from benchmarks.timing import header, row, side_by_side
from tests.landscapes import TRUTH, landscape, simulated_counts


def cost() -> None:
    """Sensitivities and a fit on 300 nodes, in solves for the coalescence times."""
    truth = TRUTH | {"downstream": 0.3, "distance": -3e-4}
    graph = landscape(15, 20, truth)
    exact = nd.pairwise_fst(nd.structured_coalescent(graph)).iloc[::7, ::7]
    noise = np.random.default_rng(1).normal(0, 0.01, exact.shape)
    fit = partial(
        nd.fit_migration, graph, exact + noise + noise.T, covariates=list(truth)[1:], rng=1
    )
    works = {
        "`edge_sensitivity`, F_ST, its own solve included": lambda: nd.edge_sensitivity(
            nd.structured_coalescent(graph), "fst"
        ),
        "`edge_sensitivity`, N_e, its own solve included": lambda: nd.edge_sensitivity(
            nd.structured_coalescent(graph), "effective_size"
        ),
        "`fit_migration`, three covariates, with errors": fit,
        "The same, with five-fold cross-validation of every model": lambda: fit().cross_validation,
    }
    unit, *times = side_by_side(
        lambda: nd.coalescence_times(nd.structured_coalescent(graph)), *works.values()
    )
    header("Work on a directed 15×20 grid", "Solves")
    for name, time in zip(works, times, strict=True):
        row(name, f"{time / unit:.1f}")


def coverage(datasets: int = 200) -> None:
    """How often 95% intervals hold the truth, on genotypes that msprime simulated."""
    graph, truth = landscape(4, 4), np.array(list(TRUTH.values()))
    covered: dict[str, list] = {"loci": [], "sites": []}
    for seed in range(datasets):
        observed = nd.observed_fst(simulated_counts(graph, 1000, 10, seed), rng=seed)
        for resample, results in covered.items():
            with warnings.catch_warnings(action="ignore"):
                limits = nd.fit_migration(
                    graph, observed, covariates=list(TRUTH)[1:], resample=resample
                ).intervals
            results.append((limits["low"] <= truth) & (truth <= limits["high"]))
    header(f"Resampling, in {datasets} data sets", *TRUTH)
    for resample, results in covered.items():
        row(resample, *(f"{share:.1%}" for share in np.mean(results, axis=0)))
