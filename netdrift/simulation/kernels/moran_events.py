"""The Moran process event by event: the fastest way while many events change something."""

from typing import Any

import numpy as np

from netdrift.linalg.arrays import Array
from netdrift.simulation.kernels.draws import (
    advance,
    below,
    categorical,
    pick,
    random_bits,
    uniform,
)
from netdrift.simulation.kernels.options import helper, inline
from netdrift.simulation.records import Events, Forces, Rows

U = np.uint64
BATCH = 128


@inline
def _event_at(table: Array, bits: Any) -> tuple[int, int]:
    """bits / 2^64 times the table's length picks a slot, and its fraction picks a side."""
    half, low, slots = U(32), U(0xFFFFFFFF), U(len(table))
    point = (bits >> half) * slots + ((bits & low) * slots >> half)
    slot = point >> half
    side = U((point & low) >= table[slot, 0]) * U(2)
    return table[slot, side + U(1)], table[slot, side + U(2)]


@inline
def draw_event(rng: Array, table: Array) -> tuple[int, int]:
    """The node that loses an individual, and the node of the parent."""
    node, source = _event_at(table, random_bits(rng))
    return int(np.int64(node)), int(np.int64(source))


@inline
def _member(rng: Array, offsets: Array, node: int, single: bool | np.bool_) -> int:
    return node if single else offsets[node] + below(rng, offsets[node + 1] - offsets[node])


@inline
def _copy_alleles(drawn: Array, size: int, alleles: Array) -> tuple[int, int]:
    """Neutral two-type events too few to reach consensus: the mutants gained, and the changes."""
    gained = changed = np.int64(0)
    for k in range(size):
        victim = drawn[k, 0]
        old, new = np.int64(alleles[victim]), np.int64(alleles[drawn[k, 1]])
        alleles[victim] = new
        gained, changed = gained + new - old, changed + (new ^ old)
    return int(gained), int(changed)


@inline
def _events(
    rng: Array,
    count: int,
    events: Events,
    parents: Rows,
    forces: Forces,
    offsets: Array,
    alleles: Array,
    totals: Array,
    drawn: Array,
    simple: np.bool_,
    neutral: np.bool_,
) -> tuple[int, int]:
    table, fitness, fittest = events.table, forces.fitness, forces.fittest
    census, last_row = len(alleles), len(fitness) - 1
    single, mutating = simple or census == len(offsets) - 1, not simple and forces.most_mutable > 0
    selecting, changes, mutants = (
        not neutral and forces.weakest < fittest,
        0,
        totals[len(totals) - 1],
    )
    ran, over = count, False
    for done in range(0, count, BATCH):
        # Drawing events apart from applying them lets their cache misses overlap.
        size = min(BATCH, count - done)
        a, b, c, d = rng[0], rng[1], rng[2], rng[3]
        for k in range(size):
            bits, a, b, c, d = advance(a, b, c, d)
            drawn[k, 0], drawn[k, 1] = _event_at(table, bits)
        rng[0], rng[1], rng[2], rng[3] = a, b, c, d
        if simple and neutral and size < mutants < census - size:
            gained, changed = _copy_alleles(drawn, size, alleles)
            mutants, changes = mutants + gained, changes + changed
            continue
        for k in range(size):
            node, source = int(np.int64(drawn[k, 0])), int(np.int64(drawn[k, 1]))
            victim = U(_member(rng, offsets, node, single))
            old, new = alleles[victim], alleles[U(_member(rng, offsets, source, single))]
            if selecting:
                accepted = uniform(rng) * fittest < fitness[U(min(source, last_row)), new]
                if forces.local:
                    while not accepted:
                        source = pick(rng, parents.starts, parents.keep, parents.choices, node)
                        new = alleles[U(_member(rng, offsets, source, single))]
                        accepted = uniform(rng) * fittest < fitness[U(min(source, last_row)), new]
                elif mutating and not accepted:
                    continue
                else:
                    new = new if accepted else old
            if mutating and uniform(rng) < forces.mutability[new]:
                new = np.uint32(categorical(rng, forces.mutation[new], forces.mutability[new]))
            # Writing even when nothing changes avoids a branch that cannot be predicted.
            alleles[victim] = new
            changes += old != new
            if simple:
                mutants += np.int64(new) - np.int64(old)
                over = mutants == 0 or mutants == census
            else:
                totals[old] -= 1
                totals[new] += 1
                over = totals[new] == census and not mutating
            if over:
                ran = done + k + 1
                break
        if over:
            break
    if simple:
        totals[0], totals[1] = census - mutants, mutants
    return ran, changes


@helper
def run_events(
    rng: Array,
    count: int,
    events: Events,
    parents: Rows,
    forces: Forces,
    offsets: Array,
    alleles: Array,
    totals: Array,
    drawn: Array,
) -> tuple[int, int]:
    """Run until `count` events or consensus. Returns the events run, and the changes made."""
    simple = len(alleles) == len(offsets) - 1 and len(totals) == 2 and forces.most_mutable == 0
    neutral = forces.weakest == forces.fittest
    shared = (rng, count, events, parents, forces, offsets, alleles, totals, drawn)
    # The constants let the compiler make leaner copies of the loop for two-type voter models.
    if simple and neutral:
        return _events(*shared, np.bool_(True), np.bool_(True))
    if simple:
        return _events(*shared, np.bool_(True), np.bool_(False))
    return _events(*shared, np.bool_(False), np.bool_(False))
