"""Distances and neighbours among points, on a plane or on the globe."""

from __future__ import annotations

import numpy as np

from netdrift.linalg.arrays import Array, groups

EARTH_RADIUS_KM = 6371.0088


def embed(xy: Array, geographic: bool) -> Array:
    """Points whose straight-line order is the true one: unit vectors, on the globe."""
    if not geographic:
        return xy - xy.mean(axis=0)
    longitude, latitude = np.radians(xy).T
    return np.column_stack(
        [
            np.cos(latitude) * np.cos(longitude),
            np.cos(latitude) * np.sin(longitude),
            np.sin(latitude),
        ]
    )


def distances(first: Array, second: Array) -> Array:
    """Between embedded points: in their own unit on a plane, in kilometres on the globe."""
    chord = np.linalg.norm(first - second, axis=-1)
    return (
        chord
        if first.shape[-1] == 2
        else 2 * EARTH_RADIUS_KM * np.arctan2(chord, np.linalg.norm(first + second, axis=-1))
    )


def unordered(pairs: Array) -> Array:
    pairs = np.sort(np.reshape(pairs, (-1, 2)), axis=1)
    return np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0)


def nearest_pairs(points: Array, k: int) -> Array:
    from scipy.spatial import KDTree

    found = KDTree(points).query(points, list(range(1, min(k + 1, len(points)) + 1)))[1]
    return unordered(
        np.column_stack([np.repeat(np.arange(len(points)), found.shape[1]), found.ravel()])
    )


def pairs_within(points: Array, radius: float) -> Array:
    from scipy.spatial import KDTree

    chord = radius if points.shape[1] == 2 else 2 * np.sin(min(radius / EARTH_RADIUS_KM, np.pi) / 2)
    return unordered(KDTree(points).query_pairs(chord * (1 + 1e-12), output_type="ndarray"))


def triangulated_pairs(points: Array, gabriel: bool) -> Array:
    """Delaunay or Gabriel neighbours. Points in one place are joined and share neighbours."""
    from scipy.spatial import KDTree

    scale = np.abs(points).max() or 1.0
    _, first, place = np.unique(
        np.round(points / scale, 11), axis=0, return_index=True, return_inverse=True
    )
    distinct = points[first]
    pairs = _delaunay(distinct)
    if gabriel and len(pairs):
        middle = distinct[pairs].mean(axis=1)
        if points.shape[1] == 3:
            middle /= np.linalg.norm(middle, axis=1, keepdims=True)
        radius = np.linalg.norm(middle - distinct[pairs[:, 0]], axis=1)
        pairs = pairs[
            KDTree(distinct).query_ball_point(middle, radius * (1 + 1e-9), return_length=True) <= 2
        ]
    if len(distinct) == len(points):
        return unordered(first[pairs])
    members = groups(place.ravel())
    linked = [*pairs.tolist(), *((k, k) for k in range(len(distinct)))]
    return unordered(np.array([(u, v) for a, b in linked for u in members[a] for v in members[b]]))


def _delaunay(points: Array) -> Array:
    from scipy.spatial import Delaunay

    if points.shape[1] == 3:
        # Stereographic projection keeps circles, and so keeps the triangulation.
        centre = points.sum(axis=0) + 1e-9
        axes = np.linalg.svd(centre[None])[2]
        points = points @ axes[1:].T / (1 + points @ centre / np.linalg.norm(centre))[:, None]
    centred = points - points.mean(axis=0)
    _, spread, axes = np.linalg.svd(centred, full_matrices=False)
    if len(points) < 3 or spread[1] <= 1e-9 * spread[0]:
        order = np.argsort(centred @ axes[0])
        return np.column_stack([order[:-1], order[1:]])
    mesh = Delaunay(centred)
    return unordered(
        np.concatenate(
            [mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), mesh.coplanar[:, [0, 2]]]
        )
    )
