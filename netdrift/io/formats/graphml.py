"""GraphML. Unlike networkx's reader, this applies defaults and keeps mixed and nested graphs."""

from __future__ import annotations

from typing import Any
from xml.etree.ElementTree import Element

from netdrift.io.draft import Draft, Options, choose_layer, from_records
from netdrift.io.formats.documents import parse_xml, typed
from netdrift.io.source import Source


def parse(source: Source, options: Options) -> Draft:
    root = parse_xml(source)
    graphs = root.findall("graph")
    if not graphs or root.find(".//hyperedge") is not None:
        raise source.error(
            "it holds no <graph>, or has hyperedges. Export a graph of ordinary edges."
        )
    graph = graphs[
        choose_layer(
            source, [g.get("id", str(k + 1)) for k, g in enumerate(graphs)], options.layer, "graphs"
        )
    ]
    keys = {
        key.get("id"): (key.get("attr.name", key.get("id", "")), key.get("attr.type"))
        for key in root.iter("key")
    }
    defaults = {
        scope: {
            keys[key.get("id")][0]: typed(text, key.get("attr.type"))
            for key in root.iter("key")
            if key.get("for", "all") in (scope, "all") and (text := key.findtext("default"))
        }
        for scope in ("node", "edge")
    }

    def attributes(element: Element) -> dict[str, Any]:
        values = dict(defaults[element.tag])
        for data in element.findall("data"):
            name, kind = keys.get(data.get("key"), (data.get("key", ""), None))
            if label := data.findtext(".//NodeLabel") if len(data) else None:  # yEd
                values["label"] = label.strip()
            elif not len(data) and data.text:
                values[name] = typed(data.text, kind)
        return values

    edges = list(graph.iter("edge"))
    default = {"directed": "true", "undirected": "false"}.get(graph.get("edgedefault", ""))
    flags = [edge.get("directed", default) for edge in edges]
    nodes = [(node.attrib["id"], attributes(node)) for node in graph.iter("node")]
    # igraph numbers the nodes n0, n1, ... and keeps their real names in an attribute.
    named_by = "name" if all(node == f"n{k}" for k, (node, _) in enumerate(nodes)) else None
    return from_records(
        source,
        "GraphML",
        nodes,
        [(edge.attrib["source"], edge.attrib["target"], attributes(edge)) for edge in edges],
        None if None in flags else [flag in ("true", "1") for flag in flags] or default == "true",
        options,
        named_by,
    )
