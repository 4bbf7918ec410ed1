"""Reduce the L^2 pair equations to L unknowns, given a way to invert the free walk.

Let A be M without its merging term, A+ its inverse off the stationary mode, and d_k = X_kk/kappa_k.
Then X = alpha 1 1' + A+(R - diag d), and asking that X_kk = kappa_k d_k gives L equations for d
whose matrix is diag(kappa) plus the capacitance C_kl = A+(e_l e_l')_kk.
"""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from netdrift.linalg.arrays import Array
from netdrift.linalg.dense import add_transpose, diagonal, inverse, largest
from netdrift.linalg.pair.system import PairSystem

MISMATCH = 1e-3
MOST_KRYLOV_STEPS = 40


class FreeWalk(Protocol):
    """A+ in some coordinates of its own, in which it is linear. Rates are in units of `speed`."""

    name: str
    dtype: Any
    speed: float

    def capacitance(self) -> Array: ...
    def respond(self, rhs: Array, transposed: bool) -> Array:
        """A+(rhs), where a vector stands for a diagonal matrix."""

    def diagonal(self, response: Array, transposed: bool) -> Array: ...
    def matrix(self, response: Array, transposed: bool) -> Array: ...


class CapacitanceRoute:
    """An approximate inverse of M, good to a few digits or better; refinement does the rest."""

    def __init__(self, system: PairSystem, free: FreeWalk) -> None:
        self.system, self.free, self.name = system, free, free.name
        self.kappa = system.kappa * free.speed
        matrix = free.capacitance()
        self.soft = self.kappa < diagonal(matrix)
        # Giving the stationary mode a unit rate keeps the matrix regular; `_border` undoes it.
        matrix += (system.law**2).astype(free.dtype)
        pivots = np.abs(diagonal(matrix) + self.kappa)
        self.scale = 1 / np.sqrt(pivots)
        on_diagonal = (diagonal(matrix) + self.kappa) / pivots
        matrix *= self.scale.astype(free.dtype)
        matrix *= self.scale.astype(free.dtype)[:, None]
        diagonal(matrix)[:] = on_diagonal
        self.inverse = inverse(matrix)

    def solve(self, rhs: Array | None, transposed: bool = False) -> Array:
        """M^-1 rhs for a symmetric rhs. None stands for all ones."""
        free, law, ones = self.free, self.system.law, np.ones(self.system.size)
        right, left = (law, ones) if transposed else (ones, law)
        if rhs is None:
            unit, mean, target, response = 1.0, 1.0, np.zeros_like(law), None
        else:
            unit = largest(rhs) or 1.0
            mean = float(left @ rhs @ left) / unit
            scaled = np.multiply(
                rhs, 1 / unit, out=np.empty(rhs.shape, free.dtype), casting="same_kind"
            )
            response = free.respond(scaled, transposed)
            del scaled
            target = free.diagonal(response, transposed).astype(float)
        level, loss, drained = self._losses(target, mean, right**2, left**2, transposed)
        if response is not None:
            drained -= response
        del response
        x = np.multiply(free.matrix(drained, transposed), -0.5 * unit / free.speed, dtype=float)
        del drained
        level *= unit / free.speed
        x += np.outer(0.5 * level * law, law) if transposed else 0.5 * level
        add_transpose(x)
        # Where kappa is small, X_kk is a difference of large terms but kappa d is not.
        diagonal(x)[self.soft] = (self.kappa * loss)[self.soft] * (unit / free.speed)
        return x

    def _losses(
        self, target: Array, mean: float, right: Array, left: Array, transposed: bool
    ) -> tuple[float, Array, Array]:
        """alpha, d and the response to diag(d), by minimal residuals if C was only rough."""
        free, shift = self.free, self.system.shift / self.free.speed
        to_level = self._divide(right, transposed)

        def border(rhs: Array, mean: float) -> Array:
            loss = self._divide(rhs, transposed)
            both = (mean - (1 - shift) * (left @ loss)) / (shift + (1 - shift) * (left @ to_level))
            loss = loss + both * to_level
            return np.append(loss, both - left @ loss)

        def image(unknown: Array) -> tuple[Array, Array]:
            drained = free.respond(unknown[:-1].astype(free.dtype), transposed)
            return drained, self.kappa * unknown[:-1] + free.diagonal(
                drained, transposed
            ) - unknown[-1] * right

        unknown = border(target, mean)
        drained, reached = image(unknown)
        weight = 1 / (1 + self.kappa)  # turns a miss into the residual that it would leave
        miss = (target - reached) * weight
        floor = (
            30
            * np.finfo(free.dtype).eps
            * largest((np.abs(target) + abs(unknown[-1]) * right) * weight)
        )
        allowed = max(MISMATCH * max(1.0, float(np.median(np.abs(unknown[:-1])))), floor)
        searched: list[tuple[Array, Array]] = []
        while largest(miss) > allowed and len(searched) < MOST_KRYLOV_STEPS:
            step = border(miss / weight, 0.0)
            effect = image(step)[1] * weight
            for old_step, old_effect in searched:
                overlap = effect @ old_effect
                step, effect = step - overlap * old_step, effect - overlap * old_effect
            length = np.linalg.norm(effect)
            step, effect = step / length, effect / length
            searched.append((step, effect))
            unknown, miss = unknown + (miss @ effect) * step, miss - (miss @ effect) * effect
        if searched:
            del drained
            drained = image(unknown)[0]
        return float(unknown[-1]), unknown[:-1], drained

    def _divide(self, rhs: Array, transposed: bool) -> Array:
        matrix = self.inverse.T if transposed else self.inverse
        return self.scale * (matrix @ (self.scale * rhs).astype(matrix.dtype))
