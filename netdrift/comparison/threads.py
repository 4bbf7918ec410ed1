"""One BLAS thread per row: workers must not oversubscribe, and the count changes rounding."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from threadpoolctl import threadpool_limits

_lock, _shared_limit, _users = threading.Lock(), ExitStack(), 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Safe to enter from many threads, in any order.

    Most builds have one limit for the process, which only the thread that set it may lift, so a
    thread of its own holds it while anyone needs it. Other builds have a limit for each thread.
    """
    global _users
    with _lock:
        if not _users:
            keeper = _shared_limit.enter_context(ThreadPoolExecutor(1))
            limit = keeper.submit(threadpool_limits, 1, "blas").result()
            _shared_limit.callback(lambda: keeper.submit(limit.restore_original_limits).result())
        _users += 1
    try:
        with threadpool_limits(1, "blas"):
            yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _shared_limit.close()
