"""Derivatives of the dynamic model at the steady state, as the perturbation solvers take them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class SparseDerivatives:
    """The nonzero derivatives of one order k.

    `values[i]` is the derivative of equation `equations[i]` with respect to the Jacobian's columns
    `columns[i]`. `columns` is (nnz, k) and ascends along each row, so a symmetric entry appears once.
    """

    equations: np.ndarray
    columns: np.ndarray
    values: np.ndarray
