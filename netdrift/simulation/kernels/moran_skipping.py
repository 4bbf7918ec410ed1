"""The Moran process from one change to the next, for when nearly all events change nothing.

Only pairs of individuals that differ are drawn. Each node keeps, for each allele, a sum tree over
the links that it owns. A hub owns all of its links, so changing it updates one number.
"""

from typing import NamedTuple

from netdrift.linalg.arrays import Array
from netdrift.simulation.kernels.draws import (
    categorical,
    exponential,
    pick,
    pick_leaf,
    set_leaf,
    sum_tree,
    uniform,
)
from netdrift.simulation.kernels.moran_events import draw_event
from netdrift.simulation.kernels.options import helper, inline
from netdrift.simulation.records import Events, Forces, Links, Rows


class Discord(NamedTuple):
    counts: Array
    sizes: Array
    link_trees: (
        Array  # per allele and owner: each link's rate times that allele's share at its other end
    )
    node_tree: Array
    scratch: Array


@inline
def _base(links: Links, allele: int, node: int) -> int:
    return int(2 * (allele * len(links.rate) + links.starts[node]))


@inline
def _node_rate(links: Links, state: Discord, node: int) -> float:
    """The rate of events between unlike individuals on a node's links; by allele in `scratch`."""
    total = 0.0
    if links.starts[node + 1] > links.starts[node]:
        for allele in range(len(state.scratch)):
            unlike = 1 - state.counts[node, allele] / state.sizes[node]
            state.scratch[allele] = unlike * state.link_trees[_base(links, allele, node) + 1]
            total += state.scratch[allele]
    return total


@helper
def rebuild(links: Links, state: Discord) -> None:
    nodes, alleles = state.counts.shape
    for node in range(nodes):
        first, degree = links.starts[node], links.starts[node + 1] - links.starts[node]
        for allele in range(alleles):
            base = _base(links, allele, node)
            for k in range(degree):
                other = links.other[first + k]
                state.link_trees[base + degree + k] = links.rate[first + k] * (
                    state.counts[other, allele] / state.sizes[other]
                )
            sum_tree(state.link_trees, base, degree)
        state.node_tree[nodes + node] = _node_rate(links, state, node)
    sum_tree(state.node_tree, 0, nodes)


@inline
def _replace(links: Links, state: Discord, node: int, old: int, new: int) -> None:
    nodes = len(state.sizes)
    state.counts[node, old] -= 1
    state.counts[node, new] += 1
    for visit in range(links.visit_starts[node], links.visit_starts[node + 1]):
        link = links.visits[visit]
        owner = links.owner[link]
        first, degree = links.starts[owner], links.starts[owner + 1] - links.starts[owner]
        for allele in (old, new):
            rate = links.rate[link] * (state.counts[node, allele] / state.sizes[node])
            set_leaf(state.link_trees, _base(links, allele, owner), degree, link - first, rate)
        set_leaf(state.node_tree, 0, nodes, owner, _node_rate(links, state, owner))
    set_leaf(state.node_tree, 0, nodes, node, _node_rate(links, state, node))


@inline
def _random_allele(rng: Array, state: Discord, node: int) -> int:
    return categorical(rng, state.counts[node], state.sizes[node])


@inline
def _survives_selection(
    rng: Array, parents: Rows, forces: Forces, state: Discord, node: int, source: int, allele: int
) -> bool:
    weakest, fittest, last_row = forces.weakest, forces.fittest, len(forces.fitness) - 1
    if weakest == fittest:
        return True
    if uniform(rng) * fittest >= forces.fitness[min(source, last_row), allele]:
        return False
    # Succeeds with chance weakest / (the rivals' mean fitness), without summing over the rivals.
    while forces.local and uniform(rng) * fittest >= weakest:
        rival = pick(rng, parents.starts, parents.keep, parents.choices, node)
        fitness = forces.fitness[min(rival, last_row), _random_allele(rng, state, rival)]
        if uniform(rng) * (fittest - weakest) < fitness - weakest:
            return False
    return True


@helper
def run_changes(
    rng: Array,
    now: float,
    until: float,
    most: int,
    events: Events,
    parents: Rows,
    links: Links,
    forces: Forces,
    state: Discord,
    totals: Array,
    census: int,
) -> float:
    """Run until the time `until`, `most` proposals or consensus, and return the time reached."""
    ceiling = forces.fittest / forces.weakest if forces.local else forces.fittest
    mutating = events.total * forces.most_mutable
    for _ in range(most):
        rate = state.node_tree[1] + mutating
        now += exponential(rng) / (rate * ceiling)
        if not now < until:
            return until
        if mutating > 0 and uniform(rng) * rate < mutating:
            node, source = draw_event(rng, events.table)
            old, parent = _random_allele(rng, state, node), _random_allele(rng, state, source)
            if uniform(rng) * forces.most_mutable >= forces.mutability[parent]:
                continue
            new = categorical(rng, forces.mutation[parent], forces.mutability[parent])
        else:
            node = pick_leaf(rng, state.node_tree, 0, len(state.sizes))
            new = categorical(rng, state.scratch, _node_rate(links, state, node))
            link = links.starts[node] + pick_leaf(
                rng,
                state.link_trees,
                _base(links, new, node),
                links.starts[node + 1] - links.starts[node],
            )
            source, held = links.other[link], state.counts[node, new]
            state.counts[node, new] = 0
            old = categorical(rng, state.counts[node], state.sizes[node] - held)
            state.counts[node, new] = held
            if uniform(rng) * links.rate[link] >= links.inward[link]:
                node, source, old, new = source, node, new, old
            parent = new
            if mutating > 0 and uniform(rng) < forces.mutability[parent]:
                continue
        if old != new and _survives_selection(rng, parents, forces, state, node, source, parent):
            _replace(links, state, node, old, new)
            totals[old] -= 1
            totals[new] += 1
            if totals[new] == census and mutating == 0:
                break
    return now
