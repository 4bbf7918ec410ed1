"""Pajek networks and projects. Direction comes from the lines present, not from empty sections."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from netdrift.errors import quote
from netdrift.io import cells, limits
from netdrift.io.draft import Draft, Options, choose_layer, from_records
from netdrift.io.source import Source
from netdrift.io.table import split_words

LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")


class Section(NamedTuple):
    kind: str
    heading: list[str]
    rows: list[tuple[int, list[str]]]


def parse(source: Source, options: Options) -> Draft:
    layers = _layers(source, _sections(source))
    names = list(layers)
    vertices, sections = layers[
        names[choose_layer(source, names, options.layer, "networks or relations")]
    ]
    count = int(vertices.heading[0])
    limits.check_limit(
        count, limits.MOST_NODES, f"The number of vertices declared in {source.name}"
    )

    def vertex(word: str, line: int) -> str:
        if not word.isdecimal() or not 1 <= int(word) <= count:
            raise source.error(
                f"{quote(word)} is not a vertex number from 1 to {count}. Correct it, or the "
                "*Vertices line.",
                line,
            )
        return str(int(word))

    nodes: dict[str, dict[str, Any]] = {str(k): {"label": str(k)} for k in range(1, count + 1)}
    for line, words in vertices.rows:
        data = nodes[vertex(words[0], line)]
        data["label"] = words[1] if len(words) > 1 else words[0]
        if len(words) > 3 and all(cells.NUMBER["."].fullmatch(word) for word in words[2:4]):
            data["x"], data["y"] = float(words[2]), float(words[3])
    edges: list[tuple[str, str, dict[str, Any]]] = []
    flags: list[bool] = []
    for section in sections:
        directed = section.kind.startswith("arcs")
        if section.kind == "matrix":
            directed = _matrix(source, section, count, options, edges)
        for line, words in section.rows if section.kind != "matrix" else ():
            if section.kind.endswith("list"):
                edges += [(vertex(words[0], line), vertex(word, line), {}) for word in words[1:]]
                continue
            weighted = (
                len(words) > 2
                and not (len(words) > 3 and words[2].isalpha())
                and not words[2].startswith("[")
            )
            edges.append(
                (
                    vertex(words[0], line),
                    vertex([*words, ""][1], line),
                    {"weight": words[2]} if weighted else {},
                )
            )
        flags += [directed] * (len(edges) - len(flags))
    return from_records(source, "Pajek", list(nodes.items()), edges, flags, options, "label")


def _sections(source: Source) -> list[Section]:
    sections: list[Section] = []
    for line, text in enumerate(source.text.split("\n"), 1):
        text = text.strip()
        if text.startswith("*"):
            kind, *heading = split_words(text[1:].replace(":", " :", 1)) or [""]
            sections.append(Section(kind.lower(), heading, []))
        elif text and not text.startswith(("%", "#")) and sections:
            sections[-1].rows.append((line, split_words(text)))
    return sections


def _layers(source: Source, sections: list[Section]) -> dict[str, tuple[Section, list[Section]]]:
    """Each network's vertices and links, split by relation where it has named ones."""
    networks: list[tuple[str, Section, dict[str, list[Section]]]] = []
    title, titles, previous = "", {}, ""
    for section in sections:
        if section.kind == "network":
            title = " ".join(section.heading)
        elif section.kind == "vertices" and previous not in (
            "partition",
            "vector",
            "permutation",
            "cluster",
            "hierarchy",
        ):
            networks.append((title or str(len(networks) + 1), section, {}))
        elif section.kind in LINKS and networks:
            number, *name = (
                " ".join(section.heading).lstrip(": ").split(" ", 1)
                if section.heading[:1] and section.heading[0].startswith(":")
                else [""]
            )
            titles.update({(len(networks), number): name[0]} if name else {})
            parts: dict[str, list[tuple[int, list[str]]]] = {}
            for line, words in section.rows:
                own = re.fullmatch(r"(\d+):", words[0])
                parts.setdefault(own[1] if own else number, []).append(
                    (line, words[1:] if own else words)
                )
            for relation, rows in parts.items():
                networks[-1][2].setdefault(
                    titles.get((len(networks), relation), relation), []
                ).append(section._replace(rows=rows))
        elif (
            section.rows
            and section.kind != "vertices"
            and section.kind not in ("cluster", "hierarchy", "description")
        ):
            raise source.error(
                f"the section *{section.kind} is unknown, or comes before *Vertices. Correct its "
                "name.",
                section.rows[0][0] - 1,
            )
        previous = section.kind
    if not networks:
        raise source.error("it has no *Vertices line. Add one with the number of vertices.")
    return {
        " ".join(
            filter(
                None,
                [
                    f"{k + 1} {title}"
                    if len(networks) > len({n[0] for n in networks})
                    else title
                    if len(networks) > 1
                    else "",
                    relation,
                ],
            )
        )
        or title: (vertices, links)
        for k, (title, vertices, relations) in enumerate(networks)
        for relation, links in (relations or {"": []}).items()
    }


def _matrix(
    source: Source,
    section: Section,
    count: int,
    options: Options,
    edges: list[tuple[str, str, dict[str, Any]]],
) -> bool:
    words = [word for _, row in section.rows for word in row]
    if len(words) != count**2:
        raise source.error(
            f"*Matrix has {len(words):,} entries, and {count} vertices need {count**2:,}.",
            section.rows[0][0],
        )
    values = np.array(words, dtype=float).reshape(count, count)
    values = values.T if options.rows == "target" else values
    directed = not np.array_equal(values, values.T) or bool(options.directed)
    edges += [
        (str(i + 1), str(j + 1), {"weight": float(values[i, j])})
        for i, j in np.argwhere(values if directed else np.triu(values))
    ]
    return directed
