"""Perfect-foresight paths: f(y(t-1), y(t), y(t+1), x(t)) = 0 for t = 1..T, given y(0) and y(T+1)."""

from pydynare._solvers.foresight.complementarity import Bounds, with_bounds
from pydynare._solvers.foresight.continuation import PathSettings, PathSolution, Progress, solve_path
from pydynare._solvers.foresight.equations import PathEquations, Pattern, linearized

__all__ = [
    "Bounds",
    "PathEquations",
    "PathSettings",
    "PathSolution",
    "Pattern",
    "Progress",
    "linearized",
    "solve_path",
    "with_bounds",
]
