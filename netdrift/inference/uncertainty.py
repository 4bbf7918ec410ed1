"""Standard errors by resampling loci or sites, each refitted by one Gauss-Newton step."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netdrift.inference.design import Design
from netdrift.inference.observed import Hudson
from netdrift.inference.optimise import Optimum
from netdrift.linalg.arrays import Array

FEWEST_LOCI = 20
WORST_FIT = 3.0  # residual variance over sampling variance
FLAT = 1e-7


class Spread(NamedTuple):
    covariance: Array  # of the scaled parameters
    flat: Array  # [direction, parameter]: changes that the data cannot see
    freedom: int
    method: str


def _inverse(jacobian: Array, reference: float) -> tuple[Array, Array]:
    left, strength, directions = np.linalg.svd(jacobian, full_matrices=False)
    seen = strength > FLAT * reference
    return directions[seen].T / strength[seen] @ left[:, seen].T, directions[~seen]


def spread(
    design: Design, best: Optimum, hudson: Hudson | None, resample: str, rescale: bool
) -> Spread:
    pairs = design.first, design.second
    fitted = best.predictions[pairs]
    residuals, count = design.values - fitted, len(best.parameters)
    jacobian = (
        np.column_stack([best.jacobian, np.ones_like(fitted), fitted]) if rescale else best.jacobian
    )
    reference = max(float(np.linalg.norm(best.jacobian, 2)), float(np.linalg.norm(design.values)))
    inverse, flat = _inverse(jacobian, reference)
    why = ""
    if hudson is not None and resample != "sites" and hudson.loci > 1:
        changes = (np.nan_to_num(sample[pairs] - design.values) for sample in hudson.bootstrap())
        steps, noise = map(
            np.array,
            zip(
                *((inverse[:count] @ change, np.mean(change**2)) for change in changes), strict=True
            ),
        )
        misfit = np.mean(residuals**2) / (noise.mean() or 1e-300)
        if resample == "loci" or (hudson.loci >= FEWEST_LOCI and misfit <= WORST_FIT):
            covariance = np.atleast_2d(np.cov(steps.T)) * hudson.loci / (hudson.loci - 1)
            return Spread(
                covariance,
                flat[:, :count],
                hudson.loci - 1,
                f"a bootstrap over {hudson.loci:,} loci",
            )
        why = (
            f", as there are only {hudson.loci} loci"
            if hudson.loci < FEWEST_LOCI
            else f", as the misfit is {misfit:.2g} times the sampling variance"
        )

    sites, steps_without = np.unique(pairs), []
    for site in sites:
        keep = (design.first != site) & (design.second != site)
        partial, lost = _inverse(jacobian[keep], reference)
        steps_without.append(partial[:count] @ residuals[keep])
        if (
            len(lost) > len(flat) or keep.sum() < jacobian.shape[1]
        ):  # one site carries a coefficient alone
            flat = np.vstack([flat, lost if len(lost) else np.eye(jacobian.shape[1])])
    centred = np.array(steps_without) - np.mean(steps_without, axis=0)
    return Spread(
        centred.T @ centred * (1 - 1 / len(sites)),
        flat[:, :count],
        len(sites) - 1,
        f"a jackknife over {len(sites)} sites{why}",
    )
