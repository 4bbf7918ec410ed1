"""What the text in a cell means: numbers in any locale, ids, and missing values."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np

from netdrift.errors import ReadError, quote
from netdrift.linalg.arrays import Array

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "—", ".", "?"})
GAPS = " \xa0\u202f\u2009'’"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    in_threes = rf"[1-9][0-9]{{0,2}}(?:[{thousands}{GAPS}][0-9]{{3}})+"
    in_lakhs = rf"[1-9][0-9]?(?:[{thousands}][0-9]{{2}})+[{thousands}][0-9]{{3}}"
    whole = f"(?:[0-9]+|{in_threes}|{in_lakhs})"
    return re.compile(
        rf"[-+−]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+−]?[0-9]+)?(?:\s?%)?"
    )


NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
CLEAN = {
    ".": str.maketrans({"−": "-", ",": None} | dict.fromkeys(GAPS)),
    ",": str.maketrans({"−": "-", ",": ".", ".": None} | dict.fromkeys(GAPS)),
}
FLOAT_ID = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+(?:[eE]\+?[0-9]{1,2})?|,0+)?")
# Text that a spreadsheet would run as a formula, or that reading would change, gets an apostrophe.
NEEDS_GUARD = re.compile(r"'*(?:[=+\-@#%\s]|//|[0-9]+[.,]0+$|[0-9]\.[0-9]+[eE]\+?[0-9]+$)")


def is_number(text: str) -> bool:
    return bool(NUMBER["."].fullmatch(text) or NUMBER[","].fullmatch(text))


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def is_whole(text: str) -> bool:
    return FLOAT_ID.fullmatch(text) is not None and float(text.replace(",", ".")).is_integer()


def mostly_numbers(cells: Sequence[str]) -> bool:
    """Judged by the majority, so that one typing error is reported rather than hiding a column."""
    sample = [cell for cell in cells[:: max(1, len(cells) // 500)] if not is_missing(cell)]
    return bool(sample) and 2 * sum(map(is_number, sample)) >= len(sample)


def key(name: object) -> str:
    """A heading without its case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def fold(text: str) -> str:
    """One spelling for ids that look the same: composed accents and ordinary spaces."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def are_default_headings(names: Sequence[str]) -> bool:
    """What pandas and R call columns that have no names."""
    count = len(names)
    return list(names) in (
        [str(k) for k in range(count)],
        *([f"{letter}{k + 1}" for k in range(count)] for letter in "VX"),
    )


def is_total(label: str) -> bool:
    return key(label) in ("total", "totals", "sum", "grandtotal", "all")


def parse_numbers(
    cells: Sequence[str], decimal: str | None, separator: str, fail: Callable[[int, str], ReadError]
) -> Array:
    """The cells as floats, NaN where they are not numbers. One convention must fit them all."""
    if decimal == "." or (decimal is None and separator != ";"):
        with suppress(ValueError):
            values = np.array(list(map(float, cells)))
            if "_" not in "".join(cells):
                return values
    distinct = list(dict.fromkeys(cells))
    decimal = decimal or _infer_decimal(
        distinct, separator, lambda text, why: fail(cells.index(text), why)
    )
    parsed = {text: _parse(text, decimal) for text in distinct}
    return np.array([parsed[text] for text in cells])


def _parse(text: str, decimal: str) -> float:
    if not NUMBER[decimal].fullmatch(text):
        return np.nan
    value = float(text.rstrip("%").translate(CLEAN[decimal]))
    return value / 100 if text.endswith("%") else value


def _infer_decimal(
    distinct: Iterable[str], separator: str, fail: Callable[[str, str], ReadError]
) -> str:
    proof: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for text in distinct:
        if "." in text or "," in text:
            fitting = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(text)]
            if len(fitting) == 1:
                proof.setdefault(fitting[0], text)
            elif fitting:
                doubtful.setdefault("," if "," in text else ".", text)
    if len(proof) == 2:
        raise fail(
            proof[","],
            f"{quote(proof[','])} has a decimal comma but {quote(proof['.'])} has a decimal "
            "point. Use one throughout.",
        )
    if proof:
        return next(iter(proof))
    unclear = doubtful.get(",") if separator != "," else None
    unclear = unclear or (doubtful.get(".") if separator == ";" or len(doubtful) == 2 else None)
    if unclear:
        raise fail(
            unclear,
            f"{quote(unclear)} could be {_parse(unclear, '.'):g} or {_parse(unclear, ','):g}. "
            "Say which mark is the decimal one, with decimal='.' or decimal=','.",
        )
    return "."


def node_ids(*columns: Sequence[str]) -> list[list[str]]:
    """Ids as typed, except that when all are whole numbers, 15.0 and 1.5e+01 become 15."""
    distinct = set().union(*columns)
    if all(map(is_whole, distinct)):
        names = {
            text: str(int(float(text.replace(",", "."))))
            for text in distinct
            if not text.lstrip("-").isdigit()
        }
    else:
        names = {text: unguard(text) for text in distinct if text.startswith("'")}
        names |= {
            text: fold(text)
            for text in distinct
            if not text.isascii() and fold(text) != text and fold(text) in distinct
        }
    return [
        [names.get(text, text) for text in column] if names else list(column) for column in columns
    ]


def guard(text: str) -> str:
    negative = (
        text.startswith("-") and NUMBER["."].fullmatch(text) and not re.search(r"\.0+$", text)
    )
    return "'" + text if NEEDS_GUARD.match(text) and not negative else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and NEEDS_GUARD.match(text[1:]) else text
