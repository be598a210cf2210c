"""Where a run's figures go. This module is light, because every run sets it up."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydynare._matlab.graphics.handles import Handle
    from pydynare._matlab.graphics.scene import Scene


class FigureOutput:
    """Kept in `Interpreter.state`. Unless figures are wanted, nothing is drawn and no file is written.

    `receiver` is given each figure that shows something, when it is closed or the run ends.
    """

    def __init__(self) -> None:
        self.is_wanted = True
        self.receiver: Callable[[Handle], None] | None = None
        self.scene: Scene | None = None

    def finish(self, figure: Handle) -> None:
        if self.is_wanted and self.receiver and any(axes.children for axes in figure.children):
            self.receiver(figure)

    def close_all(self) -> None:
        if self.scene:
            for figure in list(self.scene.root.children):
                self.scene.delete(figure)
