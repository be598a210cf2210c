"""The compiled model as equations over whole paths."""

from __future__ import annotations

import numpy as np

from pydynare._compiler.model import CompiledModel
from pydynare._solvers.foresight import PathEquations, Pattern


def path_equations(
    model: CompiledModel, parameters: np.ndarray, steady_y: np.ndarray, steady_x: np.ndarray
) -> PathEquations:
    """What `solve_path` takes. `STEADY_STATE` reads `steady_y` and `steady_x`."""
    code = model.dynamic.derivative_code(1)
    shifts, variables = np.nonzero(model.incidence)
    endogenous = np.flatnonzero(code.columns[:, 0] < len(shifts))
    columns = code.columns[endogenous, 0]
    pattern = Pattern(len(model.endogenous), code.rows[endogenous], variables[columns], shifts[columns] - 1)

    def points(path: np.ndarray, exogenous: np.ndarray) -> np.ndarray:
        return model.dynamic_point(path[:-2], path[1:-1], path[2:], exogenous, parameters, steady_y, steady_x)

    return PathEquations(
        pattern,
        lambda path, exogenous: model.dynamic.residuals(points(path, exogenous)),
        lambda path, exogenous: model.dynamic.jacobian_entries(points(path, exogenous))[:, endogenous],
    )
