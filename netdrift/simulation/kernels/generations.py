"""Wright-Fisher generations, and the diffusion as their limit.

A diffusion step moves the frequencies along the drift, then resamples them from as many virtual
copies as gives the right variance. It cannot leave the simplex, and alleles can be lost.
"""

import math

import numpy as np

from netdrift.linalg.arrays import Array
from netdrift.simulation.kernels.draws import multinomial, start_stream, uniform
from netdrift.simulation.kernels.options import helper, kernel
from netdrift.simulation.kernels.states import draw_counts, record_state, sole_allele
from netdrift.simulation.records import CENSORED, DRAWN, FINISHED, Forces, Job, Record, Start


@helper
def mutate(forces: Forces, parents: Array, out: Array) -> None:
    for allele in range(len(out)):
        out[allele] = parents[allele] * (1 - forces.mutability[allele])
    if forces.most_mutable > 0:
        for parent in range(len(out)):
            for allele in range(len(out)):
                out[allele] += parents[parent] * forces.mutation[parent, allele]


@helper
def _virtual_copies(rng: Array, variance: float) -> int:
    """A whole number n, rounded at random so that 1 / n has this mean."""
    fewer = max(1, int(min(1 / variance, 1e15)))
    return fewer + int(uniform(rng) / (fewer * (fewer + 1.0)) < 1 / fewer - variance)


@kernel
def generations(
    job: Job,
    first: int,
    end: int,
    start: Start,
    forces: Forces,
    record: Record,
    starts: Array,
    columns: Array,
    rates: Array,
    sizes: Array,
    drift: Array,
    step: float,
) -> None:
    """With `step` 0, exact generations. Otherwise the diffusion with variance drift x (1 - x)."""
    nodes, kinds, last_row = len(sizes), record.frequencies.shape[3], len(forces.fitness) - 1
    rng, counts = np.empty(4, np.uint64), np.empty((nodes, kinds), np.int64)
    x, fit = np.empty((nodes, kinds)), np.empty((nodes, kinds))
    parents, offspring = np.empty(kinds), np.empty(kinds)
    for replicate in range(first, end):
        if job.stop[0]:
            return
        start_stream(rng, job.key, replicate)
        draw_counts(rng, start, counts)
        for node in range(nodes):
            size = start.offsets[node + 1] - start.offsets[node]
            for allele in range(kinds):
                expected = (
                    start.base[node, allele] + start.trials[node] * start.chance[node, allele]
                    if step > 0 and start.mode == DRAWN
                    else counts[node, allele]
                )
                x[node, allele] = expected / size
        now, slot, winner = 0.0, 0, -1
        while slot < len(record.times) and not job.stop[0]:
            winner = sole_allele(x) if forces.most_mutable == 0 else -1
            if winner >= 0 or now >= record.times[slot]:
                record_state(x, sizes, record.frequencies[replicate, slot])
                slot += 1
                continue
            reach = min(record.times[slot], now + (step or 1.0))
            for node in range(nodes):
                for allele in range(kinds):
                    fit[node, allele] = (
                        x[node, allele] * forces.fitness[min(node, last_row), allele]
                    )
            for node in range(nodes):
                turnover = births = 0.0
                parents[:] = 0.0
                for k in range(starts[node], starts[node + 1]):
                    turnover += rates[k]
                    for allele in range(kinds):
                        parents[allele] += rates[k] * fit[columns[k], allele]
                        births += rates[k] * fit[columns[k], allele]
                if births == 0:
                    continue
                mutate(forces, parents, offspring)
                copies = int(sizes[node])
                if step > 0:
                    renewed = (reach - now) * (turnover if forces.local else births)
                    for allele in range(kinds):
                        offspring[allele] = max(
                            0.0,
                            x[node, allele]
                            + renewed * (offspring[allele] / births - x[node, allele]),
                        )
                    copies = _virtual_copies(rng, -math.expm1(-drift[node] * (reach - now)))
                multinomial(rng, copies, offspring, counts[node])
                for allele in range(kinds):
                    x[node, allele] = counts[node, allele] / copies
            now = reach
            job.done[replicate] = now / record.times[-1]
        record.ended[replicate], record.winner[replicate] = now, winner
        job.status[replicate] = FINISHED if slot == len(record.times) else CENSORED
