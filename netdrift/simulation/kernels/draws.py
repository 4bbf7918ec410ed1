"""Random numbers. Each replicate has its own stream, so threads cannot change a result."""

import math
from typing import Any

import numpy as np

from netdrift.linalg.arrays import Array
from netdrift.simulation.kernels.options import helper, inline, kernel

U = np.uint64


@helper
def start_stream(rng: Array, key: Array, replicate: int) -> None:
    """Spread the key and the replicate's number over the state, with SplitMix64's mixer."""
    for k in range(4):
        z = key[k] + U(replicate + 1) * U(0x9E3779B97F4A7C15)
        z = (z ^ (z >> U(30))) * U(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> U(27))) * U(0x94D049BB133111EB)
        rng[k] = z ^ (z >> U(31))


@inline
def advance(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any, Any, Any, Any]:
    """Blackman and Vigna's xoshiro256+: 64 random bits, and the next state."""
    bits, c, d = a + d, c ^ a, d ^ b
    return bits, a ^ d, b ^ c, c ^ (b << U(17)), (d << U(45)) | (d >> U(19))


@inline
def random_bits(rng: Array) -> Any:
    bits, rng[0], rng[1], rng[2], rng[3] = advance(rng[0], rng[1], rng[2], rng[3])
    return bits


@inline
def uniform(rng: Array) -> float:
    return float(np.int64(random_bits(rng) >> U(11))) * 2.0**-53


@inline
def below(rng: Array, count: int) -> int:
    return 0 if count == 1 else int(uniform(rng) * count)


@inline
def exponential(rng: Array) -> float:
    return -math.log(1.0 - uniform(rng))


@helper
def gamma(rng: Array, shape: float) -> float:
    """Marsaglia and Tsang's method, for a shape of 1 or more."""
    d = shape - 1 / 3
    while True:
        x, y = 2 * uniform(rng) - 1, 2 * uniform(rng) - 1
        radius = x * x + y * y
        if not 0 < radius < 1:
            continue
        normal = x * math.sqrt(-2 * math.log(radius) / radius)
        step, level = normal / math.sqrt(9 * d), 1 - uniform(rng)
        if step > -1 and (
            level < 1 - 0.0331 * normal**4
            or math.log(level)
            < normal**2 / 2 + d * (3 * math.log1p(step) - step * (3 + step * (3 + step)))
        ):
            return d * (1 + step) ** 3


@helper
def beta(rng: Array, a: float, b: float) -> float:
    first = gamma(rng, a)
    return first / (first + gamma(rng, b))


@helper
def binomial(rng: Array, trials: int, chance: float) -> int:
    """Split at an order statistic near the mean until what is left is short enough to invert."""
    if trials == 1:
        return 1 if uniform(rng) < chance else 0
    found = 0
    while trials * min(chance, 1 - chance) > 40:
        rank = int(trials * chance)
        point = beta(rng, float(rank), float(trials + 1 - rank))
        if point <= chance:
            found, trials, chance = found + rank, trials - rank, (chance - point) / (1 - point)
        else:
            trials, chance = rank - 1, chance / point
    rare, count = min(chance, 1 - chance), 0
    if rare > 0 and trials > 0:
        odds, mass, left = rare / (1 - rare), math.exp(trials * math.log1p(-rare)), uniform(rng)
        while left >= mass and count < trials and mass > 1e-30:
            left -= mass
            mass *= odds * (trials - count) / (count + 1)
            count += 1
    return found + (count if chance <= 0.5 else trials - count)


@helper
def poisson(rng: Array, mean: float) -> int:
    found = 0
    while mean > 16:
        rank = int(mean * 7 / 8)
        arrival = gamma(rng, float(rank))
        if arrival > mean:
            return found + binomial(rng, rank - 1, mean / arrival)
        found, mean = found + rank, mean - arrival
    mean -= exponential(rng)
    while mean > 0:
        found, mean = found + 1, mean - exponential(rng)
    return found


@helper
def multinomial(rng: Array, trials: int, weights: Array, out: Array) -> None:
    rest, last = 0.0, 0
    for k in range(len(weights)):
        rest += weights[k]
        last = k if weights[k] > 0 else last
    for k in range(len(weights)):
        drawn = 0
        if trials > 0 and weights[k] > 0:
            drawn = (
                trials
                if k == last or weights[k] >= rest
                else binomial(rng, trials, weights[k] / rest)
            )
        out[k] = drawn
        trials, rest = trials - drawn, rest - weights[k]


@helper
def categorical(rng: Array, weights: Array, total: float) -> int:
    left, last = uniform(rng) * total, 0
    for k in range(len(weights)):
        if weights[k] > 0:
            left, last = left - weights[k], k
            if left < 0:
                break
    return last


@kernel
def alias_tables(starts: Array, weights: Array) -> tuple[Array, Array]:
    """Walker's tables for each row: keep slot k with chance keep[k], else take other[k]."""
    keep, other = np.ones(len(weights)), np.arange(len(weights))
    light, heavy = np.empty(len(weights), np.int64), np.empty(len(weights), np.int64)
    for row in range(len(starts) - 1):
        first, end = starts[row], starts[row + 1]
        scale = (end - first) / weights[first:end].sum()
        lights = heavies = 0
        for k in range(first, end):
            keep[k] = weights[k] * scale
            if keep[k] < 1:
                light[lights], lights = k, lights + 1
            else:
                heavy[heavies], heavies = k, heavies + 1
        while lights and heavies:
            small, big = light[lights - 1], heavy[heavies - 1]
            other[small] = big
            keep[big] -= 1 - keep[small]
            if keep[big] < 1:
                light[lights - 1], heavies = big, heavies - 1
            else:
                lights -= 1
    return keep, other


@inline
def pick(rng: Array, starts: Array, keep: Array, choices: Array, row: int) -> int:
    """A column of `row`, in proportion to its weight."""
    first = starts[U(row)]
    point = uniform(rng) * (starts[U(row + 1)] - first)
    slot = int(point)
    # Loading both choices lets their cache miss overlap with that of `keep`.
    own, other = choices[U(first + slot), 0], choices[U(first + slot), 1]
    return int(own + (other - own) * (point - slot >= keep[U(first + slot)]))


@inline
def set_leaf(tree: Array, base: int, leaves: int, leaf: int, value: float) -> None:
    """Update a sum tree whose root is tree[base + 1]. Sums are rebuilt, so no error gathers."""
    at = leaves + leaf
    tree[base + at] = value
    while at > 1:
        value += tree[base + (at ^ 1)]
        at >>= 1
        tree[base + at] = value


@inline
def pick_leaf(rng: Array, tree: Array, base: int, leaves: int) -> int:
    left, at = uniform(rng) * tree[base + 1], 1
    while at < leaves:
        at *= 2
        if left >= tree[base + at] and tree[base + at + 1] > 0:
            left -= tree[base + at]
            at += 1
    return at - leaves


@inline
def sum_tree(tree: Array, base: int, leaves: int) -> None:
    for at in range(leaves - 1, 0, -1):
        tree[base + at] = tree[base + 2 * at] + tree[base + 2 * at + 1]
