"""Read the chains that Dynare leaves in `MODEL/metropolis`: `MODEL_mhFILE_blckCHAIN.mat`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pydynare._errors import DataError
from pydynare._files.matfile import read_mat


def read_dynare_chains(folder: Path, name: str, parameters: int) -> list[Iterator[np.ndarray]]:
    """For each chain, its files in turn as rows [theta, log posterior, moved]."""
    files: dict[int, dict[int, Path]] = {}
    for path in folder.glob("*.mat"):
        if match := re.fullmatch(rf"{re.escape(name)}_mh(\d+)_blck(\d+)\.mat", path.name):
            files.setdefault(int(match[2]), {})[int(match[1])] = path
    for chain, paths in files.items():
        if missing := set(range(1, max(paths))) - set(paths):
            raise DataError(f"{folder / f'{name}_mh{min(missing)}_blck{chain}.mat'} is missing")
    return [
        _pieces([path for _, path in sorted(paths.items())], parameters) for _, paths in sorted(files.items())
    ]


def _pieces(paths: list[Path], parameters: int) -> Iterator[np.ndarray]:
    last = None
    for path in paths:
        content = read_mat(path)
        draws, values = (np.array(content.get(name), ndmin=2) for name in ("x2", "logpo2"))
        is_numeric = draws.dtype.kind == values.dtype.kind == "f"
        if not (is_numeric and values.size and draws.shape == (values.size, parameters)):
            raise DataError(f"{path} does not hold draws of {parameters} parameters")
        moved = np.diff(draws, axis=0, prepend=draws[:1] if last is None else last).any(axis=1)
        last = draws[-1:]
        yield np.column_stack([draws, values.ravel(), moved])
