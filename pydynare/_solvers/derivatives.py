"""Derivatives of the dynamic model at the steady state, as the perturbation solvers take them."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations, permutations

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

    def unfolded(self) -> SparseDerivatives:
        """The same derivatives with every ordering of the columns listed, sorted by equation."""
        order = self.columns.shape[1]
        kept = self.values != 0
        equations, columns, values = self.equations[kept], self.columns[kept], self.values[kept]
        parts = []
        for permutation in permutations(range(order)):
            # Among orderings that only swap equal columns, keep the one that leaves them in place.
            distinct = np.ones(len(values), dtype=bool)
            for i, j in combinations(permutation, 2):
                if i > j:
                    distinct &= columns[:, i] != columns[:, j]
            parts.append((equations[distinct], columns[distinct][:, permutation], values[distinct]))
        equations, columns, values = map(np.concatenate, zip(*parts, strict=True))
        by_equation = np.argsort(equations, kind="stable")
        return SparseDerivatives(equations[by_equation], columns[by_equation], values[by_equation])
