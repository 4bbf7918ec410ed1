"""Run the pair process backward for a time: dX/dt = -weigh^-1 M(X), or its discrete twin."""

from __future__ import annotations

import numpy as np

from netdrift.linalg.arrays import Array
from netdrift.linalg.dense import diagonal, largest
from netdrift.linalg.markov import poisson_weights
from netdrift.linalg.pair.solver import PairSolver
from netdrift.linalg.pair.system import PairSystem

MOST_STEPS = 3000
LARGEST_BASIS = 60


def evolve(system: PairSystem, start: Array, time: float) -> tuple[Array, float]:
    """X at `time`, and an estimate of its absolute error. The system has no shift."""
    speed = 1.0 if system.discrete else float(np.max(2 * system.walk.leaving + system.merging))
    if speed * time == 0 or not start.any():
        return start, 0.0
    if speed * time <= MOST_STEPS:
        return _by_steps(system, start, speed, time), 0.0
    result, error = _by_krylov(system, start, time)
    if not error < 1e-8 and speed * time * system.size**2 < 1e10 and speed * time < 1e6:
        return _by_steps(system, start, speed, time), 0.0
    return result, error


def _by_steps(system: PairSystem, x: Array, speed: float, time: float) -> Array:
    """Generation by generation, or by uniformisation: a Poisson number of such steps."""
    mean = speed * time
    weights = 1.0 * (np.arange(mean + 1) == mean) if system.discrete else poisson_weights(mean)
    result = weights[0] * x
    for weight in weights[1:]:
        change = system.apply(x)[0]
        diagonal(change)[:] *= system.distinct
        x = x - change / speed
        if weight > 1e-20:
            result += weight * x
    return result


def _by_krylov(system: PairSystem, start: Array, time: float) -> tuple[Array, float]:
    """Shift-and-invert Arnoldi, whose cost does not grow with the time."""
    shift = 10 / time
    solver = PairSolver(system.shifted(shift))
    length = np.linalg.norm(start)
    basis, hessenberg = [start / length], np.zeros((LARGEST_BASIS + 1, LARGEST_BASIS))
    weights, changes, solve_error = np.zeros(0), [np.inf], 0.0
    for k in range(LARGEST_BASIS):
        vector, error = solver.solve(shift * system.weigh(basis[k]), tolerance=1e-13)
        solve_error = max(solve_error, error)
        for _ in range(2):
            for j, old in enumerate(basis):
                overlap = np.vdot(old, vector)
                hessenberg[j, k] += overlap
                vector -= overlap * old
        hessenberg[k + 1, k] = np.linalg.norm(vector)
        identity = np.eye(k + 1)
        rates = shift * (np.linalg.inv(hessenberg[: k + 1, : k + 1]) - identity)
        with np.errstate(all="ignore"):
            previous, weights = weights, length * _propagator(rates, time, system.discrete)[:, 0]
        changes.append(
            sum(
                abs(c) * largest(v)
                for c, v in zip(weights - np.append(previous, 0), basis, strict=True)
            )
        )
        if hessenberg[k + 1, k] < 1e-13:
            changes += [0.0] * 3
        if max(changes[-3:]) < 1e-11:
            break
        basis.append(vector / hessenberg[k + 1, k])
    result = sum((c * v for c, v in zip(weights, basis, strict=False)), np.zeros_like(start))
    return result, max(changes[-3:]) + 100 * solve_error


def _propagator(rates: Array, time: float, discrete: bool) -> Array:
    """exp(-rates time) or (I - rates)^time, carried as its difference from I to keep slow modes."""
    if discrete:
        change, count = -rates, round(time)
    else:
        halvings = max(0, int(np.frexp(time * np.abs(rates).sum(axis=1).max())[1]) + 6)
        small, change, count = -rates * (time / 2**halvings), np.zeros_like(rates), 2**halvings
        for order in range(9, 0, -1):
            change = (small + small @ change) / order
    total = np.zeros_like(rates)
    while count:
        if count % 2:
            total = total + change + total @ change
        change, count = 2 * change + change @ change, count // 2
    return np.eye(len(rates)) + total
