"""Effective sizes and F_ST of the classical non-ideal populations.

In the island models, `size` counts the gene copies in one deme: twice the individuals for diploids.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from netdrift.errors import InputError
from netdrift.theory._arguments import Values, fraction, positive, real, result, whole


@dataclass(frozen=True)
class HierarchicalFst:
    """Demes against the total, demes against their group, and groups against the total."""

    fst: Values
    fsc: Values
    fct: Values


def two_sex_effective_size(males: Values, females: Values) -> Values:
    """4 Nm Nf / (Nm + Nf) diploid individuals. Blythe and McKane count gene copies: twice this.

    Examples
    --------
    >>> nd.theory.two_sex_effective_size(10, 90)
    36.0
    """
    males, females = positive("males", males), positive("females", females)
    return result(4 * males * females / (males + females))


def selfing_effective_size(individuals: Values, selfing: Values) -> Values:
    """N (2 - S) / 2 diploids, for large N. Blythe and McKane count gene copies: twice this.

    Examples
    --------
    >>> nd.theory.selfing_effective_size(100, 1.0)
    50.0
    """
    return result(positive("individuals", individuals) * (2 - fraction("selfing", selfing)) / 2)


def infinite_island_fst(size: Values, migration: Values) -> Values:
    """Wright's (1 - m)^2 / (N - (N - 1)(1 - m)^2), which is about 1 / (1 + 2 N m).

    It counts copies drawn without replacement just after migration, as Wright-Fisher demes do.

    Examples
    --------
    >>> round(nd.theory.infinite_island_fst(10**6, 1e-6), 5)
    0.33333
    """
    m = fraction("migration", migration)
    return result((1 - m) ** 2 / ((1 - m) ** 2 + real("size", size, 1) * m * (2 - m)))


def finite_island_fst(size: Values, migration: Values, demes: Values) -> Values:
    """1 / (1 + 2 N m (L / (L - 1))^2), exact for the structured coalescent (Slatkin 1991).

    Examples
    --------
    >>> round(nd.theory.finite_island_fst(100, 0.01, 2), 6)
    0.111111
    """
    demes = whole("demes", demes, 2)
    return result(
        1
        / (
            1
            + 2
            * positive("size", size)
            * fraction("migration", migration)
            * (demes / (demes - 1)) ** 2
        )
    )


def hierarchical_island_fst(
    size: Values, within: Values, between: Values, *, demes: Values, groups: Values
) -> HierarchicalFst:
    """F-statistics of `groups` island models of `demes` each, exact for the structured coalescent.

    `within` and `between` are the fractions of a deme that come from its own group's other demes,
    and from other groups. Each statistic is 1 - T(inner level) / T(outer level).

    Examples
    --------
    >>> round(nd.theory.hierarchical_island_fst(100, 0.01, 0.001, demes=5, groups=4).fst, 4)
    0.462
    """
    n, k, between = (
        whole("demes", demes, 1),
        whole("groups", groups, 2),
        positive("between", between),
    )
    same_deme, others = positive("size", size) * n * k, (n - 1) / n
    mixing = fraction("within", within) + between * others
    group_excess = others * k * (n - 1) / (2 * np.where(n > 1, mixing, 1.0))
    total_excess = (k - 1) ** 2 / (2 * k * between)
    total = same_deme + group_excess + total_excess
    return HierarchicalFst(
        result((group_excess + total_excess) / total),
        result(group_excess / (same_deme + group_excess)),
        result(total_excess / total),
    )


def migrants_from_fst(fst: Values, *, ploidy: Values = 1, demes: Values | None = None) -> Values:
    """Individuals arriving per deme and generation: (1 / F_ST - 1) / (2 × ploidy).

    With `demes`, it is multiplied by ((L - 1) / L)^2.

    Warnings
    --------
    This inverts the island model: equal demes, equal migration between all of them, equilibrium,
    and no selection. Real populations break these, and the answer can then be wrong many times
    over. To fit an explicit graph instead, use `netdrift.fit_migration`.

    Examples
    --------
    >>> nd.theory.migrants_from_fst(0.2, ploidy=2)
    1.0
    """
    fst = real("fst", fst, 0, 1, above=True)
    finite = 1.0 if demes is None else (1 - 1 / whole("demes", demes, 2)) ** 2
    return result((1 - fst) / fst / (2 * whole("ploidy", ploidy, 1)) * finite)


def fst_from_frequencies(x: Values, *, weights: Values | None = None) -> Values:
    """The variance of x over demes (the last axis), divided by mean(x) (1 - mean(x)).

    These are population frequencies. For samples, use `netdrift.observed_fst`.

    Examples
    --------
    >>> nd.theory.fst_from_frequencies([0.25, 0.75])
    0.25
    """
    x, weights = np.broadcast_arrays(
        np.atleast_1d(fraction("x", x)), positive("weights", 1 if weights is None else weights)
    )
    mean, rest = np.average(x, -1, weights), np.average(1 - x, -1, weights)
    if np.any(mean * rest == 0):
        raise InputError(
            "The allele is absent or fixed in every deme, so F_ST is undefined. Leave that locus "
            "out."
        )
    return result(np.average((x - mean[..., None]) ** 2, -1, weights) / (mean * rest))
