"""`steady` and `resid`."""

from __future__ import annotations

import numpy as np

from pydynare._commands.invocation import Invocation
from pydynare._commands.session import Session
from pydynare._commands.steady_state.complex_rows import real_part
from pydynare._commands.steady_state.failure import SteadyStateFailure
from pydynare._commands.steady_state.finder import SteadyStateFinder, compute_steady_state
from pydynare._commands.steady_state.homotopy import follow_homotopy
from pydynare._matlab.formatting import number_text
from pydynare._matlab.values import Value, from_python
from pydynare._report.declarations import steady_state_table

_SHOWN_AS_ZERO = 1e-7
_COMPLEMENTARITY_SOLVERS = (10, 11)


def steady(session: Session, invocation: Invocation) -> None:
    if session.options.flag("logged_steady_state"):
        from pydynare._commands.stoch_simul.logs import restore_levels

        restore_levels(session)
    quiet = session.options.flag("noprint")
    if session.options.integer("homotopy_mode"):
        follow_homotopy(session)
    elif session.options.has("homotopy_values"):
        session.warn("`homotopy_setup` has no effect here", hint="write `steady(homotopy_mode=1);` to use it")
    try:
        bounded = invocation.options.get("solve_algo") in _COMPLEMENTARITY_SOLVERS
        session.oo.set("steady_state", _within_bounds(session) if bounded else compute_steady_state(session))
    except SteadyStateFailure as failure:
        # Loops over parameters set `noprint` so as to go on past a failure.
        if not quiet or "noprint" in invocation.options:
            raise
        session.warn(f"{failure.summary}; because of `noprint`, the run goes on with the values from before")
    if not quiet:
        print_steady_state(session)


def _within_bounds(session: Session) -> np.ndarray:
    """The steady state under the model's complementarity conditions."""
    from pydynare._commands.foresight.bounds import model_bounds
    from pydynare._commands.foresight.terminal import bounded_steady_state

    bounds = model_bounds(session)
    if bounds is None or session.keep(SteadyStateFinder).source:
        return compute_steady_state(session)
    return bounded_steady_state(session, bounds, session.steady_state, session.exogenous_steady_state)


def print_steady_state(session: Session) -> None:
    model = session.model
    width = max(map(len, model.endogenous), default=0)
    session.console.write("\nSTEADY-STATE RESULTS:\n\n")
    for name, value in zip(model.declared_endogenous, session.steady_state, strict=False):
        session.console.line(f"{name:<{width}} \t\t {value + 0.0:g}")
    session.report.table(steady_state_table(model, session.steady_state), printed=False)


def resid(session: Session, invocation: Invocation) -> None:
    _print_residuals(session, current_residuals(session), non_zero=invocation.options.get("non_zero", False))


def resid_function(session: Session, arguments: list[Value], nargout: int) -> list[Value]:
    """`resid` called from MATLAB code, which may take the residuals instead of seeing them."""
    residuals = current_residuals(session)
    if nargout:
        return [from_python(residuals)]
    _print_residuals(session, residuals, non_zero=False)
    return []


def current_residuals(session: Session) -> np.ndarray:
    """At the user's formulas, whose parameters are stored, or else at `oo_.steady_state`."""
    finder = session.keep(SteadyStateFinder)
    y, exogenous, parameters = session.steady_state, session.exogenous_steady_state, session.parameters
    if finder.source:
        given = finder.source.evaluate(parameters, exogenous, y)
        y, parameters = real_part(given.y), real_part(given.parameters)
        session.M.set("params", parameters)
    return finder.residuals(session.model.with_auxiliaries(y, exogenous, parameters), exogenous, parameters)


def _print_residuals(session: Session, residuals: np.ndarray, *, non_zero: bool) -> None:
    tags = session.M.get("equations_tags", ())
    names = {int(row[0]): row[2] for row in tags if len(row) == 3 and row[1] == "name"}
    lines = []
    for number, (equation, value) in enumerate(zip(session.model.equations, residuals, strict=True), 1):
        text = "0" if abs(value) < _SHOWN_AS_ZERO else number_text(value)
        if not equation.defines and not (non_zero and text == "0"):
            lines.append(f"Equation number {number} : {text} : {names.get(number, number)}\n")
    title = "Residuals of the static equations" + " (non-zero only)" * non_zero
    session.console.write(f"\n\n\n\n{title}:\n\n{''.join(lines)}\n\n")
