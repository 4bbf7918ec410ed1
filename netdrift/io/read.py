"""`read_graph`: tell the format from the content and hand over to its parser."""

from __future__ import annotations

from typing import Any

import networkx as nx

from netdrift.errors import InputError, check_choice
from netdrift.io import edge_list, matrix, node_table
from netdrift.io.draft import Draft, Options, assemble
from netdrift.io.source import PathLike, Source, open_source
from netdrift.io.table import Table, read_table

FORMATS = ("edges", "matrix")


def read_graph(
    path: PathLike,
    *,
    nodes: PathLike | None = None,
    directed: bool | None = None,
    weight: str | int | bool | None = None,
    rows: str = "source",
    source: str | int | None = None,
    target: str | int | None = None,
    header: bool | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    layer: str | int | None = None,
    format: str | None = None,
) -> nx.Graph:
    """Read a network from a file, whatever its extension says.

    A file that can be read in two ways raises `ReadError`, which names the option that settles it.

    Parameters
    ----------
    path : path, open file or "-"
        The network.
    nodes : path, optional
        A table of node attributes, joined by id.
    directed : bool, optional
        By default, what the file says; failing that, whether some pair appears in both orders.
    weight : str, int or False, optional
        The column or attribute that holds the weights. False gives every edge the weight 1.
    rows : {"source", "target"}
        What the rows of a matrix are.
    source, target : str or int, optional
        The columns of an edge list, by heading or by number counting from 1.
    header : bool, optional
        Whether the first row holds headings.
    separator, decimal, encoding : str, optional
        The field separator, the decimal mark and the text encoding.
    layer : str or int, optional
        Which matrix, relation or worksheet to read, when the file has several.
    format : str, optional
        Overrides detection; most often ``"edges"`` or ``"matrix"``.

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        Node ids are text, as typed. Weights are under ``"weight"``, and repeated edges add.
        ``graph.graph["notes"]`` lists the assumptions that were made.

    Examples
    --------
    >>> import io
    >>> graph = nd.read_graph(io.StringIO("from;to;flow\\n007;NA;0,5\\nNA;007;2"))
    >>> list(graph.edges(data="weight"))
    [('007', 'NA', 0.5), ('NA', '007', 2.0)]
    """
    check_choice("rows", rows, ("source", "target"))
    if format is not None:
        check_choice("format", format, FORMATS)
    for name, flag in (("directed", directed), ("header", header)):
        if flag not in (None, True, False):
            raise InputError(f"{name}={flag!r} is not valid. Give True, False or None.")
    options = Options(directed, weight, rows, source, target, header, layer)
    file = open_source(path, encoding)
    draft = _parse_table(read_table(file, separator, decimal, layer), options, format)
    graph = assemble(file, draft, directed)
    files = [file]
    if nodes is not None:
        files.append(open_source(nodes, encoding))
        columns = node_table.table_columns(read_table(files[1], None, decimal), set(graph))
        graph = node_table.join_nodes(graph, files[1], *columns, numbered=draft.numbered)
    graph.graph.update(provenance(draft.kind, *files))
    return graph


def provenance(kind: str, *files: Source) -> dict[str, Any]:
    """The graph attributes that say where a graph came from and how it was read."""
    return {
        "format": kind,
        "notes": [note for file in files for note in file.notes],
        "inputs": [str(file.path) for file in files if file.path],
    }


def _parse_table(table: Table, options: Options, format: str | None) -> Draft:
    named_columns = (
        options.source is not None
        or options.target is not None
        or not isinstance(options.weight, bool | None)
    )
    layout = None
    if format == "matrix" or (
        format is None and not named_columns and not edge_list.declares_edges(table)
    ):
        layout = matrix.find_layout(
            table, options.header, certain=format == "matrix" or options.rows == "target"
        )
    if layout is not None:
        return matrix.matrix_draft(table.source, *matrix.read_values(layout), options)
    width = max(map(len, table.rows))
    if format == "matrix" or (
        format is None
        and not named_columns
        and not table.rows[0][0]
        and width > 2
        and set(table.rows[0][1:]) & set(table.column(0)[1:])
    ):
        raise table.source.error(
            f"{len(table.rows):,} rows of up to {width:,} fields do not make a square matrix. "
            "Give every node one row and one column."
        )
    if options.rows == "target":
        raise table.source.error(
            "rows='target' is for matrices, and this is a list of edges. Swap source= and target= "
            "instead."
        )
    return edge_list.parse_edge_list(table, options)
