"""GENEPOP, haploid or diploid, with two or three digits for an allele."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import takewhile

from netdrift.io.formats.genotype_table import Record
from netdrift.io.source import Source
from netdrift.io.workbook import is_workbook


def is_genepop(source: Source) -> bool:
    return (
        not is_workbook(source) and re.search(r"(?im)\n[ \t]*pop[ \t]*$", source.text) is not None
    )


def parse_genepop(source: Source) -> Iterator[Record]:
    loci: list[str] = []
    samples: list[list[tuple[int, str, list[str]]]] = []
    for line, text in list(enumerate(source.text.split("\n"), 1))[1:]:
        if text.strip().lower() == "pop":
            samples.append([])
        elif not samples:
            loci += [name.strip() for name in text.split(",") if name.strip()]
        elif "," in text:
            name, _, rest = text.rpartition(",")
            samples[-1].append((line, name.strip(), rest.split()))
        elif text.strip():
            if not samples[-1]:
                raise source.error("a comma must follow each individual's name.", line)
            samples[-1][-1][2].extend(text.split())  # a long row may continue on the next line
    if len(set(loci)) < len(loci) or not all(samples):
        raise source.error("a locus is listed twice, or a Pop has no individuals. Correct it.")
    for site, sample in zip(
        _genepop_names([[name for _, name, _ in sample] for sample in samples]),
        samples,
        strict=True,
    ):
        for line, name, codes in sample:
            if len(codes) != len(loci):
                raise source.error(
                    f"{name!r} has {len(codes)} genotypes for {len(loci)} loci. Write a missing "
                    "one as 0000.",
                    line,
                )
            for locus, code in zip(loci, codes, strict=True):
                if not re.fullmatch("0|[0-9]{2,4}|[0-9]{6}", code):
                    raise source.error(
                        f"{code!r} at {locus!r} is not a GENEPOP genotype. Use 2 or 3 digits for "
                        "each allele.",
                        line,
                    )
                halves = (
                    [code] if len(code) < 4 else [code[: len(code) // 2], code[len(code) // 2 :]]
                )
                yield from ((site, locus, str(int(allele)), 1) for allele in halves if int(allele))
    source.notes.append("GENEPOP: each site is named after its individuals.")


def _shared_start(names: list[str]) -> str:
    return "".join(
        letters[0] for letters in takewhile(lambda c: len(set(c)) == 1, zip(*names, strict=False))
    )


def _genepop_names(samples: list[list[str]]) -> list[str]:
    """The stem that a sample's names share, or else the format's own rule: the last name."""
    stems = [
        names[0]
        if len(set(names)) == 1
        else re.sub(r"[\s_.-]+\d*$|(?<=[^\W\d])\d+$", "", _shared_start(names))
        for names in samples
    ]
    for names in (stems, [sample[-1] for sample in samples]):
        if all(names) and len(set(names)) == len(names):
            return names
    return [str(k + 1) for k in range(len(samples))]
