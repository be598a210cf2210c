"""Text whose lines remember where they came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from pydynare._errors import Location


@dataclass(frozen=True)
class Source:
    """`text` has only `\\n` line ends. `origins[i]` is the file and line of its line i + 1.

    An origin's `text` is the line after macro substitution, so that columns point into it.
    """

    text: str
    origins: Sequence[Location]

    @classmethod
    def of_file(cls, text: str, file: str) -> Source:
        return cls(text, [Location(file, n, 0, line) for n, line in enumerate(text.split("\n"), 1)])

    def locate(self, line: int, column: int = 0) -> Location:
        origin = self.origins[min(max(line, 1), len(self.origins)) - 1]
        return Location(origin.file, origin.line, column, origin.text)
