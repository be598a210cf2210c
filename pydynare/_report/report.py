"""The tables and figures of one run, in the order in which they were made."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from pydynare._errors import DataError
from pydynare._report.console import Console
from pydynare._report.figures import Figure
from pydynare._report.table import Table

FORMATS = ("pdf", "eps", "png", "svg", "fig", "none")
DEFAULT_FORMATS = ("pdf",)

# MATLAB's own figure files cannot be written.
_STAND_INS = {"fig": "pdf"}


class Report:
    """With `show`, `finish` opens the figures in windows."""

    def __init__(self, console: Console, graphs_folder: Path, *, show: bool = False) -> None:
        self.console = console
        self.graphs_folder = graphs_folder
        self.show = show
        self.items: list[Table | Figure] = []
        self._to_show: dict[str, Figure] = {}

    def table(self, table: Table) -> None:
        self.items.append(table)
        self.console.write(table.text())

    def figure(
        self, figure: Figure, formats: Sequence[str] = DEFAULT_FORMATS, *, display: bool = True
    ) -> None:
        """Keep a figure and save it in each format; "none" saves nothing."""
        self.items.append(figure)
        if self.show and display:
            self._to_show[figure.name] = figure
        if "none" in formats or not formats:
            return
        if "fig" in formats:
            self.console.warn("graph_format=fig needs MATLAB; the figures are saved as PDF instead")
        stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", figure.name)
        suffixes = dict.fromkeys(_STAND_INS.get(suffix, suffix) for suffix in formats)
        self._save(figure, [self.graphs_folder / f"{stem}.{suffix}" for suffix in suffixes])

    def finish(self) -> None:
        """Open the windows that were asked for, and wait until they are closed."""
        figures, self._to_show = list(self._to_show.values()), {}
        if figures:
            from pydynare._report.drawing import show

            if not show(figures):
                self.console.warn(f"no window can be opened here; the figures are in {self.graphs_folder}")

    def _save(self, figure: Figure, paths: list[Path]) -> None:
        from pydynare._report.drawing import save

        try:
            self.graphs_folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise DataError(f"cannot create the folder {self.graphs_folder}: {error.strerror}") from error
        # On Windows a PDF that is open in a viewer is locked, which should not cost the run its results.
        for problem in save(figure, paths):
            self.console.warn(problem)
