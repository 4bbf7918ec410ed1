"""Dense kernels built on NumPy's matrix product.

SciPy ships a second BLAS with its own threads, and switching between the two costs more than
these kernels do. NumPy's own `inv` works in double precision whatever it is given.
"""

from __future__ import annotations

import numpy as np

from netdrift.linalg.arrays import Array

TILE = 128


def largest(array: Array) -> float:
    """max |array|, with no temporary. NaN if any entry is."""
    return float(max(array.max(), -array.min()))


def diagonal(matrix: Array) -> Array:
    """A writable view of the diagonal."""
    return np.einsum("ii->i", matrix)


def add_transpose(matrix: Array) -> Array:
    """matrix += matrix.T, in tiles that stay in cache."""
    size = len(matrix)
    for i in range(0, size, TILE):
        for j in range(i, size, TILE):
            upper, lower = matrix[i : i + TILE, j : j + TILE], matrix[j : j + TILE, i : i + TILE]
            total = upper + lower.T
            upper[...] = total
            lower[...] = total.T
    return matrix


def transposed(matrix: Array) -> Array:
    """A contiguous copy of matrix.T."""
    result = np.empty(matrix.shape[::-1], matrix.dtype)
    for i in range(0, len(matrix), 32):
        result[:, i : i + 32] = matrix[i : i + 32].T
    return result


def symmetric_product(left: Array, right: Array) -> Array:
    """left @ right.T where that is known to be symmetric, for 5/8 of the work."""
    size = len(left)
    if size < 4 * TILE:
        return left @ right.T
    result = np.empty((size, size), left.dtype)
    step = -(-size // 4)
    for i in range(0, size, step):
        np.matmul(left[i : i + step], right[i:].T, out=result[i : i + step, i:])
        for j in range(i, min(i + step, size - step), 32):
            end = min(j + 32, i + step)
            result[i + step :, j:end] = result[j:end, i + step :].T
    return result


def flush(matrix: Array) -> Array:
    """Zero the negligible entries, whose products would be subnormal and slow."""
    floor = matrix.dtype.type(1e-9 if matrix.dtype == np.float32 else 1e-60)
    matrix += floor
    matrix -= floor
    return matrix


def inverse(matrix: Array) -> Array:
    """Invert by halves without pivoting, or with pivoting if a probe shows that it was needed."""
    if len(matrix) > TILE:
        result = np.empty_like(matrix)
        _invert_by_halves(matrix, result)
        probe = np.cos(np.arange(len(matrix)) ** 2.0).astype(matrix.dtype)
        if largest(result @ (matrix @ probe) - probe) < np.finfo(matrix.dtype).eps ** 0.4:
            return result
    return np.linalg.inv(matrix)


def _invert_by_halves(matrix: Array, out: Array) -> None:
    if len(matrix) <= TILE // 2:
        try:
            out[...] = np.linalg.inv(matrix)
        except np.linalg.LinAlgError:
            out[...] = np.nan
        return
    a, b = slice(len(matrix) // 2), slice(len(matrix) // 2, None)
    _invert_by_halves(matrix[a, a], out[a, a])
    right, below = -(out[a, a] @ matrix[a, b]), -(matrix[b, a] @ out[a, a])
    _invert_by_halves(matrix[b, b] + matrix[b, a] @ right, out[b, b])
    np.matmul(right, out[b, b], out=out[a, b])
    np.matmul(out[b, b], below, out=out[b, a])
    out[a, a] += out[a, b] @ below
