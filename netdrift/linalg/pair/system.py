"""The pair operator of all three clocks.

With Q the generator of one walker and X symmetric,

    M(X) = -(Q X + X Q' + [discrete] Q X Q') + shift X + diag(X_kk / kappa_k).

Where kappa_k = 0, X_kk is pinned at 0 and its equation is dropped. M is an M-matrix, so if
|1 - M(X)| is at most e everywhere, each entry of X is within a relative e of the solution.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from netdrift.linalg.arrays import ROUNDOFF, Array, ratio
from netdrift.linalg.dense import add_transpose, diagonal, transposed
from netdrift.linalg.generator import DEEPEST, Generator, two_sum

STRIP = 64


@dataclass(frozen=True, eq=False)
class PairSystem:
    walk: Generator
    discrete: bool
    distinct: Array  # X_kk / T_kk: the chance that two draws from k differ
    merging: Array  # the rate at which two distinct walkers in k merge, per unit of T_kk
    law: Array  # a stationary law of the walk
    reversible: bool
    shift: float = 0.0
    live: Array | None = None  # the pairs that are certain to merge, if not all are

    @property
    def size(self) -> int:
        return self.walk.size

    @cached_property
    def kappa(self) -> Array:
        return ratio(self.distinct, self.merging + self.shift * (1 - self.distinct))

    @cached_property
    def pinned(self) -> Array:
        return np.flatnonzero(self.distinct == 0)

    @cached_property
    def killing(self) -> Array:
        return ratio(1.0, self.kappa)

    @property
    def kappa_rounding(self) -> float:
        """How far the solution can move when every kappa is off by a few roundings."""
        return 8 * ROUNDOFF * (self.size + 2)

    def shifted(self, change: float) -> PairSystem:
        """The system for M + change * weigh."""
        return replace(self, shift=self.shift + change)

    def restrict(self, matrix: Array, fill: float = 0.0) -> Array:
        """Overwrite, in place, the entries that are not states."""
        diagonal(matrix)[self.pinned] = fill
        if self.live is not None:
            matrix[~self.live] = fill
        return matrix

    def ones(self) -> Array:
        return self.restrict(np.ones((self.size, self.size)))

    def weigh(self, x: Array) -> Array:
        """X with T on its diagonal: the mass matrix of the time-dependent problem."""
        result = x.copy()
        diagonal(result)[:] = ratio(diagonal(x), self.distinct)
        return result

    def apply(self, x: Array, tolerance: float = np.inf) -> tuple[Array, float]:
        """M(X), and a bound on its absolute rounding that is below `tolerance` if possible.

        Each entry also has a few roundings relative to itself.
        """
        low, high = float(x.min()), float(x.max())
        # Q annihilates constants, and subtracting this one is exact (Sterbenz's lemma).
        centre = (low + high) / 2 if 0 < high <= 2.9 * low else 0.0
        spread = max(high - centre, centre - low) * 2 * (1 + 4 * self.walk.fastest * self.discrete)
        depth = 0
        while depth < DEEPEST and spread * self.walk.rounding(depth) > tolerance:
            depth += 1
        if depth:
            moved = self._precise_motion(x, centre, depth)
        else:
            moved = self._motion(self.walk.matrix, x - centre if centre else x)
        noise = spread * self.walk.rounding(depth) + 4 * ROUNDOFF * abs(self.shift) * max(
            high, -low
        )
        return self._image(moved, x), noise

    def apply_transposed(self, x: Array) -> Array:
        return self._image(self._motion(self.walk.matrix.T, x), x)

    def _image(self, moved: Array, x: Array) -> Array:
        np.negative(moved, out=moved)
        if self.shift:
            moved += self.shift * x
        diagonal(moved)[:] += self.killing * diagonal(x)
        return self.restrict(moved)

    @property
    def _strips(self) -> list[slice]:
        return [slice(start, start + STRIP) for start in range(0, self.size, STRIP)]

    def _motion(self, generator: Any, x: Array) -> Array:
        """The walk's part of the operator, as V + V' with V = Q (X + [discrete] X Q' / 2)."""
        half = generator @ x
        if self.discrete:
            # A strip of rows is read once, so the transpose of its image can overwrite it.
            for strip in self._strips:
                half[strip] = (generator @ transposed(0.5 * half[strip] + x[strip])).T
        return add_transpose(half)

    def _precise_motion(self, x: Array, centre: float, depth: int) -> Array:
        high, low = np.empty_like(x), np.empty_like(x)
        for strip in self._strips:
            high[:, strip], low[:, strip] = self.walk.product(x[:, strip] - centre, depth)
        if self.discrete:
            for strip in self._strips:
                head, tail = two_sum(x[:, strip] - centre, 0.5 * high[strip].T)
                tail += 0.5 * low[strip].T
                head, rest = self.walk.product(head, depth)
                high[strip], low[strip] = head.T, (rest + self.walk.matrix @ tail).T
        add_transpose(high)
        high += add_transpose(low)
        return high
