"""Mean coalescence times."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from netdrift.ancestry import pairs
from netdrift.linalg.arrays import Array, groups
from netdrift.linalg.dense import diagonal
from netdrift.linalg.pair.solver import PairSolver
from netdrift.model.connectivity import UNDECIDED, classes, is_frozen
from netdrift.model.population import Population, cached, frame


class Times(NamedTuple):
    matrix: Array
    error_bound: float
    route: str


def coalescence_times(pop: Population) -> pd.DataFrame:
    """The mean time back to the common ancestor of two gene copies, for every pair of nodes.

    For Wright-Fisher demes, T_ij = 1 + sum_kl mu_ik mu_jl T_kl (1 - [k = l] / N_k). The unit is
    ``pop.time_unit``. T_ii is for two distinct copies, and is 0 in a Moran node of one individual.
    T_ij is infinite if the two lineages might never meet. The cost is O(L^3), paid once.

    Returns
    -------
    pandas.DataFrame
        ``attrs["error_bound"]`` bounds the relative error of every entry, and
        ``attrs["time_unit"]`` is the unit. A bound above 1e-6 raises `AccuracyWarning`.

    Examples
    --------
    >>> times = nd.coalescence_times(nd.voter(nx.star_graph(4)))
    >>> round(float(times.loc[1, 2]), 10), times.attrs["error_bound"] < 1e-9
    (1.6, True)
    """
    found = solved_times(pop)
    result = frame(pop, found.matrix.copy())
    result.attrs.update(error_bound=found.error_bound, time_unit=pop.time_unit, route=found.route)
    return result


def solved_times(pop: Population) -> Times:
    """The cached solution. Callers must not change its matrix."""
    found = cached(pop, "times", lambda: _solve(pop))
    pairs.warn_if_poor("The coalescence times", found.error_bound)
    return found


def _solve(pop: Population) -> Times:
    size = len(pop)
    pairs.check_dense(pop, "The matrix of coalescence times", arrays=3)
    matrix, bound, routes = None, 0.0, set()
    for nodes, solver in _parts(pop):
        solution = solver.solution
        block = pairs.distinct_copies(pop, nodes, solver.system, solution.x)
        if solver.system.live is not None:
            block[~solver.system.live] = np.inf
        bound = max(bound, solution.error_bound)
        routes.add(solution.route_name)
        if len(nodes) == size:
            matrix = block
        else:
            matrix = np.full((size, size), np.inf) if matrix is None else matrix
            matrix[np.ix_(nodes, nodes)] = block
    matrix = np.full((size, size), np.inf) if matrix is None else matrix
    if pop._overlapping:
        diagonal(matrix)[pop._size == 1] = 0.0
    matrix.flags.writeable = False
    return Times(matrix, bound, ", ".join(sorted(routes)) or "direct")


def _parts(pop: Population) -> Iterator[tuple[Array, PairSolver]]:
    """Sets of nodes that between them hold every finite time."""
    found = classes(pop)
    undecided = found.basin == UNDECIDED
    if pop._discrete and (pop._copies[undecided] == 1).any():
        # Two lineages can be forced into a deme of one copy before their class is decided.
        nodes = np.arange(len(pop))
        live = pairs.certain_pairs(pop, nodes)
        if live[undecided].any():
            yield nodes, PairSolver(pairs.pair_system(pop, nodes, 0, live))
            return
    for number, nodes in enumerate(groups(found.basin + 1)[1:]):
        if not is_frozen(pop, found.closed[number]):
            yield nodes, pairs.class_solver(pop, number, nodes)
