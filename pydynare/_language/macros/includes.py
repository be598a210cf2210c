"""Find the file that an `@#include` names."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path


def portable_path(name: str) -> Path:
    return Path(name.replace("\\", "/"))


def find_file(name: str, folders: Iterable[Path]) -> Path | None:
    """The first match in `folders`. A name from Windows may have backslashes and another letter case."""
    candidates = [folder / portable_path(name) for folder in folders]
    for candidate in candidates:
        if os.path.isfile(candidate):
            return candidate
    for candidate in candidates:
        found = _ignoring_case(candidate)
        if found and os.path.isfile(found):
            return found
    return None


def _ignoring_case(path: Path) -> Path | None:
    found = Path()
    for part in path.parts:
        if not os.path.exists(found / part):
            try:
                part = min(entry for entry in os.listdir(found) if entry.casefold() == part.casefold())
            except (OSError, ValueError):
                return None
        found /= part
    return found
