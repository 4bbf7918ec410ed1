"""The bundles of plain arrays that kernels take."""

from __future__ import annotations

from typing import NamedTuple

from netdrift.linalg.arrays import Array

DRAWN, ONE_MUTANT, ALL_DISTINCT = 0, 1, 2
FINISHED, CENSORED, NOT_STARTED = 1, 2, 0


class Job(NamedTuple):
    key: Array  # seeds every replicate's stream
    stop: Array  # set by the main thread to ask the kernels to return
    status: Array  # per replicate
    done: Array  # the fraction of each replicate that is behind it


class Rows(NamedTuple):
    """A sparse matrix, ready for drawing a column of any row."""

    starts: Array
    keep: Array
    choices: Array
    totals: Array


class Events(NamedTuple):
    """A sparse matrix, ready for drawing any entry."""

    table: Array  # per slot: the chance of keeping it out of 2^32, its entry, and its alias's entry
    total: float


class Links(NamedTuple):
    """Each pair of neighbours once, owned by the one of higher degree."""

    starts: Array  # of each owner's links
    owner: Array
    other: Array
    rate: Array  # G in both directions together
    inward: Array  # the part of it that replaces an individual of the owner
    visit_starts: Array  # of the links in which each node is the other end
    visits: Array


class Start(NamedTuple):
    """Node i starts with base[i] copies of each allele, and trials[i] more drawn by chance[i]."""

    mode: int
    base: Array
    trials: Array
    chance: Array
    offsets: Array  # node i holds individuals offsets[i] to offsets[i + 1]


class Forces(NamedTuple):
    fitness: Array  # [node, allele] of the parent; one row if it is the same everywhere
    weakest: float
    fittest: float
    local: bool
    mutation: Array  # [parent's allele, offspring's allele], with a zero diagonal
    mutability: Array  # its row sums
    most_mutable: float


class Record(NamedTuple):
    times: Array
    frequencies: Array  # [replicate, time, node, allele]; one node for the total, none to skip it
    ended: Array  # when consensus came, or the run stopped
    winner: Array  # -1 without consensus
