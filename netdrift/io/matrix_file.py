"""A square matrix as it stands, for distances and observed F_ST."""

from __future__ import annotations

import numpy as np
import pandas as pd

from netdrift.io import matrix
from netdrift.io.source import PathLike, open_source
from netdrift.io.table import read_table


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

    A blank triangle is filled from the other one. Other blanks are NaN.

    Examples
    --------
    >>> import io
    >>> nd.read_matrix(io.StringIO(",a,b\\na,0,\\nb,-0.01,0")).loc["a"].tolist()
    [0.0, -0.01]
    """
    source = open_source(path, encoding)
    table = read_table(source, separator, decimal, layer)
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
