"""The stochastic extended path (Adjemian and Juillard, 2013): a tree of futures in place of one path.

For `order` periods after the first, each future branches at the nodes of a quadrature rule; then no more
shocks come. At every node v, the sum over its children c of weight(c) f(y(parent), y(v), y(c), x(v)) is 0.
The nodes take the place of a path's periods, so the same Newton method solves for them.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from pydynare._solvers.foresight.equations import PathEquations, Pattern


def gauss_hermite(factor: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Points (count^r, m) and weights for `factor` (m, r) times a standard normal vector."""
    points, weights = np.polynomial.hermite_e.hermegauss(count)
    grid = np.array(list(product(range(count), repeat=factor.shape[1])), dtype=np.intp)
    return points[grid] @ factor.T, (weights / weights.sum())[grid].prod(axis=1)


class ShockTree:
    """Row 0 of a path is the initial condition, the last row the terminal one, and those between are nodes.

    Children come before their parent, so that elimination never joins two branches; the root is the last.
    `periods` and `shocks` have each node's period, from 1, and its innovation.
    """

    def __init__(self, points: np.ndarray, weights: np.ndarray, order: int, horizon: int) -> None:
        periods: list[int] = []
        shocks: list[np.ndarray] = []
        links: list[tuple[int, int, float]] = []
        calm = np.zeros(points.shape[1])

        def add(period: int, shock: np.ndarray, children: list[tuple[int, float]]) -> int:
            periods.append(period)
            shocks.append(shock)
            links.extend((len(periods), child, weight) for child, weight in children)
            return len(periods)

        def grow(period: int, shock: np.ndarray) -> int:
            if period <= order and period < horizon:
                return add(
                    period, shock, list(zip([grow(period + 1, x) for x in points], weights, strict=True))
                )
            child = -1
            for later in range(horizon, period, -1):
                child = add(later, calm, [(child, 1.0)])
            return add(period, shock, [(child, 1.0)])

        grow(1, calm)
        self.periods, self.shocks = np.array(periods), np.array(shocks)
        nodes, children, self.weights = map(np.array, zip(*links, strict=True))
        children[children < 0] = len(periods) + 1
        parents = np.zeros(len(periods) + 2, dtype=np.intp)
        parents[children] = nodes
        # For each link, the rows of a path that it reads as lagged, current and led.
        self.rows = np.array([parents[nodes], nodes, children])
        self.first_links = np.flatnonzero(np.diff(nodes, prepend=0))

    def equations(self, plain: PathEquations) -> PathEquations:
        """The expectation of `plain` at every node."""

        def on_links(function: Any, path: np.ndarray, exogenous: np.ndarray) -> np.ndarray:
            # Each link is laid out as three periods of one long path, of which the middle one counts.
            long_path = path[self.rows.T.ravel()]
            shocks = np.repeat(exogenous[self.rows[1] - 1], 3, axis=0)[:-2]
            return self.weights[:, None] * function(long_path, shocks)[::3]

        pattern = plain.pattern
        return _TreeEquations(
            _TreePattern(pattern.size, pattern.rows, pattern.variables, pattern.shifts, self),
            lambda path, x: np.add.reduceat(on_links(plain.residuals, path, x), self.first_links),
            lambda path, x: on_links(plain.entries, path, x),
            plain,
        )

    def by_period(self, residuals: np.ndarray) -> np.ndarray:
        """The largest residuals (horizon, n) among each period's nodes."""
        largest = np.zeros((self.periods.max(), residuals.shape[1]))
        np.maximum.at(largest, self.periods - 1, np.abs(residuals))
        return largest


@dataclass(frozen=True, eq=False)
class _TreePattern(Pattern):
    tree: ShockTree

    def stacked(self, entries: np.ndarray) -> Any:
        from scipy.sparse import csc_array

        nodes = len(self.tree.periods)
        read = self.tree.rows[self.shifts + 1].T - 1
        inside = (read >= 0) & (read < nodes)
        rows = (self.tree.rows[1, :, None] - 1) * self.size + self.rows
        places = (rows[inside], (read * self.size + self.variables)[inside])
        return csc_array((entries[inside], places), shape=(nodes * self.size, nodes * self.size))


@dataclass(frozen=True, eq=False)
class _TreeEquations(PathEquations):
    plain: PathEquations

    def at_rest(self, y: np.ndarray, x: np.ndarray) -> np.ndarray:
        return self.plain.at_rest(y, x)
