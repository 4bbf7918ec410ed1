"""A square matrix as it stands, for distances and observed F_ST."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from netdrift.io import cells, limits, matrix
from netdrift.io.source import PathLike, open_source
from netdrift.io.table import Table, read_table


def read_matrix(
    path: PathLike,
    *,
    header: bool | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    layer: str | int | None = None,
) -> pd.DataFrame:
    """Read a square matrix in any layout that `read_graph` accepts, keeping zeros and negatives.

    It also reads R's dist, PHYLIP, GenAlEx's labels on the right, and a row for each pair.
    A blank triangle is filled from the other one. Other blanks are NaN.

    Examples
    --------
    >>> import io
    >>> nd.read_matrix(io.StringIO(",a,b\\na,0,\\nb,-0.01,0")).loc["a"].tolist()
    [0.0, -0.01]
    """
    source = open_source(path, encoding)
    table = _as_labelled_square(read_table(source, separator, decimal, layer))
    layout = matrix.find_layout(table, header, certain=True)
    if layout is None:
        raise matrix.not_square(table)
    labels, values = matrix.read_values(layout, missing_allowed=True)
    if (half := matrix.blank_half(values)) is not None:
        values = np.where(half, values.T, values)
    labels = labels or [str(k) for k in range(len(values))]
    result = pd.DataFrame(values, index=labels, columns=labels)
    result.attrs.update(notes=source.notes, inputs=[str(source.path)] * bool(source.path))
    return result


def _as_labelled_square(table: Table) -> Table:
    """Rewrite the layouts that only distances come in."""
    first, *rows = table.rows
    top, side = [label for label in first if label], [row[0] for row in rows]
    if len(first) == 1 and first[0] == str(len(rows)) and not cells.mostly_numbers(side):  # PHYLIP
        return table.without_first(1)
    if rows and top == [row[-1] for row in rows] and not cells.mostly_numbers(top):  # GenAlEx
        return replace(table, rows=[["", *top], *([row[-1], *row[:-1]] for row in rows)])
    if (
        len(rows) > 1
        and top[1:] == side[:-1]
        and side[-1] not in top
        and all(len(list(filter(None, row))) == k + 2 for k, row in enumerate(rows))
    ):  # dist
        square = [["", *top, side[-1]], [top[0]], *rows]
        return replace(
            table,
            rows=[row + [""] * (len(top) + 2 - len(row)) for row in square],
            lines=[table.lines[0], *table.lines],
        )
    if (
        len(first) == 3
        and rows
        and {len(row) for row in rows} == {3}
        and not any(cells.is_number(row[1]) or cells.is_missing(row[1]) for row in rows)
    ):
        listed = table if cells.is_number(first[2]) else table.without_first(1)
        values = {(u, v): value for u, v, value in listed.rows}
        if len(values) < len(listed.rows):
            raise table.source.error("a pair is listed twice. Keep one row for each.")
        names = list(dict.fromkeys(name for pair in values for name in pair))
        limits.check_limit(
            len(names) ** 2, limits.MOST_CELLS, f"The number of entries in {table.source.name}"
        )
        square = [[u, *(values.get((u, v), values.get((v, u), "")) for v in names)] for u in names]
        return replace(table, rows=[["", *names], *square], lines=[0] * (len(names) + 1))
    return table
