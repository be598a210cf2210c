"""The stored rule that a forecast follows, and the state from which it starts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pydynare._commands.session import Session
from pydynare._commands.stoch_simul.logs import logarithms
from pydynare._commands.stored_rule import rule_from_workspace, store_rule
from pydynare._errors import MatlabError, ModelFileError
from pydynare._solvers.decision_rule import DecisionRule


def stored_rule(session: Session, command: str, order: int = 1) -> DecisionRule:
    """`oo_.dr`, with its steady state in logarithms under `loglinear`."""
    if session.oo.get("dr.ghx") is None:
        raise ModelFileError(
            f"`{command}` needs a solved model", hint="run `stoch_simul` or `estimation` before it"
        )
    rule = rule_from_workspace(session.M.value, session.oo.get("dr"), order)
    if session.options.flag("loglinear") and not session.options.flag("logged_steady_state"):
        return replace(rule, steady_state=logarithms(session, rule.steady_state))
    return rule


def keep_rule(session: Session, rule: DecisionRule) -> None:
    """Store a rule, unless `oo_.dr` already has it: then its further terms still hold."""
    terms = {"ys": rule.steady_state[:, None], "ghx": rule.ghx, "ghu": rule.ghu}
    if rule.order > 1:
        terms |= {"ghs2": rule.matrix("ghs2")[:, None], "ghuu": rule.matrix("ghuu")}
    if rule.order > 2:
        terms["ghuuu"] = rule.matrix("ghuuu")
    if rule.order > 3:
        terms[f"g_{rule.order}"] = rule.taylor[-1]
    for field, matrix in terms.items():
        stored = (
            session.oo.matrix(f"dr.{field}") if session.oo.has(f"dr.{field}") else np.zeros((len(matrix), 0))
        )
        if stored.shape != matrix.shape or not np.allclose(stored, matrix, rtol=1e-9, atol=1e-12):
            store_rule(session, rule)
            return


def historical_state(session: Session, rule: DecisionRule) -> np.ndarray:
    """Period 0 as `histval` gave it, in the units of the rule; without one, the steady state."""
    if not session.M.has("endo_histval"):
        return rule.steady_state
    history, size = session.M.matrix("endo_histval"), rule.timing.variables
    if len(history) != size:
        raise MatlabError(f"M_.endo_histval must have a row for each of the {size} variables")
    levels = history[:, -1]
    state = logarithms(session, levels) if session.options.flag("loglinear") else levels
    for position in rule.timing.state_var:
        if not np.isfinite(state[position]):
            name = session.model.variable_text(position)
            raise ModelFileError(
                f"the forecast cannot start from {name} = {levels[position]:g}",
                hint="variables that `histval` omits are zero, and `loglinear` needs them positive",
            )
    return np.where(np.isfinite(state), state, rule.steady_state)
