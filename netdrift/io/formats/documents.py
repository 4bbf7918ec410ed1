"""XML and JSON trees, within the limits on nesting and entities."""

from __future__ import annotations

import json
import re
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from netdrift.io import limits
from netdrift.io.source import Source


def parse_xml(source: Source) -> Element:
    """The tree with namespace prefixes dropped, since exporters disagree about namespaces."""
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.MOST_NESTING:
            limits.check_limit(depth, limits.MOST_NESTING, f"The nesting in {source.name}")
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse(*_: Any) -> None:
        raise source.error(
            "it declares XML entities or defaults, which can expand without limit. Remove its "
            "DOCTYPE."
        )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = (
        start,
        end,
        builder.data,
    )
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    with source.reading("XML"):
        parser.Parse(source.text.lstrip(), True)
        return builder.close()


def parse_json(source: Source) -> Any:
    bare = re.sub(r'"[^"]*"', "", re.sub(r"\\.", "", source.text))
    brackets = np.frombuffer(re.sub(r"[^\[\]{}]+", "", bare).encode(), np.uint8)
    depth = np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0)
    limits.check_limit(int(depth), limits.MOST_NESTING, f"The nesting in {source.name}")
    with source.reading("JSON"):
        return json.loads(source.text)


def typed(text: str, kind: str | None) -> Any:
    """A value of a declared type. One that does not fit stays text, to be reported if used."""
    try:
        if (
            kind in ("int", "integer", "long", "short", "byte")
            and text.strip().lstrip("-").isdigit()
        ):
            return int(text)
        if kind in ("int", "integer", "long", "float", "double", "bigdecimal"):
            return float(text)
    except ValueError:
        return text
    return text.strip().lower() in ("true", "1") if kind == "boolean" else text
