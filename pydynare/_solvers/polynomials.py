"""Polynomials in several variables, cut off above a total degree."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

Monomial = tuple[int, ...]


def monomials(variables: int, degree: int) -> list[Monomial]:
    """Ascending tuples of variables, such as (0, 0, 2) for x0² x2; by degree, then as Dynare folds them."""
    return [each for k in range(degree + 1) for each in combinations_with_replacement(range(variables), k)]


class Polynomials:
    """A polynomial is the vector of its coefficients, one for each of `monomials`."""

    def __init__(self, variables: int, degree: int) -> None:
        self.monomials = monomials(variables, degree)
        self.position = {monomial: i for i, monomial in enumerate(self.monomials)}
        up_to = np.cumsum(np.bincount([len(monomial) for monomial in self.monomials]))
        partners = [up_to[degree - len(monomial)] for monomial in self.monomials]
        self._left = np.repeat(np.arange(len(partners)), partners)
        self._right = np.concatenate([np.arange(count) for count in partners])
        self._target = np.array(
            [
                self.position[tuple(sorted(left + right))]
                for left, count in zip(self.monomials, partners, strict=True)
                for right in self.monomials[:count]
            ]
        )

    def variable(self, number: int) -> np.ndarray:
        polynomial = np.zeros(len(self.monomials))
        polynomial[self.position[(number,)]] = 1
        return polynomial

    def product(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return np.bincount(self._target, left[self._left] * right[self._right], len(left))

    def substitute(self, wanted: Sequence[Monomial], arguments: np.ndarray) -> np.ndarray:
        """A row for each wanted monomial, with the polynomial `arguments[i]` in the place of variable i."""
        known: dict[Monomial, np.ndarray] = {(): np.eye(1, len(self.monomials))[0]}

        def power(monomial: Monomial) -> np.ndarray:
            if monomial not in known:
                known[monomial] = self.product(power(monomial[:-1]), arguments[monomial[-1]])
            return known[monomial]

        return np.array([power(monomial) for monomial in wanted]).reshape(len(wanted), len(self.monomials))
