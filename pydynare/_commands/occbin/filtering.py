"""The likelihood and the smoother of a model with occasionally binding constraints."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pydynare._commands.estimation.parameters import Role
from pydynare._commands.occbin.linearized import naming_options, piecewise_model, search_settings
from pydynare._commands.stoch_simul.inputs import count
from pydynare._errors import MatlabError, ModelFileError
from pydynare._inference import kalman
from pydynare._inference.initial_covariance import Start
from pydynare._inference.piecewise_filter import PiecewiseFilter, PiecewiseSettings
from pydynare._inference.piecewise_inversion import Inverted, invert
from pydynare._solvers.piecewise import PiecewiseModel

if TYPE_CHECKING:
    from pydynare._commands.estimation.calibration import Values
    from pydynare._commands.estimation.problem import Problem, Solution

_PAIRS = "occbin.likelihood.IVF_shock_observable_mapping"


class RegimeFilter:
    """The options of `task`, which is likelihood or smoother, as they stood when this was made."""

    def __init__(self, problem: Problem, task: str) -> None:
        session, prefix = problem.session, f"occbin.{task}"
        options = session.options
        self.problem, self.task = problem, task
        self.inverts = options.flag(f"{prefix}.inversion_filter")
        self.settings = PiecewiseSettings(
            search_settings(session, task),
            problem.measurement.settings,
            count(session, f"{prefix}.max_number_of_iterations", 1),
            options.flag("occbin.filter.use_relaxation"),
            int(min(options.number(f"{prefix}.first_period_occbin_update") - 1, len(problem.dataset.values))),
        )
        self._given_pairs = options.vector(_PAIRS) - 1 if options.has(_PAIRS) else None

    def __call__(self, values: Values) -> float:
        """The log likelihood. Raises SolutionError."""
        solution = self.problem.solve_values(values)
        model = self.model(solution)
        with np.errstate(all="ignore"), naming_options(self.task):
            if not self.inverts:
                return self.kalman_filter(model, solution).filter(self.problem.dataset.values).log_likelihood
            densities = self.inverted(model, solution).log_densities
        return kalman.finite_likelihood(densities[self.settings.kalman.presample :].sum())

    def model(self, solution: Solution) -> PiecewiseModel:
        return piecewise_model(
            self.problem.session, solution.parameters, solution.rule, self.problem.exogenous
        )

    def kalman_filter(self, model: PiecewiseModel, solution: Solution) -> PiecewiseFilter:
        is_stationary = self.problem.measurement.initial_covariance.start is Start.STATIONARY
        before = self._before(solution) if is_stationary else None
        return PiecewiseFilter(model, solution.state_space, solution.variables, before, self.settings)

    def inverted(self, model: PiecewiseModel, solution: Solution, periods: int | None = None) -> Inverted:
        if solution.measurement_covariance.any():
            hint = "write them as shocks of the model, or use the piecewise Kalman filter"
            raise ModelFileError("the inversion filter takes no measurement errors", hint=hint)
        problem, start = self.problem, self._before(solution)
        space, observed = solution.state_space, problem.measurement.observed
        data = problem.dataset.values[:periods]
        return invert(model, space, observed, start, data, self.paired, self.settings.search)

    @cached_property
    def paired(self) -> np.ndarray:
        """For each observable, the shock that is dropped where it is missing: by default, in their order."""
        session, observables = self.problem.session, len(self.problem.dataset.names)
        moving = session.M.matrix("Sigma_e").diagonal() != 0
        moving[[entry.positions[0] for entry in self.problem.parameters if entry.role is Role.SHOCK_STD]] = (
            True
        )
        shocks = np.flatnonzero(moving)
        if len(shocks) != observables:
            raise ModelFileError(
                f"the inversion filter needs as many shocks as observables, but {len(shocks)} shock(s) "
                f"have a variance and {observables} variable(s) are observed",
                hint="the piecewise Kalman filter has no such limit",
            )
        if self._given_pairs is None:
            return shocks
        if sorted(self._given_pairs) != shocks.tolist():
            raise MatlabError(f"options_.{_PAIRS} must list each shock that has a variance once")
        return self._given_pairs.astype(int)

    def _before(self, solution: Solution) -> np.ndarray:
        return self.problem.measurement.state_before_sample(solution.parameters, solution.steady_state)
