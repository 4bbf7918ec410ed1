"""The graph of a raster's cells, and its coarsening."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from netdrift.linalg.arrays import Array


class Patches(NamedTuple):
    """Groups of cells, and the conductance between each pair that touch."""

    of_cell: Array  # -1 for NODATA
    blocks: Array  # the row and column of each patch
    first: Array
    second: Array
    conductance: Array


def cell_graph(resistance: Array, neighbors: int) -> Patches:
    """Circuitscape's rule: 2 / (R_i + R_j), and diagonals divided by sqrt(2)."""
    valid = np.isfinite(resistance)
    of_cell = np.where(valid, np.cumsum(valid).reshape(valid.shape) - 1, -1)
    padded, values = np.pad(of_cell, 1, constant_values=-1), resistance[valid]
    rows, columns = valid.shape
    parts = []
    for down, across in [(0, 1), (1, 0), (1, 1), (1, -1)][: neighbors // 2]:
        other = padded[1 + down : 1 + down + rows, 1 + across : 1 + across + columns]
        both = valid & (other >= 0)
        first, second = of_cell[both], other[both]
        parts.append((first, second, 2 / (values[first] + values[second]) / np.hypot(down, across)))
    return Patches(of_cell, np.argwhere(valid), *map(np.concatenate, zip(*parts, strict=True)))


def coarsened(resistance: Array, neighbors: int, factor: int) -> Patches:
    """About one patch per block, scaled so that uniform ground conducts as before."""
    patches = _merge(resistance, neighbors, factor)
    plain = _merge(np.ones((5 * factor, 5 * factor)), neighbors, factor)
    rightward = plain.blocks[plain.second, 1] - plain.blocks[plain.first, 1]
    centre = (plain.first == 12) & (rightward > 0) | (plain.second == 12) & (rightward < 0)
    sheet = 1 + np.sqrt(2) * (neighbors == 8)
    return patches._replace(
        conductance=patches.conductance * sheet / plain.conductance[centre].sum()
    )


def _merge(resistance: Array, neighbors: int, factor: int) -> Patches:
    """Averaging a block would erase a thin barrier, so each cell joins its cheapest seed.

    Two patches then conduct through every cell edge between them in parallel, each in series with
    the paths back to the two seeds.
    """
    fine = cell_graph(resistance, neighbors)
    count, blocks = len(fine.blocks), fine.blocks // factor
    inside = (blocks[fine.first] == blocks[fine.second]).all(axis=1)
    links = sparse.csr_array(
        (np.ones(inside.sum()), (fine.first[inside], fine.second[inside])), shape=(count, count)
    )
    piece = csgraph.connected_components(links, directed=False)[1]
    values = resistance[np.isfinite(resistance)]
    on_barrier = (
        values
        > 2
        * pd.Series(values)
        .groupby(piece)
        .transform("quantile", 0.5, interpolation="lower")
        .to_numpy()
    )
    off_centre = ((fine.blocks % factor - (factor - 1) // 2) ** 2).sum(axis=1)
    order = np.lexsort((off_centre, on_barrier, piece))
    seeds = order[np.unique(piece[order], return_index=True)[1]]
    seeds = seeds[np.lexsort((seeds, blocks[seeds, 1], blocks[seeds, 0]))]

    # The small toll for leaving a block settles ties in its favour.
    costs = sparse.csr_array(
        (np.where(inside, 1, 1 + 1e-9) / fine.conductance, (fine.first, fine.second)),
        shape=(count, count),
    )
    distance, _, nearest = csgraph.dijkstra(
        costs, directed=False, indices=seeds, min_only=True, return_predecessors=True
    )
    number = np.empty(count, int)
    number[seeds] = np.arange(len(seeds))
    patch = number[nearest]
    a, b = patch[fine.first], patch[fine.second]
    through = 1 / (distance[fine.first] + 1 / fine.conductance + distance[fine.second])
    total = sparse.coo_array(
        (through[a != b], (np.minimum(a, b)[a != b], np.maximum(a, b)[a != b])),
        shape=(len(seeds),) * 2,
    )
    total.sum_duplicates()
    return Patches(
        np.where(fine.of_cell >= 0, patch[fine.of_cell], -1),
        blocks[seeds],
        total.row,
        total.col,
        total.data,
    )
