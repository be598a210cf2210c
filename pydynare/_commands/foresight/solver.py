"""`perfect_foresight_solver` and `simul`."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from pydynare._commands.foresight.bounds import asks_for_bounds, warn_of_ignored_bounds
from pydynare._commands.foresight.layout import Layout, dated_series, send_to_workspace, stored_paths
from pydynare._commands.foresight.messages import PrintedProgress, failure, warn_if_singular
from pydynare._commands.foresight.problem import PathProblem
from pydynare._commands.foresight.setup import initial_exogenous, setup
from pydynare._commands.foresight.terminal import terminal_steady_state
from pydynare._commands.initial_values import initial_conditions
from pydynare._commands.invocation import Invocation
from pydynare._commands.session import Session
from pydynare._errors import ModelFileError, SolutionError
from pydynare._solvers.foresight import PathSolution


def simul(session: Session, invocation: Invocation) -> None:
    setup(session, invocation)
    solver(session, invocation)


def solver(session: Session, invocation: Invocation) -> None:
    solve_stored_paths(session, may_fail=expects_failure(session, invocation))


def solve_stored_paths(session: Session, *, may_fail: bool) -> None:
    """Solve the problem in `oo_.endo_simul` and `oo_.exo_simul`, and store the result there."""
    layout = Layout.of(session)
    endogenous, exogenous = stored_paths(session, layout)
    if session.options.flag("simul.endval_steady"):
        _end_in_steady_state(session, layout, endogenous, exogenous[-1])
    path = layout.padded(endogenous)
    # Where a failed search left NaN, or a file has gaps, any guess is better than none.
    fill = np.where(np.isfinite(path[-1]), path[-1], session.steady_state)
    path[1:-1] = np.where(np.isfinite(path[1:-1]), path[1:-1], fill)
    require_finite(session, path, exogenous[layout.solved])
    bounded = asks_for_bounds(session)
    problem = PathProblem(session, session.steady_state, session.exogenous_steady_state, bounded=bounded)
    progress = PrintedProgress(session)
    solution = problem.solve(path, exogenous[layout.solved], progress)
    progress.finish(solution.path is not None)
    store_outcome(session, layout, path if solution.path is None else solution.path, solution)
    if solution.path is None:
        fail(session, failure(session, problem, solution), may_fail)


def require_finite(session: Session, path: np.ndarray, exogenous: np.ndarray) -> None:
    model = session.model
    for row, uses, what in ((0, model.incidence[0], "initial"), (-1, model.incidence[2], "terminal")):
        if (wrong := np.flatnonzero(uses & ~np.isfinite(path[row]))).size:
            name = model.variable_text(wrong[0])
            raise ModelFileError(f"the {what} value of `{name}` is {path[row, wrong[0]]:g}")
    if len(places := np.argwhere(np.isnan(exogenous))):
        period, column = places[0]
        raise ModelFileError(
            f"`{(model.exogenous + model.exogenous_det)[column]}` is NaN in period {period + 1}"
        )


def store_outcome(session: Session, layout: Layout, path: np.ndarray, solution: PathSolution) -> None:
    """After a failure the periods between the end conditions are NaN, here and in the workspace."""
    model, solved = session.model, solution.path is not None
    stored = layout.trimmed(path).copy()
    if solved:
        warn_if_singular(session, solution)
        if not asks_for_bounds(session):
            warn_of_ignored_bounds(session, stored[layout.solved])
    else:
        stored[layout.solved] = np.nan
    outcome = {
        "status": solved,
        "error": solution.attempt.error,
        "iterations": solution.attempt.iterations,
        "homotopy_completion_share": solution.share,
    }
    session.oo.update({"endo_simul": stored.T, "deterministic_simulation": outcome})
    send_to_workspace(session, model.endogenous, stored)
    names = model.endogenous + model.exogenous + model.exogenous_det
    values = np.hstack(stored_paths(session, layout))
    session.matlab.set("Simulated_time_series", dated_series(session, names, values, layout.lag))


def expects_failure(session: Session, invocation: Invocation | None) -> bool:
    """Whether the file is ready for a failure: it reads the status, loops quietly, or tries again at once."""
    script, invocations = session.program.script, session.invocations
    following = [after for each, after in pairwise(invocations) if each is invocation]
    return (
        (script is not None and "deterministic_simulation" in script.text)
        or (script is not None and session.options.flag("noprint"))
        or any(after.command.name == "perfect_foresight_solver" for after in following)
    )


def fail(session: Session, error: SolutionError, may_fail: bool) -> None:
    if not may_fail:
        raise error
    session.warn(f"{error.message}\nthe run goes on, with NaN in place of the path", hint=error.hint)


def _end_in_steady_state(
    session: Session, layout: Layout, endogenous: np.ndarray, exogenous: np.ndarray
) -> None:
    """Guesses that merely repeat the old terminal values follow the new ones."""
    initial = initial_conditions(session)
    guess = session.steady_state
    is_unchanged = initial is not None and np.array_equal(guess, initial[0])
    known = initial_exogenous(session) if is_unchanged else session.exogenous_steady_state
    steady_state = terminal_steady_state(session, exogenous, guess, known)
    later = endogenous[layout.lag :]
    later[(later == guess).all(axis=1)] = steady_state
    endogenous[layout.solved.stop :] = steady_state
    count = len(session.model.exogenous)
    session.oo.update({"steady_state": steady_state, "exo_steady_state": exogenous[:count].copy()})
