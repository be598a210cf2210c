"""Small dense matrices inside kernels, in plain loops: NumPy's routines take Numba far longer to compile."""

from __future__ import annotations

import numpy as np

from pydynare._inference.kernels.products import TILE_COLUMNS, subtract_product
from pydynare._jit import helper

_NEGLIGIBLE = 1e-100


@helper
def zeros(rows: int, columns: int) -> np.ndarray:
    """A matrix whose rows start on a cache line and have room for whole tiles."""
    width = (columns + TILE_COLUMNS - 1) // TILE_COLUMNS * TILE_COLUMNS
    memory = np.empty(rows * width + TILE_COLUMNS)
    for i in range(len(memory)):
        memory[i] = 0.0
    start = -(np.int64(memory.ctypes.data) // 8) % TILE_COLUMNS
    return memory[start : start + rows * width].reshape((rows, width))[:, :columns]


@helper
def assign(target: np.ndarray, source: np.ndarray) -> None:
    for i in range(target.shape[0]):
        for j in range(target.shape[1]):
            target[i, j] = source[i, j]


@helper
def copied(source: np.ndarray) -> np.ndarray:
    target = zeros(source.shape[0], source.shape[1])
    assign(target, source)
    return target


@helper
def set_identity(matrix: np.ndarray) -> None:
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            matrix[i, j] = 1.0 if i == j else 0.0


@helper
def largest(matrix: np.ndarray) -> float:
    """The largest magnitude, infinite if any is NaN. Clears what would soon be a slow subnormal number."""
    found = total = 0.0
    for i in range(matrix.shape[0]):
        row_found = row_total = 0.0
        for j in range(matrix.shape[1]):
            size = abs(matrix[i, j])
            row_found = size if size > row_found else row_found
            row_total += size
            if 0.0 < size < _NEGLIGIBLE:
                matrix[i, j] = 0.0
        found, total = max(found, row_found), total + row_total
    return found if total == total else np.inf


@helper
def sweep(matrix: np.ndarray, k: int, scratch: np.ndarray) -> None:
    """One step of Gauss-Jordan inversion in place, on the pivot (k, k). `scratch` has two rows."""
    size, reciprocal = len(matrix), 1.0 / matrix[k, k]
    for i in range(size):
        scratch[0, i] = matrix[i, k]
        scratch[1, i] = matrix[k, i] * reciprocal
    subtract_product(matrix, scratch[:1].T, scratch[1:2])
    for i in range(size):
        matrix[k, i] = scratch[1, i]
        matrix[i, k] = -scratch[0, i] * reciprocal
    matrix[k, k] = reciprocal


@helper
def invert(matrix: np.ndarray, scratch: np.ndarray, smallest_pivot: float) -> bool:
    """Invert in place with partial pivoting, unless a pivot is too small. `scratch` has three rows."""
    size = len(matrix)
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(matrix[i, k]) > abs(matrix[best, k]):
                best = i
        if not abs(matrix[best, k]) > smallest_pivot:
            return False
        scratch[2, k] = best
        if best != k:
            for j in range(size):
                matrix[k, j], matrix[best, j] = matrix[best, j], matrix[k, j]
        sweep(matrix, k, scratch)
    for k in range(size - 1, -1, -1):
        best = int(scratch[2, k])
        if best != k:
            for i in range(size):
                matrix[i, k], matrix[i, best] = matrix[i, best], matrix[i, k]
    return True


@helper
def equilibrate(entries: np.ndarray, rows: np.ndarray, columns: np.ndarray, scales: np.ndarray) -> None:
    """Factors for the rows, `scales[0]`, and then the columns, that bring each one's largest entry to 1.

    They are bounded so that a row or column of rounding noise still looks like zero.
    """
    for i in range(scales.shape[1]):
        scales[0, i], scales[1, i] = 1e-9, 1e-6
    for i in range(len(entries)):
        scales[0, rows[i]] = max(scales[0, rows[i]], abs(entries[i]))
    for i in range(len(entries)):
        scales[1, columns[i]] = max(scales[1, columns[i]], abs(entries[i]) / scales[0, rows[i]])
    for i in range(scales.shape[1]):
        scales[0, i], scales[1, i] = 1.0 / scales[0, i], 1.0 / scales[1, i]
