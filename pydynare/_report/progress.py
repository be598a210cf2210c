"""The progress of a long job: a bar on a terminal, and a few plain lines anywhere else."""

from __future__ import annotations

import time
from typing import Any, Self

from pydynare._report.console import Console

_QUIET_SECONDS = 1.0
_FIRST_LINE_SECONDS = 5.0
_MOST_SECONDS_BETWEEN_LINES = 600.0


class Progress:
    """Counts from `done` to `total`. A job that ends within a moment shows nothing."""

    def __init__(self, console: Console, title: str, total: float, done: float = 0) -> None:
        self._console, self._title, self._total = console, title, total
        self._first = self._done = done
        self._started = time.monotonic()
        self._next_line = _FIRST_LINE_SECONDS
        self._is_terminal = console.out is not None and console.out.isatty()
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar:
            self._bar.stop()

    def advance(self, amount: float, note: str = "") -> None:
        self._done += amount
        elapsed = time.monotonic() - self._started
        if not self._first < self._done < self._total:
            return
        left = _clock(elapsed * (self._total - self._done) / (self._done - self._first))
        status = ", ".join(filter(None, [f"{self._done / self._total:.0%}", note, f"{left} left"]))
        if self._is_terminal:
            if elapsed > _QUIET_SECONDS:
                self._draw(status)
        elif elapsed > self._next_line:
            self._next_line = elapsed + min(elapsed, _MOST_SECONDS_BETWEEN_LINES)
            self._console.line(f"{self._title}: {status}")
            if self._console.out:
                self._console.out.flush()

    def _draw(self, status: str) -> None:
        if self._bar is None:
            from rich import console, progress

            self._bar = progress.Progress(
                "{task.description}",
                progress.BarColumn(),
                "{task.fields[status]}",
                console=console.Console(file=self._console.out),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._bar.add_task(self._title, total=self._total, status=status)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=self._done, status=status, refresh=True)


def _clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
