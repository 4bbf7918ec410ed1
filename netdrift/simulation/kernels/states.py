"""Drawing a starting state, and recording a state."""

from netdrift.linalg.arrays import Array
from netdrift.simulation.kernels.draws import below, multinomial, uniform
from netdrift.simulation.kernels.options import helper
from netdrift.simulation.records import ALL_DISTINCT, ONE_MUTANT, Start


@helper
def draw_counts(rng: Array, start: Start, counts: Array) -> None:
    nodes, alleles = counts.shape
    chosen = below(rng, int(start.offsets[nodes])) if start.mode == ONE_MUTANT else -1
    for node in range(nodes):
        first, end = start.offsets[node], start.offsets[node + 1]
        if start.mode == ALL_DISTINCT:
            for allele in range(alleles):
                counts[node, allele] = first <= allele < end
            continue
        if alleles == 2 and start.trials[node] <= 1:
            counts[node, 1] = start.trials[node] * (uniform(rng) < start.chance[node, 1])
            counts[node, 0] = start.trials[node] - counts[node, 1]
        else:
            multinomial(rng, start.trials[node], start.chance[node], counts[node])
        for allele in range(alleles):
            counts[node, allele] += start.base[node, allele]
        if first <= chosen < end:
            counts[node, 0] -= 1
            counts[node, 1] += 1


@helper
def to_individuals(counts: Array, alleles: Array) -> None:
    at = 0
    for node in range(counts.shape[0]):
        if counts.shape[1] == 2 and counts[node, 0] + counts[node, 1] == 1:
            alleles[at] = counts[node, 1]  # the loops below would branch on a coin toss
            at += 1
            continue
        for allele in range(counts.shape[1]):
            for _ in range(counts[node, allele]):
                alleles[at] = allele
                at += 1


@helper
def to_counts(alleles: Array, offsets: Array, counts: Array) -> None:
    for node in range(counts.shape[0]):
        for allele in range(counts.shape[1]):
            counts[node, allele] = 0
        for individual in range(offsets[node], offsets[node + 1]):
            counts[node, alleles[individual]] += 1


@helper
def record_state(amounts: Array, sizes: Array, out: Array) -> None:
    """Write frequencies by node, or their size-weighted mean if `out` has a single row."""
    if len(out) == 0:
        return
    for row in range(out.shape[0]):
        for allele in range(out.shape[1]):
            out[row, allele] = 0.0
    census = 0.0
    for node in range(len(amounts)):
        total = 0.0
        for allele in range(out.shape[1]):
            total += amounts[node, allele]
        weight = sizes[node] if len(out) == 1 else 1.0
        census += weight
        for allele in range(out.shape[1]):
            out[min(node, len(out) - 1), allele] += weight * (amounts[node, allele] / total)
    if len(out) == 1:
        for allele in range(out.shape[1]):
            out[0, allele] /= census


@helper
def sole_allele(amounts: Array) -> int:
    """The only allele left, or -1."""
    found = -1
    for node in range(amounts.shape[0]):
        for allele in range(amounts.shape[1]):
            if amounts[node, allele] > 0 and allele != found:
                if found >= 0:
                    return -1
                found = allele
    return found
