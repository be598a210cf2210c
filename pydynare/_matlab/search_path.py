"""MATLAB's current folder and path. The process's own folder never changes."""

from __future__ import annotations

import os
from pathlib import Path

from pydynare._errors import MatlabError


class SearchPath:
    def __init__(self, model_folder: Path) -> None:
        self.model_folder = Path(os.path.abspath(model_folder))
        self.current = self.model_folder
        self.added: list[Path] = []
        # `cd` must not widen what may be written, so these are fixed at the start.
        self._writable = (self.model_folder.resolve(), Path.cwd().resolve())
        self._listings: dict[Path, frozenset[str]] = {}

    def folders(self) -> list[Path]:
        return list(dict.fromkeys([self.current, self.model_folder, *self.added]))

    def absolute(self, name: str | Path) -> Path:
        """A user's file name, which may have Windows separators, from the current folder."""
        text = str(name).replace("\\", "/")
        if "\0" in text:
            raise MatlabError("a file name cannot contain a null character")
        return Path(os.path.normpath(self.current / os.path.expanduser(text)))

    def find(self, name: str) -> Path | None:
        """The first file of this name, or relative path, in any of the folders."""
        relative = os.path.expanduser(name.replace("\\", "/"))
        candidates = (Path(os.path.normpath(folder / relative)) for folder in self.folders())
        return next((path for path in candidates if os.path.isfile(path)), None)

    def find_function(self, name: str) -> Path | None:
        """`name.m`. Listings are compared because case counts in MATLAB, even on Windows."""
        *packages, last = name.split(".")
        inner, file = Path(*("+" + each for each in packages)), last + ".m"
        folders = [folder / inner for folder in self.folders()] if packages else self.folders()
        return next((folder / file for folder in folders if file in self._listing(folder)), None)

    def has_package(self, name: str) -> bool:
        return any("+" + name in self._listing(folder) for folder in self.folders())

    def private_files(self, folder: Path) -> list[Path]:
        """The functions that only the files of `folder` may call."""
        private = folder if folder.name == "private" else folder / "private"
        return [private / name for name in self._listing(private) if name.endswith(".m")]

    def _listing(self, folder: Path) -> frozenset[str]:
        if folder not in self._listings:
            try:
                self._listings[folder] = frozenset(os.listdir(folder))
            except (OSError, ValueError):
                self._listings[folder] = frozenset()
        return self._listings[folder]

    def forget_listings(self) -> None:
        self._listings.clear()

    def is_writable(self, path: Path) -> bool:
        resolved = Path(os.path.realpath(path))
        return any(resolved.is_relative_to(root) for root in self._writable)
