"""`extended_path` (Fair and Taylor, 1983): each period's shock is a surprise, and none is expected later."""

from __future__ import annotations

import numpy as np

from pydynare._commands.foresight.bounds import asks_for_bounds, warn_of_ignored_bounds
from pydynare._commands.foresight.dated import DatedSeries
from pydynare._commands.foresight.layout import Layout
from pydynare._commands.foresight.messages import failure, warn_if_singular
from pydynare._commands.foresight.problem import PathProblem
from pydynare._commands.foresight.setup import history
from pydynare._commands.foresight.solver import first_date, require_finite
from pydynare._commands.invocation import Invocation
from pydynare._commands.session import Session
from pydynare._commands.steady_state import SteadyStateFinder, compute_steady_state
from pydynare._errors import MatlabError, ModelFileError, UnsupportedError
from pydynare._matlab.random_stream import RandomStream
from pydynare._solvers.foresight.newton import largest
from pydynare._solvers.linear_system import lower_factor


def extended_path(session: Session, invocation: Invocation) -> None:
    if "periods" not in invocation.options:
        raise ModelFileError("`extended_path` needs the option `periods`")
    session.matlab.set("Simulated_time_series", simulate(session, invocation.options["periods"]))


def simulate(
    session: Session, periods: int, start: np.ndarray | None = None, shocks: np.ndarray | None = None
) -> DatedSeries:
    """Store and return periods 0..`periods`. Without `shocks` (periods, m), they are drawn."""
    model, options = session.model, session.options
    if options.number("ep.stochastic.order") or options.flag("ep.stochastic.hybrid_order"):
        raise UnsupportedError("the stochastic extended path is not supported; its `order` must be 0")
    if model.exogenous_det:
        raise UnsupportedError(
            "`extended_path` does not go with `varexo_det`", hint="declare them as `varexo`"
        )
    if session.M.has("det_shocks") and shocks is None:
        session.warn("`extended_path` draws its own shocks, so `periods` and `values` have no effect on it")
    Layout.of(session, periods)
    horizon = Layout.of(session, options.integer("ep.periods"))
    if session.keep(SteadyStateFinder).source and not session.steady_state.any():
        session.oo.set("steady_state", compute_steady_state(session))
    y, x = session.steady_state, session.exogenous_steady_state
    bounded = asks_for_bounds(session)
    problem = PathProblem(session, y, x, bounded=bounded)
    if horizon.lead and largest(problem.equations.at_rest(y, x)) > problem.settings.tolerance:
        session.warn(
            "every path is made to end at values that are no steady state", hint="put `steady;` above"
        )
    shocks = x + _draws(session, periods) if shocks is None else shocks
    start = history(session, "endo_histval", len(y)) if start is None else start

    # Without leads, the future has no bearing on today.
    length = horizon.periods if horizon.lead else 1
    path, foreseen = np.tile(y, (length + 2, 1)), np.tile(x, (length, 1))
    simulated = np.empty((periods + 1, len(y)))
    path[0] = simulated[0] = y if start is None else start
    require_finite(session, path, shocks)
    for period, shock in enumerate(shocks, 1):
        foreseen[0] = shock
        solution = problem.solve(path, foreseen)
        if solution.path is None:
            raise failure(session, problem, solution, f" after the shocks of period {period}", period - 1)
        warn_if_singular(session, solution)
        simulated[period] = solution.path[1]
        path = np.vstack([solution.path[1:], y])
    if not bounded:
        warn_of_ignored_bounds(session, simulated[1:])
    session.oo.update({"endo_simul": simulated.T, "exo_simul": shocks})
    session.oo.remove("deterministic_simulation")
    return DatedSeries(session, model.endogenous, simulated, first_date(session, 1))


def _draws(session: Session, periods: int) -> np.ndarray:
    covariance, count = session.M.matrix("Sigma_e"), len(session.model.exogenous)
    if covariance.shape != (count, count) or not np.isfinite(covariance).all():
        raise MatlabError(f"M_.Sigma_e must be a {count}x{count} matrix of finite numbers")
    if session.options.text("ep.innovation_distribution") != "gaussian":
        raise UnsupportedError("options_.ep.innovation_distribution must be 'gaussian'")
    if session.options.flag("ep.set_dynare_seed_to_default"):
        session.matlab.state(RandomStream).seed(0)
    return session.random.standard_normal((periods, count)) @ lower_factor(covariance).T
