"""Forms of argument that several families of functions take."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pydynare._errors import MatlabError, UnsupportedError
from pydynare._matlab.conversions import as_numbers, as_text, described, is_empty
from pydynare._matlab.values import Value


def given(value: Value | None) -> bool:
    """Whether an optional argument is there: `[]` asks for its default."""
    return value is not None and not is_empty(value)


def or_default(value: Value | None, default: Value) -> Value:
    return value if given(value) else default


def named_options(arguments: Sequence[Value], *known: str) -> dict[str, Value]:
    """Name-value pairs, under the spelling in `known`. Case is free, and names may be cut short."""
    if len(arguments) % 2:
        raise MatlabError("expected options as pairs of a name and a value")
    options = {}
    for name, value in zip(map(as_text, arguments[::2]), arguments[1::2], strict=True):
        exact = [each for each in known if each.lower() == name.lower()]
        fitting = exact or [each for each in known if each.lower().startswith(name.lower())]
        if len(fitting) != 1:
            raise UnsupportedError(
                f"the option '{name}' is not supported here", hint=f"the options are {', '.join(known)}"
            )
        options[fitting[0]] = value
    return options


def choice(value: Value, *known: str) -> str:
    """One of the words `known`, which are in lower case."""
    word = as_text(value).lower()
    if word not in known:
        raise UnsupportedError(f"the option '{word}' is not supported here", hint=f"use {' or '.join(known)}")
    return word


def as_matrix(value: Value) -> np.ndarray:
    array = as_numbers(value)
    if array.ndim > 2:
        raise MatlabError(f"expected a matrix, not {described(value)}")
    return array


def as_square(value: Value) -> np.ndarray:
    array = as_matrix(value)
    if array.shape[0] != array.shape[1]:
        raise MatlabError(f"expected a square matrix, not {described(value)}", identifier="MATLAB:square")
    return array


def as_observations(value: Value) -> np.ndarray:
    """A matrix with one variable to a column; a row vector is one variable."""
    array = as_matrix(value)
    return array.T if len(array) == 1 else array


def oriented(vector: np.ndarray, template: np.ndarray) -> np.ndarray:
    """A row if `template` is one, and otherwise a column."""
    return vector.reshape((1, vector.size) if template.shape[:-1] == (1,) else (vector.size, 1))
