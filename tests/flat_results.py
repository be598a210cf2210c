"""How Dynare's results are kept for tests: the table that `pydynare compare` also works on."""

import json
import math

import numpy as np

from pydynare._comparison import flattening
from pydynare._comparison.flattening import Entry

FORMAT_VERSION = 1


def flatten(M, oo):
    return flattening.flatten(M, oo, flattening.RULE_AXES)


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
