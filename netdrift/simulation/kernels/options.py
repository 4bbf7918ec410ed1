"""The one place for compiler options.

numba's disk cache notices changes to a kernel's own file only. After editing a helper that other
files call, delete this folder's __pycache__.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

SHARED: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
njit: Any = numba.njit


def kernel(function: F) -> F:
    """An entry point. It releases the interpreter, so plain threads run it on every core."""
    try:
        return cast(F, njit(cache=True, **SHARED)(function))
    except RuntimeError:  # nowhere to write the cache
        return cast(F, njit(**SHARED)(function))


def helper(function: F) -> F:
    """A function that allocates nothing, and so can skip reference counting."""
    return cast(
        F,
        njit(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **SHARED)(function),
    )


def inline(function: F) -> F:
    """A helper small and hot enough that a call would cost more than its body."""
    return cast(F, njit(_nrt=False, forceinline=True, **SHARED)(function))
