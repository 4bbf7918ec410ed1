"""GML, with or without labels, with repeated edges, in any script."""

from __future__ import annotations

import html
import re
from typing import Any

from netdrift.errors import quote
from netdrift.io import limits
from netdrift.io.draft import Draft, Options, choose_layer, from_records
from netdrift.io.source import Source

TOKEN = re.compile(r'#[^\n]*|("[^"]*"|[\[\]]|[^\s\[\]"]+|")')

Block = list[tuple[str, Any]]


def parse(source: Source, options: Options) -> Draft:
    graphs = [value for key, value in _blocks(source) if key == "graph" and isinstance(value, list)]
    if not graphs:
        raise source.error("it holds no graph [ ... ]. Export it again.")
    names = [str(dict(graph).get("label", k + 1)) for k, graph in enumerate(graphs)]
    graph = graphs[choose_layer(source, names, options.layer, "graphs")]
    nodes = [_attributes(block) for key, block in graph if key == "node"]
    edges = [_attributes(block) for key, block in graph if key == "edge"]
    return from_records(
        source,
        "GML",
        [(str(node.pop("id")), node) for node in nodes],
        [(str(edge.pop("source")), str(edge.pop("target")), edge) for edge in edges],
        str(dict(graph).get("directed", 0)).lower() in ("1", "true"),
        options,
        "label" if nodes and "label" in nodes[0] else "name",
    )


def _attributes(block: Block) -> dict[str, Any]:
    drawing = next(
        (dict(value) for key, value in block if key == "graphics" and isinstance(value, list)), {}
    )
    return {axis: drawing[axis] for axis in "xy" if axis in drawing} | {
        key: value for key, value in block if not isinstance(value, list)
    }


def _blocks(source: Source) -> Block:
    stack: list[Block] = [[]]
    key = None
    for match in TOKEN.finditer(source.text):
        token = match[1]
        if token is None:
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is None or token in ("]", '"'):
            line = source.text.count("\n", 0, match.start()) + 1
            raise source.error(
                f"{quote(token)} is out of place in GML. Check the brackets and quotes.", line
            )
        elif token == "[":
            stack.append([])
            stack[-2].append((key, stack[-1]))
            if len(stack) > limits.MOST_NESTING:
                limits.check_limit(len(stack), limits.MOST_NESTING, f"The nesting in {source.name}")
            key = None
        else:
            stack[-1].append((key, _value(token, key)))
            key = None
    if len(stack) > 1 or key:
        raise source.error("it ends before its brackets close. It may have been cut short.")
    return stack[0]


def _value(token: str, key: str) -> Any:
    if token[0] == '"':
        return re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), token[1:-1])
    if key in ("label", "id", "source", "target"):
        return token
    try:
        return int(token) if token.lstrip("-").isdecimal() else float(token)
    except ValueError:
        return token
