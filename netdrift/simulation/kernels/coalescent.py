"""One genealogy of a sample. Tree nodes are numbered with the samples first, then by age."""

import math
from typing import NamedTuple

import numpy as np

from netdrift.linalg.arrays import Array
from netdrift.simulation.kernels.draws import (
    below,
    exponential,
    pick,
    pick_leaf,
    set_leaf,
    start_stream,
    uniform,
)
from netdrift.simulation.kernels.options import helper, inline, kernel
from netdrift.simulation.records import CENSORED, FINISHED, Job, Rows


class Tree(NamedTuple):
    parent: Array
    time: Array
    place: Array
    used: Array  # the tree nodes so far, and the time reached


class Shelves(NamedTuple):
    """The lineages in each deme, in stretches of one pool that double as they fill."""

    first: Array
    held: Array
    room: Array
    end: Array


@kernel
def _shelves(nodes: int) -> Shelves:
    return Shelves(
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
        np.zeros(1, np.int64),
    )


@kernel
def _make_room(shelves: Shelves, pool: Array, node: int) -> Array:
    room, end = max(2, 2 * shelves.room[node]), shelves.end[0]
    if end + room > len(pool):
        pool = np.concatenate((pool, np.empty(len(pool) + room, np.int64)))
    for k in range(shelves.held[node]):
        pool[end + k] = pool[shelves.first[node] + k]
    shelves.first[node], shelves.room[node], shelves.end[0] = end, room, end + room
    return pool


@inline
def _put(shelves: Shelves, pool: Array, node: int, item: int) -> None:
    pool[shelves.first[node] + shelves.held[node]] = item
    shelves.held[node] += 1


@helper
def _merge(tree: Tree, a: int, b: int, now: float, node: int) -> int:
    ancestor = int(tree.used[0])
    tree.used[0] += 1
    tree.parent[a] = tree.parent[b] = ancestor
    tree.time[ancestor], tree.place[ancestor] = now, node
    return ancestor


@kernel
def continuous(
    job: Job,
    first: int,
    end: int,
    tree: Tree,
    hops: Rows,
    pair_rate: Array,
    landing: Array,
    horizon: float,
) -> None:
    """Ordered pairs merge at `pair_rate`; an arrival hits each resident with chance `landing`."""
    nodes, samples = len(pair_rate), int(tree.used[0])
    rng, rates = np.empty(4, np.uint64), np.zeros(2 * nodes)
    start_stream(rng, job.key, first)
    shelves, pool = _shelves(nodes), np.empty(4 * samples, np.int64)
    left, placed, now = samples, 0, 0.0
    while left > 1:
        if placed < samples:
            lineage, target, hit = placed, tree.place[placed], np.inf
            placed += 1
        else:
            wait = exponential(rng) / rates[1]
            if job.stop[0] or not now + wait <= horizon:
                now = now if job.stop[0] else horizon
                break
            now += wait
            node = pick_leaf(rng, rates, 0, nodes)
            others = shelves.held[node] - 1
            slot = shelves.first[node] + below(rng, others + 1)
            lineage, pool[slot] = pool[slot], pool[shelves.first[node] + others]
            shelves.held[node] = others
            set_leaf(
                rates, 0, nodes, node, others * (hops.totals[node] + (others - 1) * pair_rate[node])
            )
            if (
                others
                and uniform(rng) * (hops.totals[node] + others * pair_rate[node])
                >= hops.totals[node]
            ):
                target, hit = node, float(below(rng, others))
            else:
                target = pick(rng, hops.starts, hops.keep, hops.choices, node)
                hit = uniform(rng) / landing[target] if landing[target] > 0 else np.inf
        count = shelves.held[target]
        if hit < count:
            slot = shelves.first[target] + int(hit)
            pool[slot] = _merge(tree, lineage, pool[slot], now, target)
            left -= 1
            job.done[first] = math.log(samples / left) / math.log(samples)
            continue
        if count == shelves.room[target]:
            pool = _make_room(shelves, pool, target)
        _put(shelves, pool, target, lineage)
        set_leaf(
            rates, 0, nodes, target, (count + 1) * (hops.totals[target] + count * pair_rate[target])
        )
    tree.used[1] = now
    job.status[first] = FINISHED if left == 1 else CENSORED


@inline
def _next_move(rng: Array, now: float, leaving: float) -> float:
    return now + 1 + np.floor(exponential(rng) / leaving) if leaving > 0 else np.inf


@helper
def _hazards(place: Array, left: int, copies: Array, count: Array, hazard: Array) -> float:
    """Each lineage's -log chance of missing the parents of those before it, and their sum."""
    total = 0.0
    for k in range(left):
        earlier = count[place[k]]
        hazard[k] = -math.log1p(-min(1 - 1e-16, earlier / copies[place[k]])) if earlier else 0.0
        count[place[k]] += 1
        total += hazard[k]
    for k in range(left):
        count[place[k]] = 0
    return total


@kernel
def discrete(
    job: Job,
    first: int,
    end: int,
    tree: Tree,
    hops: Rows,
    copies: Array,
    leaving: Array,
    horizon: float,
) -> None:
    """Wright-Fisher generations, skipping those in which no lineage moves or merges.

    `leaving` is -log(the chance of staying).
    """
    samples = left = int(tree.used[0])
    rng, shelves, pool = (
        np.empty(4, np.uint64),
        _shelves(len(copies)),
        np.empty(4 * samples, np.int64),
    )
    start_stream(rng, job.key, first)
    lineage, place, due, hazard = (
        np.arange(samples),
        tree.place[:samples].copy(),
        np.empty(samples),
        np.empty(samples),
    )
    for k in range(samples):
        due[k] = _next_move(rng, 0.0, leaving[place[k]])
    present, shared = np.zeros(len(copies), np.int64), np.empty(samples, np.int64)
    for node in place:
        present[node] += 1
    count, now, move, crowded = shelves.held, 0.0, due.min(), True
    while left > 1 and not job.stop[0]:
        forced = -1
        if crowded and now + 1 < move:
            # In a generation with no move, `forced` is the first lineage to share a parent.
            total = _hazards(place, left, copies, count, hazard)
            quiet = np.floor(exponential(rng) / total) if total > 0 else np.inf
            if now + quiet + 1 < move:
                move, spent = now + quiet + 1, -math.log1p(uniform(rng) * math.expm1(-total))
                for k in range(left):
                    if hazard[k] > 0 and spent >= 0:
                        forced, spent = k, spent - hazard[k]
        if not move <= horizon or move == np.inf:
            now = horizon
            break
        now, move = move, np.inf
        for k in range(left):
            if due[k] == now:
                present[place[k]] -= 1
                place[k] = pick(rng, hops.starts, hops.keep, hops.choices, place[k])
                present[place[k]] += 1
                crowded = crowded or present[place[k]] > 1
                due[k] = _next_move(rng, now, leaving[place[k]])
            move = due[k] if due[k] < move else move
        if not crowded:
            continue
        sharing = merged = 0
        for k in range(left):
            shared[sharing] = k
            sharing += present[place[k]] > 1
        for k in shared[:sharing]:
            node, hit = place[k], np.inf
            if k >= forced and count[node]:
                hit = uniform(rng) * (count[node] if k == forced else copies[node])
            if hit >= count[node]:
                if count[node] == shelves.room[node]:
                    pool = _make_room(shelves, pool, node)
                _put(shelves, pool, node, k)
                continue
            sibling = pool[shelves.first[node] + int(hit)]
            if tree.time[lineage[sibling]] == now:
                tree.parent[lineage[k]] = lineage[sibling]
            else:
                lineage[sibling] = _merge(tree, lineage[k], lineage[sibling], now, node)
            lineage[k], merged = -1, merged + 1
            present[node] -= 1
        for j in range(sharing - 1, -1, -1):
            k = shared[j]
            count[place[k]] = 0
            if lineage[k] < 0:
                left -= 1
                lineage[k], place[k], due[k] = lineage[left], place[left], due[left]
        crowded = sharing > 0
        if merged:
            job.done[first] = math.log(samples / left) / math.log(samples)
    tree.used[1] = now
    job.status[first] = FINISHED if left == 1 else CENSORED
