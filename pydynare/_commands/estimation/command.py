"""`estimation`: read the data, check the starting point, find the mode, sample, and smooth."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pydynare._commands.estimation import checks, recursive
from pydynare._commands.estimation.mode import find_mode, starting_point
from pydynare._commands.estimation.parameters import store_priors
from pydynare._commands.estimation.problem import Problem, estimation_problem
from pydynare._commands.estimation.sampling import plot_priors, sample_posterior
from pydynare._commands.estimation.smoothing import smooth_and_store
from pydynare._commands.invocation import Invocation
from pydynare._commands.session import Session
from pydynare._commands.steady_state import compute_steady_state
from pydynare._commands.stored_rule import store_rule
from pydynare._errors import ModelFileError, SolutionError
from pydynare._matlab.values import name_list


def estimation(session: Session, invocation: Invocation) -> None:
    session.options.set("order", 1)
    session.matlab.set("var_list_", name_list(invocation.arguments))
    estimate = partial(_estimate, session, invocation, _variables(session, invocation))
    if recursive.is_requested(session):
        recursive.estimate_each_sample(session, estimate)
    else:
        estimate()


def _variables(session: Session, invocation: Invocation) -> Sequence[str]:
    """Those that results are for; none stands for all that are declared."""
    choice = session.options.get("endo_vars_for_moment_computations_in_estimation")
    if invocation.arguments or not isinstance(choice, str):
        return invocation.arguments
    if choice == "only_observed_variables":
        return session.options.names("varobs")
    return session.model.endogenous if choice == "all_endogenous_and_auxiliary_variables" else ()


def _estimate(session: Session, invocation: Invocation, names: Sequence[str]) -> None:
    problem = estimation_problem(session)
    if not problem.parameters and not session.options.flag("smoother"):
        hint = "list them in an `estimated_params` block; or add `smoother` to smooth the calibrated model"
        raise ModelFileError("there are no parameters to estimate", hint=hint)
    theta = starting_point(session, problem) if problem.parameters else np.zeros(0)
    checks.check_start(problem, theta)
    store_priors(session, problem.parameters)
    try:
        problem = _started_at(problem, theta)
        checks.check_model(problem, theta, invocation)
        initial = problem.explain(theta)
    except SolutionError as failure:
        raise checks.at_the_start(problem, failure) from None

    plot_priors(session, problem)
    session.console.line(f"Initial value of the log posterior (or likelihood): {_four_decimals(initial)}")
    if problem.parameters:
        mode = find_mode(session, problem)
        problem.apply(mode.theta)
        mean = sample_posterior(session, problem, mode, names)
        theta = mode.theta if mean is None else mean
        problem.apply(theta)
    try:
        solution = problem.solve(theta)
    except SolutionError as failure:
        # The draws can surround a mean that is not admissible itself, and their results still stand.
        session.warn(f"at the posterior mean, {failure.message}", hint="the smoother is not run there")
        return
    session.M.set("params", solution.parameters)
    store_rule(session, replace(solution.rule, steady_state=solution.steady_state))
    smooth_and_store(session, problem, theta, names)


def _started_at(problem: Problem, theta: np.ndarray) -> Problem:
    """Store the steady state at theta, where the search for every later one will start."""
    session = problem.session
    problem.apply(theta)
    check = session.options.get("steadystate.nocheck")
    session.options.set("steadystate.nocheck", not problem.checks_steady_state)
    try:
        session.oo.set("steady_state", compute_steady_state(session))
    finally:
        session.options.set("steadystate.nocheck", check)
    return estimation_problem(session, problem.dataset)


def _four_decimals(value: float) -> str:
    """As MATLAB's `num2str` writes it."""
    return f"{value:.{min(5 + int(math.log10(max(abs(value), 1.0))), 16)}g}"
