"""Text output, to the terminal and to `MODEL.log` at once."""

from __future__ import annotations

from typing import TextIO

from pydynare._errors import Location, describe


class Console:
    """Any of the three streams may be None. `warnings` keeps each distinct warning of the run."""

    def __init__(self, out: TextIO | None = None, err: TextIO | None = None, log: TextIO | None = None):
        self.out = out
        self.err = err
        self.log = log
        self.warnings: list[str] = []
        self.shows_warnings = True

    def write(self, text: str) -> None:
        for stream in (self.out, self.log):
            if stream:
                stream.write(text)

    def line(self, text: str = "") -> None:
        self.write(text + "\n")

    def warn(self, message: str, location: Location | None = None, *, hint: str = "") -> None:
        """Show a warning, once however often a loop repeats it."""
        text = describe("warning", message, location, hint)
        if text not in self.warnings:
            self.warnings.append(text)
            if self.shows_warnings:
                self.alert(text)

    def alert(self, text: str) -> None:
        """Write a line to standard error and the log."""
        if self.out:
            self.out.flush()
        for stream in (self.err, self.log):
            if stream:
                stream.write(text + "\n")
