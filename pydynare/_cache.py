"""Where compiled parsers and numeric kernels are kept between runs."""

from __future__ import annotations

import os
import sys
from pathlib import Path


def cache_folder() -> Path | None:
    """The user's own cache folder, or None where it cannot be made. The install folder may be read-only."""
    try:
        folder = Path(os.environ.get("PYDYNARE_CACHE") or _platform_cache() / "pydynare")
        folder.mkdir(parents=True, exist_ok=True)
        # What is cached is code, so another user's folder is not trusted.
        if sys.platform != "win32" and folder.stat().st_uid != os.geteuid():
            return None
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None


def _platform_cache() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
