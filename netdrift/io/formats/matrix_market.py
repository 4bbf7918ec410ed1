"""Matrix Market, through SciPy once its declared size is known to be honest."""

from __future__ import annotations

import io
import re

from scipy import sparse

from netdrift.io import cells, limits
from netdrift.io.draft import Draft, Options
from netdrift.io.source import Source


def parse(source: Source, options: Options) -> Draft:
    from scipy.io import mmread

    banner, _, body = source.text.strip().lower().partition("\n")
    body = re.sub(r"(?m)^[ \t]*(?:%.*)?\n", "", body + "\n")
    size_line, _, data = body.partition("\n")
    rows, columns, *entries = map(int, size_line.split())
    if rows != columns or "complex" in banner or "skew" in banner:
        raise source.error(
            f"it is {rows}×{columns}, complex or skew. A network needs a square matrix of real "
            "weights."
        )
    limits.check_limit(rows, limits.MOST_NODES, f"The number of nodes declared in {source.name}")
    symmetric, words = "general" not in banner, data.split()
    expected = (
        entries[0] * (2 if "pattern" in banner else 3)
        if entries
        else rows * (rows + 1) // 2
        if symmetric
        else rows**2
    )
    # SciPy reads "1,5" as 1, and an integer file's "1.5" too.
    odd = next(
        (
            word
            for word in set(words)
            if "," in word or not cells.NUMBER["."].fullmatch(word) or "%" in word
        ),
        None,
    )
    if len(words) != expected or odd:
        found = (
            f"{odd!r} is not a plain number"
            if odd
            else f"it holds {len(words):,} numbers, and its header calls for {expected:,}"
        )
        raise source.error(f"{found}. Correct it, or export it again.")
    banner = banner.replace("%%matrixmarket", "%%MatrixMarket").replace("integer", "real")
    matrix = sparse.csr_array(mmread(io.BytesIO(f"{banner}\n{body}".encode())))
    matrix = matrix.T if options.rows == "target" else matrix
    directed = bool((matrix != matrix.T).nnz) or bool(options.directed)
    if directed:
        source.notes.append(f"Each row is a {options.rows}.")
    found_entries = sparse.coo_array(matrix if directed else sparse.triu(matrix))
    names = [str(k + 1) for k in range(rows)]
    sources, targets = ([names[k] for k in ends.tolist()] for ends in found_entries.coords)
    weight = None if options.weight is False or "pattern" in banner else "weight"
    return Draft(
        "Matrix Market",
        {name: {} for name in names},
        sources,
        targets,
        {"weight": found_entries.data.tolist()},
        directed,
        weight,
        True,
    )
