"""What networkx.write_edgelist writes by default: two ids, then a Python dict."""

from __future__ import annotations

import ast
import re

from netdrift.errors import quote
from netdrift.io.draft import Draft, Options, from_records
from netdrift.io.source import Source


def parse(source: Source, options: Options) -> Draft:
    edges = []
    for line, text in enumerate(source.text.split("\n"), 1):
        if not text.strip() or text.startswith("#"):
            continue
        head, brace, rest = text.partition("{")
        ends = re.findall(r"\([^()]*\)|[^\s,;]+", head)
        try:
            data = ast.literal_eval(re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", brace + rest))
        except (ValueError, SyntaxError):
            data = None
        if len(ends) != 2 or not isinstance(data, dict):
            raise source.error(
                f"{quote(text)} is not two ids and a dict. If ids hold spaces, write GraphML "
                "instead.",
                line,
            )
        edges.append((ends[0], ends[1], data))
    nodes = dict.fromkeys(end for edge in edges for end in edge[:2])
    return from_records(
        source, "networkx edge list", [(node, {}) for node in nodes], edges, None, options
    )
