"""`stoch_simul` and its companions, as MATLAB code calls them."""

from __future__ import annotations

import numpy as np

from pydynare._commands.record import names_in
from pydynare._commands.session import Session
from pydynare._commands.stoch_simul.command import run_stoch_simul
from pydynare._errors import MatlabError
from pydynare._matlab.values import Value, from_python

_USAGE = (
    "[info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, var_list_), or info = stoch_simul(var_list_)"
)


def stoch_simul(session: Session, arguments: list[Value], nargout: int) -> list[Value]:
    """The old form works on the global structs. The new one works on its arguments, and returns them."""
    structs, listed = arguments[:-1], names_in(arguments[-1]) if arguments else ()
    if listed is None or len(structs) not in (0, 3) or not all(isinstance(s, dict) for s in structs):
        raise MatlabError("stoch_simul was called with the wrong arguments", hint=f"write {_USAGE}")
    records = (session.M, session.options, session.oo)
    outside = [record.value for record in records]
    for record, struct in zip(records, structs, strict=False):
        record.value = struct
    try:
        info = run_stoch_simul(session, listed)
        return [info, session.oo.value, session.options.value, session.M.value][: max(nargout, 1)]
    finally:
        for record, struct in zip(records if structs else (), outside, strict=False):
            record.value = struct


def get_irf(session: Session, arguments: list[Value], nargout: int) -> list[Value]:
    """A column for each named variable, which starts with the zero of period 0."""
    if len(arguments) < 2 or not all(isinstance(argument, str) for argument in arguments):
        raise MatlabError("get_irf takes the name of a shock, and then the names of variables")
    shock, *variables = (argument.strip() for argument in arguments)
    paths = [session.oo.vector(f"irfs.{variable}_{shock}") for variable in variables]
    if len({len(path) for path in paths}) > 1:
        raise MatlabError("get_irf: these responses have different lengths, so they come from different runs")
    return [np.vstack([np.zeros(len(paths)), np.column_stack(paths)])]


def send_irfs_to_workspace(session: Session, arguments: list[Value], nargout: int) -> list[Value]:
    responses = session.oo.get("irfs")
    for name in responses if isinstance(responses, dict) else ():
        session.matlab.set(name, from_python(session.oo.vector(f"irfs.{name}")))
    return []


def send_endogenous_variables_to_workspace(
    session: Session, arguments: list[Value], nargout: int
) -> list[Value]:
    paths, names = session.oo.matrix("endo_simul"), session.model.endogenous
    if len(paths) != len(names):
        raise MatlabError("oo_.endo_simul holds no simulation of the model", hint="simulate it first")
    for name, path in zip(names, paths, strict=True):
        session.matlab.set(name, from_python(path))
    return []
