"""The steady state at which a path ends, for `endval_steady` and for expectation errors."""

from __future__ import annotations

import numpy as np

from pydynare._commands.foresight.bounds import asks_for_bounds, model_bounds
from pydynare._commands.session import Session
from pydynare._commands.steady_state import SteadyStateFinder, search_of
from pydynare._errors import SteadyStateError
from pydynare._solvers.foresight import Bounds, PathEquations, PathSettings, Pattern, solve_path, with_bounds

_SMALLEST_STEP = 1 / 256


def terminal_steady_state(
    session: Session, exogenous: np.ndarray, y: np.ndarray, x: np.ndarray
) -> np.ndarray:
    """The steady state under `exogenous`, reached if need be in steps from the known one (`y`, `x`)."""
    finder = session.keep(SteadyStateFinder)
    bounds = model_bounds(session) if asks_for_bounds(session) and not finder.source else None
    if bounds:
        return bounded_steady_state(session, bounds, y, exogenous)
    check = not session.options.flag("steadystate.nocheck")
    reached, step, failure = 0.0, 1.0, None
    while reached < 1:
        share = min(reached + step, 1.0)
        shocks = share * exogenous + (1 - share) * x
        try:
            found = finder.find(session.parameters, shocks, y, search_of(session), check=check)
        except SteadyStateError as error:
            failure, step = failure or error, step / 2
            if finder.source or step < _SMALLEST_STEP:
                raise failure from None
        else:
            reached, y = share, found.y
    session.M.set("params", found.parameters)
    return y


def bounded_steady_state(session: Session, bounds: Bounds, guess: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The static model with its complementarity conditions, solved as a path of one period."""
    model, parameters = session.model, session.parameters
    code = model.static.derivative_code(1)

    def point(path: np.ndarray, exogenous: np.ndarray) -> np.ndarray:
        return model.static_point(path[1], exogenous[0], parameters)[None, :]

    static = PathEquations(
        Pattern(len(guess), code.rows, code.columns[:, 0], np.zeros_like(code.rows)),
        lambda path, exogenous: model.static.residuals(point(path, exogenous)),
        lambda path, exogenous: model.static.jacobian_entries(point(path, exogenous)),
    )
    search, start = search_of(session), np.tile(model.with_auxiliaries(guess, x, parameters), (3, 1))
    settings = PathSettings(search.tolerance, search.iterations)
    solution = solve_path(with_bounds(static, bounds), start, x[None, :], settings)
    if solution.path is None:
        equation = model.static_equations[solution.worst[1]]
        raise SteadyStateError(
            f"no steady state meets the complementarity conditions: {equation.label} "
            f"is off by {solution.attempt.error:.3g}",
            equation.location,
            hint="try other guesses in `initval`",
            info=20,
        )
    return bounds.clipped(solution.path[1])
