"""Calls of `external_function`s inside equations.

A call f(A) stands as its second-order Taylor polynomial around a point a, whose coefficients are inputs of
the numeric code. Setting a = A before each evaluation makes values and derivatives exact by the chain rule.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import symengine as se

from pydynare._compiler.declarations import ExternalFunction
from pydynare._compiler.lowering import Symbolic
from pydynare._compiler.numeric import NumericFunction
from pydynare._errors import ModelFileError, UnsupportedError

# (function, arguments, number of outputs) -> outputs
CallMatlab = Callable[[str, list[float], int], list[np.ndarray]]

_GRADIENT_STEP = 1e-6
_HESSIAN_STEP = 1e-4


@dataclass(frozen=True)
class _Site:
    function: ExternalFunction
    arguments: NumericFunction
    first_slot: int


class ExternalCalls:
    """Adds each call's coefficients to `slots`, after the entries that are there."""

    def __init__(
        self, functions: Mapping[str, ExternalFunction], call: CallMatlab, slots: dict[Symbolic, int]
    ):
        self._functions = functions
        self._call = call
        self._slots = slots
        self._sites: list[_Site] = []

    def polynomial(self, name: str, arguments: list[Symbolic]) -> Symbolic:
        count, first = len(arguments), len(self._slots)
        inputs = [se.Symbol(f"{name}#{first + index}") for index in range(1 + 2 * count + count**2)]
        self._slots.update({symbol: first + index for index, symbol in enumerate(inputs)})
        self._sites.append(_Site(self._functions[name], NumericFunction(arguments, self._slots), first))
        steps = [argument - anchor for argument, anchor in zip(arguments, inputs, strict=False)]
        monomials = [1, *steps, *(one * other / 2 for one in steps for other in steps)]
        return se.Add(
            *(factor * monomial for factor, monomial in zip(inputs[count:], monomials, strict=True))
        )

    def extend(self, point: np.ndarray, order: int) -> np.ndarray:
        """The point with the coefficients that derivatives up to `order` need."""
        if not self._sites:
            return point
        if order > 2:
            raise UnsupportedError(
                "a model with an `external_function` can be solved to second order at most"
            )
        if point.ndim > 1:
            return np.array([self.extend(row, order) for row in point])
        extended = np.zeros(len(self._slots))
        extended[: len(point)] = point
        for site in self._sites:
            at = site.arguments(extended)
            parts = [at, *(self._derivative(site.function, at, degree) for degree in range(order + 1))]
            coefficients = np.concatenate(parts)
            extended[site.first_slot : site.first_slot + len(coefficients)] = coefficients
        return extended

    def _derivative(self, function: ExternalFunction, at: np.ndarray, degree: int) -> np.ndarray:
        source = (function.name, function.gradient, function.hessian)[degree]
        if source is None:
            relative = _HESSIAN_STEP if degree == 2 and not function.gradient else _GRADIENT_STEP
            steps = np.diag(relative * np.maximum(np.abs(at), 1e-2))
            changes = [
                self._derivative(function, at + step, degree - 1)
                - self._derivative(function, at - step, degree - 1)
                for step in steps
            ]
            return (np.array(changes) / (2 * steps.diagonal()[:, None])).ravel()
        outputs = degree + 1 if source == function.name else 1
        values = np.ravel(self._call(source, at.tolist(), outputs)[outputs - 1])
        if values.size != len(at) ** degree:
            raise ModelFileError(f"`{source}` returned {values.size} number(s), not {len(at) ** degree}")
        return np.where(np.imag(values) == 0, np.real(values), np.nan).astype(float)
