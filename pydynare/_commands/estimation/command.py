"""`estimation`: read the data, check the starting point, find the mode, sample, and smooth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pydynare._commands.estimation.mode import find_mode, starting_point
from pydynare._commands.estimation.problem import Problem, estimation_problem
from pydynare._commands.estimation.sampling import plot_priors, sample_posterior
from pydynare._commands.estimation.smoothing import smooth_and_store
from pydynare._commands.invocation import Invocation
from pydynare._commands.session import Session
from pydynare._commands.stored_rule import store_rule


def estimation(session: Session, invocation: Invocation) -> None:
    session.options.set("order", 1)
    _estimate(session, invocation.arguments)


def _estimate(session: Session, names: Sequence[str]) -> None:
    problem = estimation_problem(session)
    theta = starting_point(session, problem) if problem.parameters else np.zeros(0)
    _adopt(session, problem, theta)
    if problem.parameters:
        plot_priors(session, problem)
        session.console.line(
            f"Initial value of the log posterior (or likelihood): {problem.explain(theta):.4f}"
        )
        mode = find_mode(session, problem)
        _adopt(session, problem, mode.theta)
        mean = sample_posterior(session, problem, mode, names)
        theta = mode.theta if mean is None else mean
        _adopt(session, problem, theta)
    smooth_and_store(session, problem, theta, names)


def _adopt(session: Session, problem: Problem, theta: np.ndarray) -> None:
    problem.apply(theta)
    solution = problem.solve(theta)
    session.M.set("params", solution.parameters)
    store_rule(session, replace(solution.rule, steady_state=solution.steady_state))
