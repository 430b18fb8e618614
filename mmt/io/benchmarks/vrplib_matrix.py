"""The ways in which TSPLIB lays out a matrix as one run of numbers."""

import numpy as np

from mmt.model.network import Floats

# Whether the numbers fill the lower triangle row by row, and whether they take in the diagonal.
# The matrix is symmetric, so one triangle by columns is the other by rows.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_ROW": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_COL": (False, False),
    "LOWER_DIAG_COL": (False, True),
    "UPPER_COL": (True, False),
    "UPPER_DIAG_COL": (True, True),
}
FORMATS = ("FULL_MATRIX", *_TRIANGLES)


def value_count(form: str, size: int) -> int:
    if form not in _TRIANGLES:
        return size * size
    return size * (size + 1 if _TRIANGLES[form][1] else size - 1) // 2


def full_matrix(form: str, size: int, values: Floats) -> Floats:
    if form not in _TRIANGLES:
        return values.reshape(size, size)
    lower, diagonal = _TRIANGLES[form]
    offset = 0 if diagonal else 1
    rows, columns = np.tril_indices(size, -offset) if lower else np.triu_indices(size, offset)
    matrix = np.zeros((size, size))
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix
