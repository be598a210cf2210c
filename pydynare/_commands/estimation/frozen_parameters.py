"""Parameters that the file computes from estimated ones, and that estimation therefore leaves stale."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from pydynare._commands.estimation.parameters import Role
from pydynare._commands.estimation.problem import Problem
from pydynare._commands.invocation import Invocation
from pydynare._compiler.terms import symbols_in
from pydynare._errors import SolutionError
from pydynare._language import syntax
from pydynare._spelling import quoted


def warn_of_frozen_parameters(problem: Problem, theta: np.ndarray, invocation: Invocation) -> None:
    session = problem.session
    estimated = {entry.name for entry in problem.parameters if entry.role is Role.PARAMETER}
    derived: dict[str, tuple[syntax.Assignment, set[str]]] = {}
    for earlier in session.invocations:
        if earlier is invocation:
            break
        if earlier.statement.keyword == syntax.ASSIGNMENT:
            (line,) = earlier.items
            names, target = _names(line.value), line.targets[0].name
            sources = (names & estimated).union(*(derived[name][1] for name in names if name in derived))
            derived.pop(target, None)
            if sources and target not in estimated:
                derived[target] = line, sources
    if not derived:
        return
    used = _used(problem) - _kept_up_to_date(problem, theta)
    for name, (line, sources) in derived.items():
        if name in used:
            session.warn(
                f"`{name}` is computed from the estimated {quoted(sorted(sources))}, but only once: "
                "it stays frozen during estimation",
                line.location,
                hint=f"remove it from `parameters`, and write `# {name} = ...;` in the model block",
            )


def _names(expression: syntax.Expression) -> set[str]:
    return {node.name for node in syntax.walk(expression) if isinstance(node, syntax.Name)}


def _used(problem: Problem) -> set[str]:
    model, measurement = problem.session.model, problem.measurement
    sides = [side for equation in model.equations for side in (equation.left, equation.right)]
    formulas = [*measurement.trends.expressions, *measurement.initial_state.expressions]
    return {term.name for term in symbols_in(sides)}.union(*map(_names, formulas))


def _kept_up_to_date(problem: Problem, theta: np.ndarray) -> set[str]:
    """The parameters that the steady-state block or file sets: it restores them if they are disturbed."""
    session = problem.session
    blocks = session.program.find("steady_state_model")
    lines = [line for block in blocks for line in block.items if isinstance(line, syntax.Assignment)]
    updated = {target.name for line in lines for target in line.targets}
    if not blocks and session.matlab.search_path.find_function(f"{session.name}_steadystate"):
        disturbed = problem.calibration.parameters(theta) * (1 + 1e-9) + 1e-12
        with suppress(SolutionError):
            changed = np.flatnonzero(problem.steady_state(disturbed).parameters != disturbed)
            updated |= {session.model.parameters[i] for i in changed}
    return updated
