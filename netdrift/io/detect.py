"""Tell a file's format from its content."""

from __future__ import annotations

import re

from netdrift.io.source import Source

TIFF = (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")
SIGNATURES = {
    "pajek": r"(?i)\*\s*(network|vertices|description)\b",
    "dl": r"(?i)dl\b[\s,]*(n[mrc]?\s*[=\d]|format)",
    "gml": r'(?:(?:Creator|Version|comment)\s+(?:"[^"]*"|\S+)\s*)*graph\s*\[',
    "raster": r"(?i)(ncols|nrows)[ \t]+\d+\s+(ncols|nrows|[xy]ll)",
}


def detect_format(source: Source) -> str:
    """A format's name, or "table" for delimited text and workbooks."""
    if source.data.startswith(TIFF):
        return "raster"
    if source.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "table"
    head = source.text[:200_000].lstrip()
    if "%%matrixmarket" in head[:40].lower():
        return "mtx"
    if re.match(r"<(\?xml|!|(\w+:)?(graphml|gexf|kml|html)\b)", head):
        if root := re.search(r"<(?:\w+:)?(graphml|gexf|kml)\b", head):
            return root[1]
        raise source.error(
            "this is XML or HTML, but not GraphML, GEXF or KML. If it was downloaded, it may be a "
            "web page rather than the file."
        )
    bare = re.sub(r"(?m)^[ \t]*(?:[#%]|//).*$", "", head).lstrip()
    if re.match(r'\{\s*["}]|\[\s*[\[{]', bare):
        if re.search(r'"type"\s*:\s*"Feature', head):
            return "geojson"
        return "demes" if '"demes"' in head and '"time_units"' in head else "json"
    if re.match(r".*[\s,;]\{('.*)?\}[ \t]*(\n|$)", bare[:2000]):
        return "networkx"
    if re.match(r"#.*\n# GMT ", head):
        raise source.error(
            "this is a networkx adjacency list, which does not say whether it is directed. Write "
            "it with write_graphml or write_weighted_edgelist."
        )
    for name, pattern in SIGNATURES.items():
        if re.match(pattern, bare):
            return name
    return "demes" if re.search(r"(?m)^(demes|time_units)\s*:", bare) else "table"
