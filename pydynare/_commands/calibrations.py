"""Run a file again for each value of one parameter.

A variant runs from the top, so that derived parameters follow, and stops after the file's last command
that computes impulse responses. It does not estimate again: it repeats what estimation stored in the main
run, but for the varied parameter.
"""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from pydynare._commands.catalog import catalog, load
from pydynare._commands.execution import execute
from pydynare._commands.invocation import Invocation
from pydynare._commands.opening import open_session
from pydynare._commands.overrides import WatchedModel, guard_overrides
from pydynare._commands.session import Session
from pydynare._commands.stoch_simul.command import run_stoch_simul
from pydynare._errors import ModelFileError, PydynareError, SolutionError
from pydynare._matlab.values import Value
from pydynare._report.console import Console
from pydynare._spelling import suggestion

_SOLVING = ("stoch_simul", "ramsey_policy", "discretionary_policy", "osr")
# These take long, go back to the estimates, or only write files.
_REPEATED = (
    *("estimation", "shock_decomposition", "realtime_shock_decomposition", "plot_shock_decomposition"),
    *("initial_condition_decomposition", "conditional_forecast", "plot_conditional_forecast"),
    *("calib_smoother", "identification", "model_comparison", "dynatype", "dynasave"),
)
_DEFAULT_HORIZON = 40


@dataclass
class _Journal:
    """The global variables before and after each repeated command of the main run, in order."""

    entries: list[tuple[dict[str, Value], dict[str, Value]]] = field(default_factory=list)
    varied: str = ""


class _Solved(Exception):
    """Ends a variant, from within any MATLAB code around the command."""


def check_varied(session: Session, name: str, values: Sequence[float]) -> None:
    if name not in session.model.parameters:
        hint = suggestion(name, session.model.parameters)
        raise ModelFileError(f"the model has no parameter `{name}` to vary", hint=hint)
    if not len(values):
        raise ModelFileError(f"no values are given for `{name}`")


def needs_main_run(session: Session) -> bool:
    """Whether a variant would come to a command whose results it takes from the main run."""
    names = [invocation.command.name for invocation in session.invocations]
    last = max((i for i, name in enumerate(names) if name in _SOLVING), default=len(names))
    return any(name in _REPEATED for name in names[:last])


def keep_journal(session: Session) -> None:
    """Call before the main run."""
    session.invocations = tuple(_handled_by("record", each, _REPEATED) for each in session.invocations)


def run_variant(main: Session, name: str, value: float) -> Session:
    """What it prints is in its console's log. It leaves no file changed."""
    parameters = {**main.settings.parameters, name: value}
    settings = replace(main.settings, parameters=parameters, nograph=True, save=False, show=False)
    console = Console(log=io.StringIO())
    session = open_session(main.path, main.program, settings, console, main.model)
    session.report.writes = False
    guard_overrides(session)
    journal = session.keep(_journal)
    journal.entries, journal.varied = list(main.keep(_journal).entries), name
    invocations = [_handled_by("repeat", each, _REPEATED) for each in session.invocations]
    if solving := [i for i, each in enumerate(invocations) if each.command.name in _SOLVING]:
        invocations[solving[-1]] = _handled_by("solve_and_stop", invocations[solving[-1]], _SOLVING)
    session.invocations = tuple(invocations)
    try:
        with _files_restored(session), np.errstate(all="ignore"):
            with suppress(_Solved):
                execute(session)
            if not session.oo.has("irfs"):
                _respond_at_first_order(session)
    except PydynareError as error:
        error.message = f"with {name} = {value:.15g}: {error.message}"
        raise
    if isinstance(session.M, WatchedModel) and name in session.M.undone:
        raise ModelFileError(
            f"`{name}` cannot be varied: the steady state's formulas or MATLAB code give it another value",
            hint="vary a parameter that it is computed from",
        )
    session.report.writes = True
    return session


def record(session: Session, invocation: Invocation) -> None:
    before = dict(session.matlab.globals)
    try:
        _run_as_declared(session, invocation)
    finally:
        session.keep(_journal).entries.append((before, dict(session.matlab.globals)))


def repeat(session: Session, invocation: Invocation) -> None:
    journal = session.keep(_journal)
    if not journal.entries:
        raise ModelFileError(f"`{invocation.command.name}` is reached, but was not with the file's own value")
    before, after = journal.entries.pop(0)
    own, variables = session.parameters, session.matlab.globals
    for name, value in after.items():
        old, current = before.get(name), variables.get(name)
        if isinstance(value, dict) and isinstance(old, dict) and isinstance(current, dict):
            variables[name] = current | {key: new for key, new in value.items() if new is not old.get(key)}
        elif value is not old:
            session.matlab.declare_global(name)
            variables[name] = value
    earlier, estimates = (np.ravel(state["M_"]["params"]) for state in (before, after))  # type: ignore[index,call-overload]
    changed = estimates != earlier
    changed[session.model.symbols.position(journal.varied)] = False
    session.M.set("params", np.where(changed, estimates, own))
    if invocation.command.name == "estimation":
        # Responses from before belong to other parameters.
        session.oo.remove("irfs")


def solve_and_stop(session: Session, invocation: Invocation) -> None:
    _run_as_declared(session, invocation)
    info = session.matlab.get("info")
    if invocation.command.name == "stoch_simul" and isinstance(info, np.ndarray) and info.flat[0]:
        # Under `noprint` the command goes on, with the responses of an earlier one in place.
        raise SolutionError(
            "the model has no solution", hint="remove `noprint` to see why", info=int(info.flat[0])
        )
    raise _Solved


def _respond_at_first_order(session: Session) -> None:
    if session.program.find("discretionary_policy"):
        raise ModelFileError("there are no impulse responses to overlay", hint="give the option irf=40")
    horizon = session.options.integer("irf") or _DEFAULT_HORIZON
    session.options.update({"irf": horizon, "periods": 0, "noprint": False, "one_sided_hp_filter": 0})
    run_stoch_simul(session, session.oo.names("var_list"), order=1)
    if not session.oo.has("irfs"):
        raise ModelFileError("there are no impulse responses to overlay: no shock has a variance")


def _journal(session: Session) -> _Journal:
    return _Journal()


def _handled_by(function: str, invocation: Invocation, names: Sequence[str]) -> Invocation:
    if invocation.command.name not in names or invocation.command.handler is None:
        return invocation
    return replace(invocation, command=replace(invocation.command, handler=f"calibrations:{function}"))


def _run_as_declared(session: Session, invocation: Invocation) -> None:
    command = catalog().commands[invocation.command.name]
    assert command.handler
    load(command.handler)(session, replace(invocation, command=command))


@contextmanager
def _files_restored(session: Session) -> Iterator[None]:
    """The file's own code may save data and read them back, but what stays is the main run's."""
    originals: dict[Path, bytes | None] = {}
    writable = session.matlab.writable

    def noting_original(name: str | Path) -> Path:
        path = writable(name)
        if path not in originals and not path.is_dir():
            originals[path] = path.read_bytes() if path.exists() else None
        return path

    # `simul_replic` writes this one without asking the interpreter.
    noting_original(session.output_folder() / f"{session.name}_simul")
    session.matlab.writable = noting_original  # type: ignore[method-assign,assignment]
    try:
        yield
    finally:
        for path, contents in originals.items():
            if contents is not None:
                path.write_bytes(contents)
            elif path.is_file():
                path.unlink()
