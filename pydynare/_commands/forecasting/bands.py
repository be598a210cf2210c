"""A forecast and its Gaussian bands, as `oo_.forecast` and as figures."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from pydynare._commands.session import Session
from pydynare._commands.stoch_simul.graphs import draw_panels, variable_panel
from pydynare._commands.stoch_simul.inputs import measured
from pydynare._commands.stoch_simul.names import select_variables
from pydynare._errors import ModelFileError
from pydynare._report.figures import Band, Line


def half_width(coverage: float) -> float:
    """How many standard deviations either side of the mean hold that share of a normal distribution."""
    if not 0 <= coverage < 1:
        raise ModelFileError(
            f"`conf_sig` must be at least 0 and below 1, not {coverage:g}", hint="0.9 is 90%"
        )
    return NormalDist().inv_cdf((1 + coverage) / 2)


def store_forecast(session: Session, names: Sequence[str], mean: np.ndarray, variances: np.ndarray) -> None:
    """`mean` and `variances` are (periods, all variables); only `names` are kept, by default all declared."""
    variables, coverage = select_variables(session, names), session.options.number("forecasts.conf_sig")
    mean, variances = mean.T[variables.positions], variances.T[variables.positions]
    width = half_width(coverage) * np.sqrt(variances)
    moments = {"Mean": mean, "HPDinf": mean - width, "HPDsup": mean + width}
    fields = {moment: dict(zip(variables.names, rows, strict=True)) for moment, rows in moments.items()}
    observed, error_variances = measured(session, variables)
    if len(observed):
        wider = half_width(coverage) * np.sqrt(variances[observed] + error_variances[:, None])
        for moment, rows in (("HPDinf_ME", mean[observed] - wider), ("HPDsup_ME", mean[observed] + wider)):
            fields[moment] = dict(zip(variables[observed].names, rows, strict=True))
    session.oo.set("forecast", fields)
    if session.draws_figures:
        periods, band = np.arange(1.0, mean.shape[1] + 1), f"{100 * coverage:g}% interval"
        panels = [
            variable_panel(
                session,
                symbol,
                [Line(periods, path, "Mean", 0), Band(periods, path - half, path + half, band)],
            )
            for symbol, path, half in zip(variables.symbols, mean, width, strict=True)
        ]
        draw_panels(session, "forecast", "Forecasts", panels)
