"""The numbers in `M_` and `oo_` as a flat table, which is how Dynare's results are kept for tests.

A key is a path such as `oo_.dr.ghx`, `oo_.irfs.y_e` or `oo_.autocorr{1}`. Axes that run over variables
carry their names, so that neither the order of the decision rules nor that of auxiliary variables matters.
"""

import json
import math
from typing import NamedTuple

import numpy as np

from pydynare._matlab.values import StructArray

FORMAT_VERSION = 1

# What each axis runs over: endogenous variables as Declared or in the order of the Rules, States,
# eXogenous shocks, Parameters, or anything. More letters than axes split a Kronecker product.
_AXES = {
    "M_.params": "P.",
    "M_.Sigma_e": "XX",
    "oo_.steady_state": "D.",
    "oo_.endo_simul": "D.",
    "oo_.dr.ys": "D.",
    "oo_.dr.ghx": "RS",
    "oo_.dr.ghu": "RX",
    "oo_.dr.ghs2": "R.",
    "oo_.dr.ghxx": "RSS",
    "oo_.dr.ghxu": "RSX",
    "oo_.dr.ghuu": "RXX",
    "oo_.dr.ghxxx": "RSSS",
    "oo_.dr.ghxxu": "RSSX",
    "oo_.dr.ghxuu": "RSXX",
    "oo_.dr.ghuuu": "RXXX",
    "oo_.dr.ghxss": "RS",
    "oo_.dr.ghuss": "RX",
}
_LAGGED_ENDOGENOUS, _LAGGED_EXOGENOUS = 1, 3


class Entry(NamedTuple):
    """`labels` has a list of names for each axis, or None where positions count."""

    values: np.ndarray
    labels: list


def flatten(M, oo):
    """Every numeric field of `oo_`, with `M_.params`, `M_.Sigma_e` and `M_.H`."""
    arrays = dict(_walk("oo_", oo))
    arrays |= _walk("M_", {field: M[field] for field in ("params", "Sigma_e", "H") if field in M})
    if "oo_.dr.eigval" in arrays:
        # Zero and infinite roots depend on how the system is stacked.
        moduli = np.sort(np.abs(arrays["oo_.dr.eigval"]), axis=None)
        arrays["oo_.dr.eigval"] = moduli[(moduli > 1e-3) & (moduli < 1e3)].reshape(-1, 1)
    names = _axis_names(M, oo)
    table = {}
    for key, array in arrays.items():
        axes = "R." if key.startswith("oo_.dr.ghud{") else _AXES.get(key, "")
        if np.iscomplexobj(array):
            table[key + ".imag"] = _labelled(array.imag, [names.get(axis) for axis in axes])
        table[key] = _labelled(array.real, [names.get(axis) for axis in axes])
    return table


def save(path, table, dynare_version):
    # One vector for all, since each member of an archive costs 200 bytes.
    index = {key: [entry.values.shape, entry.labels] for key, entry in table.items()}
    header = json.dumps({"format": FORMAT_VERSION, "dynare": dynare_version, "index": index})
    numbers = np.concatenate([np.zeros(0), *(entry.values.ravel() for entry in table.values())])
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(path, header=np.frombuffer(header.encode(), np.uint8), numbers=numbers)


def load(path):
    with np.load(path) as archive:
        header, numbers = json.loads(archive["header"].tobytes()), archive["numbers"]
    assert header["format"] == FORMAT_VERSION, f"{path} has an old format: record it again"
    table, start = {}, 0
    for key, (shape, labels) in header["index"].items():
        table[key] = Entry(numbers[start : start + math.prod(shape)].reshape(shape), labels)
        start += math.prod(shape)
    return table


def select(table, fields):
    """The keys that are one of `fields` or lie inside one. `oo_.` may be left out."""
    roots = [field if field.startswith(("oo_", "M_")) else f"oo_.{field}" for field in fields]
    inside = tuple(root + mark for root in roots for mark in ".{(")
    return [key for key in table if key in roots or key.startswith(inside)]


def _walk(key, value):
    if isinstance(value, dict):
        for field, member in value.items():
            if not field.startswith("AUX_"):
                yield from _walk(f"{key}.{field}", member)
    elif isinstance(value, StructArray):
        for number, element in enumerate(value.elements.ravel(order="F"), 1):
            yield from _walk(f"{key}({number})", element)
    elif isinstance(value, np.ndarray) and value.dtype == object:
        for number, item in enumerate(value.ravel(order="F"), 1):
            yield from _walk(f"{key}{{{number}}}", item)
    elif (array := np.array(value, ndmin=2)).dtype.kind in "biufc" and array.size:
        yield key, array.astype(complex if array.dtype.kind == "c" else float)


def _labelled(array, labels):
    """Split Kronecker products into axes, and drop the rows that have no name."""
    shape = [len(names) if names is not None else array.shape[-1] for names in labels]
    if not labels or array.shape != (shape[0], math.prod(shape[1:])):
        return Entry(array, [None] * array.ndim)
    rows = [row for row, name in enumerate(labels[0]) if name]
    return Entry(array.reshape(shape)[rows], [[labels[0][row] for row in rows], *labels[1:]])


def _axis_names(M, oo):
    endogenous, exogenous, parameters = (
        list(np.ravel(M.get(f"{kind}_names", []))) for kind in ("endo", "exo", "param")
    )
    declared = ["" if name.startswith("AUX_") else name for name in endogenous]
    names = {"D": declared, "X": exogenous, "P": parameters}
    if isinstance(oo.get("dr"), dict) and "order_var" in oo["dr"]:
        order = np.ravel(oo["dr"]["order_var"]).astype(int) - 1
        states = order[int(M["nstatic"]) :][: int(M["nspred"])]
        meanings = _meanings(M, endogenous, exogenous)
        names |= {"R": [declared[index] for index in order], "S": [meanings[index] for index in states]}
    return names


def _meanings(M, endogenous, exogenous):
    """Names for all variables. An auxiliary one is named by what it lags, or else by its type and rank."""
    meanings, ranks = list(endogenous), {}
    auxiliaries = M.get("aux_vars", [])
    for auxiliary in np.ravel(getattr(auxiliaries, "elements", auxiliaries)):
        index, kind = int(auxiliary["endo_index"]) - 1, int(auxiliary["type"])
        ranks[kind] = ranks.get(kind, 0) + 1
        if kind in (_LAGGED_ENDOGENOUS, _LAGGED_EXOGENOUS):
            origin = (meanings if kind == _LAGGED_ENDOGENOUS else exogenous)[int(auxiliary["orig_index"]) - 1]
            meanings[index] = f"{origin}({int(auxiliary['orig_lead_lag'])})"
        elif meanings[index].startswith("AUX_"):
            meanings[index] = f"auxiliary {ranks[kind]} of type {kind}"
    return meanings
