"""GEXF 1.1 to 1.3."""

from __future__ import annotations

from typing import Any
from xml.etree.ElementTree import Element

from netdrift.io.draft import Draft, Options, from_records
from netdrift.io.formats.documents import parse_xml, typed
from netdrift.io.source import Source


def parse(source: Source, options: Options) -> Draft:
    graph = parse_xml(source).find("graph")
    if graph is None:
        raise source.error("it holds no <graph>. Export it again.")
    titles: dict[tuple[Any, Any], tuple[str, str | None]] = {}
    defaults: dict[Any, dict[str, Any]] = {"node": {}, "edge": {}}
    for group in graph.findall("attributes"):
        for column in group.findall("attribute"):
            title = column.get("title") or column.attrib["id"]
            titles[group.get("class"), column.get("id")] = title, column.get("type")
            if text := column.findtext("default"):
                defaults[group.get("class")][title] = typed(text, column.get("type"))
    if graph.get("mode") == "dynamic":
        source.caution(
            "This graph changes through time. All of its edges are taken as present at once."
        )

    def attributes(element: Element) -> dict[str, Any]:
        values, seen = dict(defaults[element.tag]), set()
        if "weight" in element.attrib:
            values["weight"] = typed(element.attrib["weight"], "double")
        if element.get("label", element.get("id")) != element.get("id"):
            values["label"] = element.get("label")
        if len(element) and (position := element.find("position")) is not None:
            values |= {axis: typed(position.get(axis, "0"), "double") for axis in "xy"}
        for item in element.findall("attvalues/attvalue") if len(element) else ():
            name = item.get("for", item.get("id", ""))
            title, kind = titles.get(
                (element.tag, name), (name, "double" if name == "weight" else None)
            )
            if title in seen and title.lower() == "weight":
                raise source.error(
                    f"the weight of edge {element.get('id')!r} changes through time. Export one "
                    "moment."
                )
            seen.add(title)
            values[title] = typed(item.get("value", ""), kind)
        return values

    edges, default = list(graph.iter("edge")), graph.get("defaultedgetype", "undirected").lower()
    return from_records(
        source,
        "GEXF",
        [(node.attrib["id"], attributes(node)) for node in graph.iter("node")],
        [(edge.attrib["source"], edge.attrib["target"], attributes(edge)) for edge in edges],
        [edge.get("type", default).lower() == "directed" for edge in edges]
        or default == "directed",
        options,
    )
