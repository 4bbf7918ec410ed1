"""The slowest decay rate of a pair system: the least r with M(X) = r weigh(X).

For any positive X, the least and greatest of M(X) / weigh(X) bracket r (Collatz and Wielandt), so
the answer is certified as the leading mode and not a near neighbour of it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from netdrift.linalg.arrays import ROUNDOFF, Array, scale_rows
from netdrift.linalg.dense import largest
from netdrift.linalg.pair.chain import EliminationRoute, PairChain
from netdrift.linalg.pair.secular import SecularEquation
from netdrift.linalg.pair.solver import GOOD_ENOUGH, PairSolver, Route
from netdrift.linalg.perron import Bracket, slowest_rate

MOST_SHIFTS = 12


def decay_rate(solver: PairSolver) -> Bracket:
    """For a system with no shift, on an irreducible walk."""
    bracket = Bracket(0.0, 1.0 if solver.system.discrete else np.inf)
    # The last resort's own bound grows with the number of pairs; do not pay for a worse one.
    enough = np.clip(1e-13 * solver.system.size**2, GOOD_ENOUGH, 1e-7)
    with np.errstate(all="ignore"):
        for found in _attempts(solver):
            if found.low <= found.high:  # False for NaN
                bracket = bracket.intersection(found)
            if bracket.error <= enough:
                break
    return bracket


def _attempts(solver: PairSolver) -> Iterator[Bracket]:
    system = solver.system
    if system.size > 1 and system.reversible and system.live is None:
        with suppress(np.linalg.LinAlgError):
            yield SecularEquation(system, solver.modes, 10 * solver.target).root()
    if solver.solution.error_bound < 1e-3 and not isinstance(solver.route, EliminationRoute):
        yield _InverseIteration(solver).run()
    with suppress(np.linalg.LinAlgError):
        chain = PairChain(system)
        speed = np.where(chain.together, system.distinct[chain.first], 1.0)
        yield slowest_rate(scale_rows(chain.rates, speed), chain.exits * speed, chain.fronts)


class _InverseIteration:
    """Shifted inverse iteration in correction form, so that rough solves suffice."""

    def __init__(self, solver: PairSolver) -> None:
        self.solver, self.system = solver, solver.system
        self.tolerance = 10 * solver.target
        self._restart(solver.solution.x)

    def _restart(self, x: Array) -> None:
        self.x = x.copy()
        self.image, self.noise = self.system.apply(self.x, self.tolerance / 10)

    def run(self) -> Bracket:
        best, estimate = self._measure()
        route: Route | None = self.solver.route
        shifts, caution, width, safe = 0, 0.02, best.error, self.solver.solution.x
        stale = route is None or (best.error > 0.05 and self.system.size >= 64)
        for _ in range(20 * MOST_SHIFTS):
            if best.error <= self.tolerance or (stale and shifts == MOST_SHIFTS):
                break
            if stale:
                shift = estimate - max(caution * (estimate - best.low), 1e-7 * estimate)
                del route
                route = next(self.solver.shifted(-shift).routes(eliminate=False), None)
                shifts += 1
            if route is not None:
                self._step(route, estimate)
            found, new_estimate = self._measure()
            if route is None or not found.high < np.inf:
                # Positivity was lost: the shift passed the leading mode. The lower bound cannot.
                if caution == 1.0:
                    break
                self._restart(safe)
                caution, stale, width = min(1.0, 8 * caution), True, np.inf
                estimate = min(estimate, best.high)
                continue
            best = best.intersection(found)
            estimate = min(max(new_estimate, best.low), best.high)
            spread = (found.high - found.low) / found.high
            stale = spread > 0.1 * width and spread > 30 * self.tolerance
            width = np.inf if stale else spread
            if stale:
                safe = self.x.copy()
        return best.widened(self.system.kappa_rounding)

    def _step(self, route: Route, estimate: float) -> None:
        residual = self.system.weigh(self.x)
        residual *= estimate
        residual -= self.image
        step = self.system.restrict(route.solve(residual))
        del residual
        change, noise = self.system.apply(step, self.tolerance / 10)
        self.x += step
        self.image += change
        self.noise += noise + ROUNDOFF * largest(self.image)
        if not 0.05 < largest(self.x) / largest(self.solver.solution.x) < 20 or largest(
            step
        ) > 0.5 * largest(self.x):
            # After a long step the running image carries rounding from a much larger iterate.
            law = self.system.law
            self._restart(
                self.x * (law @ self.solver.solution.x @ law / (law @ self.x @ law) or 1.0)
            )

    def _measure(self) -> tuple[Bracket, float]:
        system = self.system
        weighed = system.weigh(self.x)
        estimate = float(self.image.sum() / weighed.sum())
        if (norm := system.law @ weighed @ system.law) > 0:
            estimate = float(system.law @ self.image @ system.law / norm)
        smallest = float(system.restrict(weighed, np.inf).min())
        if not smallest > 0:
            return Bracket(0.0, np.inf), estimate
        ratios = system.restrict(np.divide(self.image, weighed, out=weighed), estimate)
        slack = self.noise / smallest
        found = Bracket(max(0.0, float(ratios.min()) - slack), float(ratios.max()) + slack)
        return found.widened(100 * ROUNDOFF), estimate
