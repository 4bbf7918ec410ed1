"""How results are put into words and laid out, for terminals, notebooks and reports."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Sequence
from typing import Any, TypeAlias

Rows: TypeAlias = Sequence[tuple[str, str]]


def number(value: float, digits: int = 6) -> str:
    """Significant digits, but large values in full with thousands separators."""
    if 1e4 <= abs(value) < 1e13:
        return f"{value:,.2f}".removesuffix(".00") if digits > 6 else f"{value:,.0f}"
    return f"{value:,.{digits}g}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def printable(text: str) -> str:
    """Labels come from files, and must not be able to steer a terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def as_text(rows: Rows, width: int = 100) -> str:
    indent = max(len(label) for label, _ in rows) + 2
    lines = []
    for label, text in rows:
        wrapped = [
            line
            for paragraph in printable(text).split("\n")
            for line in textwrap.wrap(
                paragraph, max(width - indent, 30), break_on_hyphens=False, break_long_words=False
            )
        ]
        lines += [(label if k == 0 else "").ljust(indent) + line for k, line in enumerate(wrapped)]
    return "\n".join(lines)


def as_html(rows: Rows) -> str:
    style = 'style="text-align:left;vertical-align:top"'
    body = "".join(
        f"<tr><th {style}>{html.escape(label)}</th><td "
        f"{style}>{html.escape(text).replace(chr(10), '<br>')}</td></tr>"
        for label, text in rows
    )
    return f"<table>{body}</table>"


def cell(value: Any) -> str:
    """A table entry, to four digits."""
    value = value.item() if getattr(value, "shape", None) == () else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float) and value == value:
        return number(value, 4)
    return "–" if str(value) in ("None", "nan", "<NA>") else printable(str(value))


def cells_of(table: Any) -> list[list[str]]:
    """A DataFrame as rows of text, headings first."""
    head = [
        str(name or "").replace("_", " ") if str(name).islower() else str(name or "")
        for name in (table.index.name, *table.columns)
    ]
    return [
        head,
        *([printable(str(label)), *map(cell, row)] for label, *row in table.itertuples(name=None)),
    ]


def as_table(table: Any) -> str:
    rows = cells_of(table)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            text.rjust(width) if k else text.ljust(width)
            for k, (text, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
