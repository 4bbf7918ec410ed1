"""The errors and warnings of netdrift, and the checks that every layer shares."""

from __future__ import annotations

import difflib
import importlib
import math
import numbers
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any


class NetdriftError(ValueError):
    """Bad input. The message gives the place, the value and the remedy."""


class InputError(NetdriftError):
    """A graph, attribute or option is not valid."""


class ReadError(NetdriftError):
    """A file cannot be read, or can be read in more than one way."""


class NotConnectedError(NetdriftError):
    """The quantity has no single value because some lineages can never meet."""


class TooLargeError(NetdriftError):
    """The work was refused because it would not fit in memory or passes a limit."""


class NetdriftWarning(UserWarning):
    """The input is valid but probably not what was meant."""


class AccuracyWarning(NetdriftWarning):
    """A result is less accurate than it should be."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Gather our warnings instead of raising them. This is safe in threads."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def warn(message: str, category: type[Warning] = NetdriftWarning) -> None:
    """Warn at the caller's own line, however deep in the package we are."""
    if (collected := _collected.get()) is not None:
        collected.append(message)
        return
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def listing(items: Iterable[Any], limit: int = 6) -> str:
    """Quote the first few items and count the rest."""
    everything = list(items)
    shown = ", ".join(quote(item) for item in everything[:limit])
    rest = len(everything) - limit
    return f"{shown} and {rest:,} more" if rest > 0 else shown


def quote(value: Any) -> str:
    """A short repr, without NumPy's type wrappers."""
    text = repr(value.item() if getattr(value, "shape", None) == () else value)
    return text if len(text) <= 70 else text[:67] + "..."


def suggestion(value: Any, known: Iterable[Any]) -> str:
    """' Did you mean ...?' when something known is close to the value."""
    names = {str(item).lower(): item for item, _ in zip(known, range(5000), strict=False)}
    close = difflib.get_close_matches(str(value).lower(), names, n=1, cutoff=0.7)
    return f" Did you mean {quote(names[close[0]])}?" if close else ""


def check_choice(name: str, value: Any, choices: Sequence[Any]) -> None:
    if not isinstance(value, str | int | None) or value not in choices:
        raise InputError(
            f"{name}={quote(value)} is not known.{suggestion(value, choices)} "
            f"Choose from {listing(choices, 20)}."
        )


def check_number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, above: bool = False
) -> float:
    """Return a finite number in [low, high]; `above` excludes `low` itself."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and low <= number <= high and not (above and number == low):
            return number
    limits = [f"{'above' if above else 'at least'} {low:g}"] if low > -math.inf else []
    limits += [f"at most {high:g}"] if high < math.inf else []
    wanted = " that is " + " and ".join(limits) if limits else ""
    raise InputError(f"{name}={quote(value)} is not valid. Give a finite number{wanted}.")


def check_count(name: str, value: Any, low: int = 1) -> int:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and number.is_integer() and number >= low:
            return int(number)
    raise InputError(f"{name}={quote(value)} is not valid. Give a whole number, at least {low}.")


def require(module: str, extra: str, purpose: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise NetdriftError(
            f"{purpose} needs {module.partition('.')[0]}, which is not installed. "
            f'In your clone of netdrift, run: pip install ".[{extra}]"'
        ) from error
