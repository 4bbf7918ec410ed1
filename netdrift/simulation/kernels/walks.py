"""Coalescing walks from every individual: consensus times in about N log N steps."""

from typing import NamedTuple

import numpy as np

from netdrift.linalg.arrays import Array
from netdrift.simulation.kernels.draws import below, exponential, gamma, pick, start_stream, uniform
from netdrift.simulation.kernels.options import helper, inline, kernel
from netdrift.simulation.kernels.states import draw_counts, to_individuals
from netdrift.simulation.records import CENSORED, FINISHED, Job, Rows, Start

U = np.uint64  # unsigned indices spare the check for negative ones


class Walkers(NamedTuple):
    """Lineages in bands of similar speed, so that drawing one by its rate rarely fails."""

    band_of: Array  # by node
    top_rate: Array  # by band
    band_starts: Array
    filled: Array
    places: Array  # [slot, individual or node]
    occupied: Array  # by individual
    mutant: Array  # by individual


@inline
def _add(walkers: Walkers, individual: int, node: int) -> None:
    band = walkers.band_of[node] if len(walkers.filled) > 1 else 0
    slot = walkers.band_starts[band] + walkers.filled[band]
    walkers.places[slot, 0], walkers.places[slot, 1] = individual, node
    walkers.filled[band] += 1
    walkers.occupied[individual] = True


@inline
def _parent(rng: Array, parents: Rows, offsets: Array, node: int, single: bool) -> tuple[int, int]:
    source = pick(rng, parents.starts, parents.keep, parents.choices, node)
    return (
        source if single else offsets[source] + below(rng, offsets[source + 1] - offsets[source])
    ), source


@helper
def _moran_walk(
    rng: Array,
    stop: Array,
    parents: Rows,
    offsets: Array,
    walkers: Walkers,
    unresolved: Array,
    mutants: int,
    fewest: int,
    horizon: float,
) -> tuple[float, float, bool]:
    count, places, filled = len(walkers.occupied), walkers.places, walkers.filled
    single, tracking = count == len(offsets) - 1, mutants >= 0
    now = mixed = 0.0
    while count > fewest:
        total = 0.0
        for band in range(len(filled)):
            total += filled[band] * walkers.top_rate[band]
        wait = exponential(rng) / total
        if stop[0] or not now + wait <= horizon:
            return now if stop[0] else horizon, mixed, False
        now += wait
        mixed += wait * (1.0 * (0 < mutants < count) if tracking else unresolved[count])
        left, band = uniform(rng) * total, 0
        while band < len(filled) - 1 and left >= filled[band] * walkers.top_rate[band]:
            left -= filled[band] * walkers.top_rate[band]
            band += 1
        point = left / walkers.top_rate[band]
        if not point < filled[band]:
            continue
        slot = walkers.band_starts[band] + int(point)
        individual, node = places[slot, 0], places[slot, 1]
        if (point - int(point)) * walkers.top_rate[band] >= parents.totals[node]:
            continue
        filled[band] -= 1
        last = walkers.band_starts[band] + filled[band]
        places[slot, 0], places[slot, 1] = places[last, 0], places[last, 1]
        walkers.occupied[individual] = False
        parent, source = _parent(rng, parents, offsets, node, single)
        if tracking:
            mutants += (
                walkers.mutant[parent] * (not walkers.occupied[parent]) - walkers.mutant[individual]
            )
        if walkers.occupied[parent]:
            count -= 1
        else:
            _add(walkers, parent, source)
    return now, mixed, True


@helper
def _even_walk(
    rng: Array,
    stop: Array,
    parents: Rows,
    offsets: Array,
    walkers: Walkers,
    unresolved: Array,
    fewest: int,
) -> tuple[float, float, bool]:
    """With all lineages equally fast, steps need counting, not timing.

    Slots vacated by mergers tick on idly for a stage, so one draw gives the whole stage's length.
    """
    count, places, occupied = len(walkers.occupied), walkers.places, walkers.occupied
    single, now, mixed = count == len(offsets) - 1, 0.0, 0.0
    while count > fewest and not stop[0]:
        slots, goal, steps, doubtful = count, max(fewest, count - 1 - count // 32), 0, 0.0
        while count > goal and steps < 2**20:
            slot = U(int(uniform(rng) * slots))
            steps, doubtful = steps + 1, doubtful + unresolved[U(count)]
            if slot >= U(count):
                continue
            occupied[U(places[slot, 0])] = False
            parent, source = _parent(rng, parents, offsets, places[slot, 1], single)
            if occupied[U(parent)]:
                count -= 1
                places[slot, 0], places[slot, 1] = places[count, 0], places[count, 1]
            else:
                places[slot, 0], places[slot, 1], occupied[U(parent)] = parent, source, True
        wait = gamma(rng, float(steps)) / (slots * walkers.top_rate[0])
        now, mixed = now + wait, mixed + wait * doubtful / steps
    return now, mixed, count <= fewest


@helper
def _generation_walk(
    rng: Array,
    stop: Array,
    parents: Rows,
    offsets: Array,
    walkers: Walkers,
    unresolved: Array,
    mutants: int,
    fewest: int,
    horizon: float,
) -> tuple[float, float, bool]:
    count, places = len(walkers.occupied), walkers.places
    single, tracking = count == len(offsets) - 1, mutants >= 0
    now = mixed = 0.0
    while count > fewest:
        if stop[0] or now + 1 > horizon:
            return now, mixed, False
        now += 1
        mixed += 1.0 * (0 < mutants < count) if tracking else unresolved[count]
        for slot in range(count):
            walkers.occupied[places[slot, 0]] = False
        walkers.filled[0] = mutants = 0
        for slot in range(count):
            parent, source = _parent(rng, parents, offsets, places[slot, 1], single)
            if not walkers.occupied[parent]:
                _add(walkers, parent, source)
                mutants += walkers.mutant[parent]
        count = walkers.filled[0]
    return now, mixed, True


@kernel
def walks(
    job: Job,
    first: int,
    end: int,
    start: Start,
    parents: Rows,
    band_of: Array,
    top_rate: Array,
    band_starts: Array,
    discrete: bool,
    unresolved: Array,
    draw: bool,
    horizon: float,
    out: Array,
) -> None:
    """`unresolved[k]` is the chance of no consensus when k ancestors are left.

    If it is empty, the walkers' own starting alleles decide. With `draw`, `out` gets a consensus
    time; otherwise it gets the time spent unresolved, which has the same mean.
    """
    offsets, tracking = start.offsets, len(unresolved) == 0
    nodes, census = len(offsets) - 1, offsets[-1]
    rng, counts = np.empty(4, np.uint64), np.empty((nodes if tracking else 0, 2), np.int64)
    even = not tracking and horizon == np.inf and parents.totals.min() >= top_rate[0] * (1 - 1e-12)
    walkers = Walkers(
        band_of,
        top_rate,
        band_starts,
        np.zeros(len(top_rate), np.int64),
        np.empty((census, 2), np.int32),
        np.empty(census, np.bool_),
        np.zeros(census, np.int8),
    )
    for replicate in range(first, end):
        if job.stop[0]:
            return
        start_stream(rng, job.key, replicate)
        walkers.filled[:] = 0
        for node in range(nodes):
            for individual in range(offsets[node], offsets[node + 1]):
                _add(walkers, individual, node)
        mutants, fewest = -1, 1
        if tracking:
            draw_counts(rng, start, counts)
            to_individuals(counts, walkers.mutant)
            mutants = counts[:, 1].sum()
        elif draw:
            level = uniform(rng)
            while fewest < census and unresolved[fewest + 1] <= level:
                fewest += 1
        if discrete:
            now, mixed, ended = _generation_walk(
                rng, job.stop, parents, offsets, walkers, unresolved, mutants, fewest, horizon
            )
        elif even:
            now, mixed, ended = _even_walk(
                rng, job.stop, parents, offsets, walkers, unresolved, fewest
            )
        else:
            now, mixed, ended = _moran_walk(
                rng, job.stop, parents, offsets, walkers, unresolved, mutants, fewest, horizon
            )
        out[replicate] = now if draw else mixed
        job.status[replicate] = FINISHED if ended else CENSORED
