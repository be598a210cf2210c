"""Write a figure or a piece of LaTeX. A failure is a warning: it should not cost the run its results."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path


def write_or_explain(path: Path, contents: bytes) -> str:
    """Why the file could not be written, or the empty string. Half a file is never left."""
    is_opened = False
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_symlink():
            path.unlink()
        with path.open("wb") as file:
            is_opened = True
            file.write(contents)
    except OSError as error:
        if is_opened:
            with suppress(OSError):
                path.unlink()
        # On Windows a PDF that is open in a viewer is locked.
        may_be_locked = isinstance(error, PermissionError) and path.exists()
        return f"cannot write {path}: {error.strerror}" + "; is it open in another program?" * may_be_locked
    return ""
