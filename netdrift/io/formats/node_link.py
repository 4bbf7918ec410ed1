"""Node-link JSON, as networkx, D3 and Cytoscape write it."""

from __future__ import annotations

from typing import Any

from netdrift.io.draft import Draft, Options, from_records
from netdrift.io.formats.documents import parse_json
from netdrift.io.source import Source


def parse(source: Source, options: Options) -> Draft:
    document = parse_json(source)
    content = document.get("elements", document) if isinstance(document, dict) else {}
    links = content.get("links", content.get("edges")) if isinstance(content, dict) else None
    if not isinstance(links, list):
        raise source.error(
            'this JSON has no list of "links" or "edges". Export it in node-link form.'
        )
    edges = [
        (_text(edge.pop("source")), _text(edge.pop("target")), edge) for edge in map(_flat, links)
    ]
    ends = dict.fromkeys(end for u, v, _ in edges for end in (u, v))
    records = [_flat(node) for node in content.get("nodes", [{"id": end} for end in ends])]
    key = "id" if records and "id" in records[0] else "name"
    names = [_text(record.pop(key, k)) for k, record in enumerate(records)]
    if (
        not ends.keys() <= set(names)
        and all(end.isdecimal() and int(end) < len(names) for end in ends)
        and not any(map(str.isdecimal, names))
    ):
        edges = [
            (names[int(u)], names[int(v)], data) for u, v, data in edges
        ]  # D3 links by position
    directed = document.get("directed")
    return from_records(
        source,
        "node-link JSON",
        list(zip(names, records, strict=True)),
        edges,
        directed if isinstance(directed, bool) else None,
        options,
    )


def _flat(record: Any) -> dict[str, Any]:
    if not isinstance(record, dict):
        return {"id": record}
    return dict(record["data"] if isinstance(record.get("data"), dict) else record)


def _text(node: Any) -> str:
    return str(tuple(node) if isinstance(node, list) else node)
