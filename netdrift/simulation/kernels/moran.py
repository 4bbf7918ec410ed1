"""The forward Moran process. It changes method as the share of idle events changes.

Each choice depends only on the past, so the law of the process is untouched.
"""

import numpy as np

from netdrift.linalg.arrays import Array
from netdrift.simulation.kernels.draws import beta, poisson, start_stream
from netdrift.simulation.kernels.moran_events import BATCH, run_events
from netdrift.simulation.kernels.moran_skipping import Discord, rebuild, run_changes
from netdrift.simulation.kernels.options import kernel
from netdrift.simulation.kernels.states import (
    draw_counts,
    record_state,
    sole_allele,
    to_counts,
    to_individuals,
)
from netdrift.simulation.records import (
    CENSORED,
    FINISHED,
    Events,
    Forces,
    Job,
    Links,
    Record,
    Rows,
    Start,
)


@kernel
def moran(
    job: Job,
    first: int,
    end: int,
    start: Start,
    forces: Forces,
    record: Record,
    events: Events,
    parents: Rows,
    links: Links,
    sizes: Array,
    skip_below: float,
) -> None:
    """Events are skipped while fewer than `skip_below` of them change anything."""
    nodes, kinds, census = len(sizes), record.frequencies.shape[3], start.offsets[-1]
    rng, alleles = np.empty(4, np.uint64), np.empty(census, np.uint32)
    counts, totals = np.empty((nodes, kinds), np.int64), np.empty(kinds, np.int64)
    state = Discord(
        counts, sizes, np.zeros(2 * kinds * len(links.rate)), np.zeros(2 * nodes), np.zeros(kinds)
    )
    drawn = np.empty((BATCH, 2), np.uint32)
    rate = events.total * (1.0 if forces.local else forces.fittest)
    batch = min(2**22, 4096 + 8 * (kinds * len(links.rate) + census))

    for replicate in range(first, end):
        if job.stop[0]:
            return
        start_stream(rng, job.key, replicate)
        draw_counts(rng, start, counts)
        commonest = 0
        for allele in range(kinds):
            totals[allele] = 0
            for node in range(nodes):
                totals[allele] += counts[node, allele]
            commonest = max(commonest, totals[allele])
        now, slot, skipping, fresh = 0.0, 0, False, True
        activity = 2 * (1 - commonest / census)
        while slot < len(record.times) and not job.stop[0]:
            until = record.times[slot]
            over = forces.most_mutable == 0 and totals.max() == census
            if over or now >= until or rate == 0:
                if not (skipping or fresh):
                    to_counts(alleles, start.offsets, counts)
                record_state(counts, sizes, record.frequencies[replicate, slot])
                slot += 1
                continue
            wanted = activity < (2 * skip_below if skipping else skip_below)
            if wanted and not skipping:
                if not fresh:
                    to_counts(alleles, start.offsets, counts)
                rebuild(links, state)
            elif not wanted and (skipping or fresh):
                to_individuals(counts, alleles)
            skipping, fresh = wanted, False
            if skipping:
                now = run_changes(
                    rng, now, until, 128, events, parents, links, forces, state, totals, census
                )
                activity = state.node_tree[1] / events.total + forces.most_mutable
            else:
                # Only the number of events in a window matters, not their times.
                reach = min(until, now + batch / rate)
                count = poisson(rng, rate * (reach - now))
                ran, changes = run_events(
                    rng,
                    count,
                    events,
                    parents,
                    forces,
                    start.offsets,
                    alleles,
                    totals,
                    drawn,
                )
                if forces.most_mutable == 0 and totals.max() == census:
                    reach = now + (reach - now) * beta(rng, float(ran), float(count + 1 - ran))
                now, activity = (
                    reach,
                    (changes + activity * (batch - min(ran, batch))) / max(ran, batch),
                )
            job.done[replicate] = now / record.times[-1]
        if not (skipping or fresh):
            to_counts(alleles, start.offsets, counts)
        record.ended[replicate] = now
        record.winner[replicate] = sole_allele(counts) if forces.most_mutable == 0 else -1
        job.status[replicate] = FINISHED if slot == len(record.times) else CENSORED
