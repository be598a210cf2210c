"""The steady state for each of many draws, by machine code. What that cannot settle goes to the finder."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from pydynare._commands.steady_state import SteadyStateFinder
from pydynare._commands.steady_state.closed_form import ClosedForm
from pydynare._compiler import functions
from pydynare._compiler.model import CompiledModel
from pydynare._compiler.numeric import NumericFunction
from pydynare._compiler.symbols import Kind
from pydynare._compiler.terms import Term
from pydynare._inference.kernels.solving import newton_step
from pydynare._language import syntax

if TYPE_CHECKING:
    from pydynare._commands.estimation.problem import Problem

_MOST_STEPS = 30
_MOST_HALVINGS = 12
_ROUNDING = 1e-13
# Newton's method squares the error, so after a step this small none is left.
_LAST_STEP = 1e-7


def machine_function(code: NumericFunction) -> Callable[[np.ndarray], np.ndarray]:
    """The function compiled from its first call, so that its rounding never changes during a run."""
    used, size = code.used, len(code.outputs)
    if not len(used):
        return code
    compiled = code.machine_code.unsafe_real

    def call(point: np.ndarray) -> np.ndarray:
        result = np.empty(size)
        compiled(point[used], result)
        return result

    return call


class FastSteadyState:
    """Maps parameters to the steady state and the parameters that it leaves. Raises SteadyStateError.

    A numerical search always starts from the problem's one guess, never from the last draw's solution.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, model = problem, problem.session.model
        self._source = problem.session.keep(SteadyStateFinder).source
        self._size = len(model.endogenous)
        self._first_parameter = self._size + len(problem.exogenous)
        self._known = np.concatenate([problem.guess, problem.exogenous])
        self._method: Callable[[np.ndarray], np.ndarray | None] | None = None
        if model.externals or model.multipliers or model.has_discretion:
            return
        self._residuals = machine_function(model.static.residual_code)
        self._dynamic = machine_function(model.dynamic.residual_code) if model.static_only else None
        values = {name: model.terms.symbol(name, Kind.ENDOGENOUS) for name in model.endogenous}
        self._method = self._by_newton if self._source is None else self._by_source
        if isinstance(self._source, ClosedForm) and (formulas := _block_terms(problem)) is not None:
            values, self._method = values | formulas, self._by_formulas
        self._complete = _point_function(model, values)
        if self._source is None:
            code = model.static.derivative_code(1)
            self._jacobian = machine_function(code.values)
            self._places = np.array([code.rows, code.columns[:, 0]], dtype=np.int64)

    def __call__(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        point = self._method(np.concatenate((self._known, parameters))) if self._method else None
        if point is not None:
            y, updated = point[: self._size], point[self._first_parameter :]
            if self._dynamic is None or self._small(self._dynamic(self._resting(y, updated))):
                return y, updated
        return self._problem.steady_state(parameters)[:2]

    def _resting(self, y: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        return self._problem.session.model.resting_point(y, self._problem.exogenous, parameters)

    def _small(self, residuals: np.ndarray) -> bool:
        return residuals @ residuals <= self._problem.search.tolerance**2

    def _by_formulas(self, start: np.ndarray) -> np.ndarray | None:
        point = self._complete(start)
        # Parameters that nothing uses may have no value; only a new NaN is a failure.
        if not np.isfinite(point @ point) and (np.isfinite(start) > np.isfinite(point)).any():
            return None
        return point if not self._problem.checks_steady_state or self._small(self._residuals(point)) else None

    def _by_source(self, start: np.ndarray) -> np.ndarray | None:
        assert self._source is not None
        problem = self._problem
        given = self._source.evaluate(start[self._first_parameter :], problem.exogenous, problem.guess)
        point = np.concatenate((given.y, problem.exogenous, given.parameters))
        if given.refused or point.dtype.kind == "c" or (np.isfinite(start) > np.isfinite(point)).any():
            return None
        return self._by_formulas(point)

    def _by_newton(self, start: np.ndarray) -> np.ndarray | None:
        point, step = self._complete(start), np.empty(self._size)
        y, residuals = point[: self._size], self._residuals(point)
        error = residuals @ residuals
        for _ in range(_MOST_STEPS):
            if error <= _ROUNDING**2:
                return point
            size = newton_step(self._jacobian(point), self._places, residuals, y, step)
            if not size < np.inf:
                return None
            y += step
            for _ in range(_MOST_HALVINGS):
                residuals = self._residuals(point)
                if size <= _LAST_STEP:
                    return point if self._small(residuals) else None
                # Badly scaled equations let a good step raise the residuals for a while.
                if (trial := residuals @ residuals) < 100 * error:
                    break
                step *= 0.5
                y -= step
            else:
                return None
            error = trial
        return None


def _point_function(model: CompiledModel, values: dict[str, Term]) -> Callable[[np.ndarray], np.ndarray]:
    """From a static point to the one in which names have these `values`, and auxiliary variables theirs."""
    terms, values = model.terms, dict(values)
    static = terms.static_rewriter()
    for name, meaning in model.meanings.items():
        values[name] = terms.rewriter(lambda term: values.get(term.name, term) if term.kind else None)(
            static(meaning)
        )
    changes = {
        slot: values[name]
        for slot, (name, _) in enumerate(model.static.slots)
        if name in values and not (values[name].kind and values[name].name == name)
    }
    slots = np.array(list(changes), dtype=np.intp)
    code = machine_function(model.static_system(list(changes.values())).residual_code)

    def complete(start: np.ndarray) -> np.ndarray:
        point = start.copy()
        if changes:
            point[slots] = code(start)
        return point

    return complete


def _block_terms(problem: Problem) -> dict[str, Term] | None:
    """What `steady_state_model` gives each name, in terms of its inputs; None if it needs MATLAB."""
    model, values = problem.session.model, dict[str, Term]()
    inputs = {name for name, _ in model.static.slots}

    def term(node: syntax.Expression) -> Term | None:
        if isinstance(node, syntax.Number):
            return model.terms.number(node.value)
        if isinstance(node, syntax.Name):
            if node.name in values or node.name not in inputs:
                return values.get(node.name)
            return model.terms.symbol(node.name, model.symbols[node.name].kind)
        children = syntax.children(node)
        parts = [part for child in children if (part := term(child)) is not None]
        if len(parts) < len(children):
            return None
        if isinstance(node, syntax.Sum):
            return model.terms.add(parts)
        if isinstance(node, syntax.Negation):
            return model.terms.negate(parts[0])
        if isinstance(node, syntax.Binary):
            return model.terms.apply(node.operator, *parts)
        builtin = functions.builtin_name(node.name) if isinstance(node, syntax.Call) else None
        if builtin and len(parts) in functions.ARGUMENT_COUNTS.get(builtin, (1,)):
            return model.terms.apply(builtin, *parts)
        return None

    for block in problem.session.program.find("steady_state_model"):
        for line in block.items:
            if not isinstance(line, syntax.Assignment) or len(line.targets) > 1:
                return None
            if (value := term(line.value)) is None:
                return None
            values[line.targets[0].name] = value
    return values
