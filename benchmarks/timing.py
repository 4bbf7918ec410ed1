"""Timers and table output shared by the benchmarks."""

import time
from collections.abc import Callable

import numpy as np


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median wall time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def product_seconds(size: int) -> float:
    """One size × size product in double precision: the unit of cost."""
    a, b = np.random.default_rng(0).random((2, size, size))
    return seconds(lambda: a @ b, 7 if size < 3000 else 1)


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def side_by_side(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """Median times, taken in turn after a warm-up, so that a noisy spell hits all alike."""
    return list(
        np.median([[seconds(work) for work in works] for _ in range(rounds + 1)][1:], axis=0)
    )
