"""The observations of `varobs`, cut to the sample and transformed as the options ask."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pydynare._commands.session import Session
from pydynare._errors import DataError
from pydynare._files.matfile import read_mat
from pydynare._files.spreadsheets import read_sheet


@dataclass(frozen=True, eq=False)
class Dataset:
    """`values` is (periods, observables) in the order of `options_.varobs`, with NaN where missing.

    `means` were subtracted by `prefilter`, and are zero without it. `first_obs` counts from 1 in the
    file. `dates` has a label for each period, such as 1990Q1, if the file has dates.
    """

    names: tuple[str, ...]
    values: np.ndarray
    means: np.ndarray
    first_obs: int = 1
    dates: tuple[str, ...] | None = None


def load_dataset(session: Session) -> Dataset:
    """Read the data, and store `dataset_` and `dataset_info`."""
    options = session.options
    names, name = options.names("varobs"), options.text("datafile")
    found = [session.matlab.find_file(name + end) for end in ("", ".m", ".mat", ".xls", ".xlsx")]
    path = next((path for path in found if path and path.is_file()), None)
    if path is None:
        raise DataError(f"cannot find the data file {name}")
    if path.suffix.startswith(".xls"):
        rows = read_sheet(path, options.get("xls_sheet"), options.text("xls_range")).rows
        variables = {row[0]: row[1:] for row in zip(*rows, strict=True)}
    else:
        variables = session.matlab.run_file_variables(path) if path.suffix == ".m" else read_mat(path)
    values = np.column_stack([np.array(variables[name], float).ravel() for name in names])
    first, count = options.number("first_obs"), options.number("nobs")
    first = 1 if np.isnan(first) else int(first)
    values = values[first - 1 :][: None if np.isnan(count) else int(count)]
    if options.flag("loglinear") and not options.flag("logdata"):
        values = np.log(values)
    means = np.nanmean(values, axis=0) if options.flag("prefilter") else np.zeros(len(names))
    return Dataset(names, values - means, means, first)
