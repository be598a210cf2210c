"""Small changes that give a model a unique stable solution, each checked by solving."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence

import numpy as np

from pydynare._commands.session import Session
from pydynare._commands.solution import Attempt, perturb
from pydynare._commands.steady_state import SteadyStateFinder
from pydynare._compiler.model import CompiledModel
from pydynare._compiler.symbols import Kind
from pydynare._compiler.terms import symbols_in
from pydynare._errors import MatlabError, SolutionError
from pydynare._solvers.failure_analysis import Culprit, failure_of

_SECONDS_EACH = 1.5
_MOST_PARAMETERS = 3
_FACTORS = (0.98, 1.02, 0.9, 1.1, 0.75, 1.25, 0.5, 1.5, 2.0, 0.0, 3.0)
# Stability so often turns at 1 that values on both sides of it are always worth a try.
_AROUND_ONE = (0.99, 1.01, 0.9, 1.1, 1.5)


def remedies(session: Session, attempt: Attempt, dated: np.ndarray, culprits: Sequence[Culprit]) -> list[str]:
    """Moving almost any variable in time changes the count of roots, so a likely stock alone comes first."""
    values = _parameter_values(session, attempt, culprits)
    deadline = time.monotonic() + _SECONDS_EACH
    for variable, rows, dates, step in _moves(session.model, dated, culprits):
        if time.monotonic() > deadline:
            break
        # The steady state stays as it is, so only the Jacobian's columns move.
        moved = dated.copy()
        for date in dates:
            moved[date, rows, variable] -= dated[date, rows, variable]
            moved[date + step, rows, variable] += dated[date, rows, variable]
        if failure_of(moved, attempt.settings) is None:
            retiming = _retiming_text(session, variable, rows, dates, step)
            return [retiming, *values] if _is_set_ahead(session.model, variable) else [*values, retiming]
    return values


def _is_set_ahead(model: CompiledModel, variable: int) -> bool:
    """Whether an equation reads `k(+1) = ...`."""
    led = model.terms.symbol(model.endogenous[variable], Kind.ENDOGENOUS, 1)
    sides = (symbols_in([equation.left]) for equation in model.equations)
    return any([term for term in side if term.varies] == [led] for side in sides)


def _moves(
    model: CompiledModel, dated: np.ndarray, culprits: Sequence[Culprit]
) -> Iterator[tuple[int, list[int], list[int], int]]:
    """A variable, its equations, its dates in them and the step: first everywhere, last at one place."""
    leads = dated[2] != 0
    led_alone = set(np.nonzero(leads[leads.sum(axis=1) == 1])[1].tolist())
    # An explosive model has something dated too early, and an indeterminate one too late.
    suspects = sorted(
        (
            not _is_set_ahead(model, variable),
            variable not in led_alone,
            -weight,
            int(variable),
            1 if culprit.explosive else -1,
        )
        for culprit in culprits
        for variable, weight in zip(culprit.block.variables, culprit.weights, strict=True)
        if variable < len(model.declared_endogenous)
    )
    for scope in ("model", "equation", "term"):
        for *_, variable, step in suspects:
            present = dated[:, :, variable] != 0
            rows = np.flatnonzero(present.any(axis=0)).tolist()
            for group in [rows] if scope == "model" else [[row] for row in rows]:
                dates = np.flatnonzero(present[:, group].any(axis=1)).tolist()
                for chosen in [[date] for date in dates] if scope == "term" else [dates]:
                    movable = all(0 <= date + step <= 2 for date in chosen)
                    if movable and not any(model.equations[row].defines for row in group):
                        yield variable, group, chosen, step


def _retiming_text(session: Session, variable: int, rows: list[int], dates: list[int], step: int) -> str:
    model = session.model
    declared = (
        name.name for line in session.program.find("predetermined_variables") for name in line.arguments
    )
    written = int(model.endogenous[variable] in declared) - 1
    changes = " and ".join(
        f"`{model.variable_text(variable, date + written + step)}` "
        f"for `{model.variable_text(variable, date + written)}`"
        for date in dates
    )
    if len(rows) > 1:
        return f"write {changes} in every equation"
    equation = model.equations[rows[0]]
    return f"write {changes} in {equation.label}, at {equation.location}"


def _parameter_values(session: Session, attempt: Attempt, culprits: Sequence[Culprit]) -> list[str]:
    """The smallest changes come first. Parameters that the file derives from the one changed stay fixed."""
    model, finder = session.model, session.keep(SteadyStateFinder)
    equations = [model.equations[row] for culprit in culprits for row in culprit.block.equations]
    used = symbols_in(
        side for equation in equations or model.equations for side in (equation.left, equation.right)
    )
    trials = sorted(
        (abs(value - now) / (abs(now) or 1.0), position, value)
        for position in {model.symbols.position(term.name) for term in used if term.kind is Kind.PARAMETER}
        if np.isfinite(now := float(attempt.parameters[position]))
        for value in {*(float(f"{now * factor:.3g}") for factor in _FACTORS), *_AROUND_ONE}
        if value != now and abs(value - now) <= 2 * max(abs(now), 1.0)
    )
    deadline, found = time.monotonic() + _SECONDS_EACH, dict[int, float]()
    for _, position, value in trials:
        if time.monotonic() > deadline or len(found) == _MOST_PARAMETERS:
            break
        if position in found:
            continue
        parameters = attempt.parameters.copy()
        parameters[position] = value
        try:
            steady = finder.find(parameters, attempt.exogenous, attempt.steady_state)
            perturb(model, steady.parameters, steady.y, attempt.exogenous, attempt.settings)
        except (SolutionError, MatlabError):
            continue
        found[position] = value
    return [
        f"set {model.parameters[position]} = {value:g}, where it is now {attempt.parameters[position]:g}"
        for position, value in found.items()
    ]
