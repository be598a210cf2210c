"""Make Ctrl-C end the command wherever it falls."""

from __future__ import annotations

import _thread
import signal
import sys
import time
from contextlib import suppress
from typing import Any, Self

_REPEAT_SECONDS = 0.05


class Interruption:
    """`happened` stays true even if a library turns the `KeyboardInterrupt` into another exception."""

    def __init__(self) -> None:
        self.happened = False
        self._is_ignored = self._is_repeat = False
        self._handler: Any = None
        self._hook = sys.unraisablehook

    def __enter__(self) -> Self:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            # Only the main thread may set a handler.
            with suppress(ValueError):
                self._handler = signal.signal(signal.SIGINT, self._interrupt)
                sys.unraisablehook = self._unraisable
        return self

    def __exit__(self, *exception: object) -> None:
        if self._handler:
            signal.signal(signal.SIGINT, self._handler)
            sys.unraisablehook = self._hook

    def ignore(self) -> None:
        """The run is over, and its last message should not be cut short."""
        self._is_ignored = True

    def _interrupt(self, *details: object) -> None:
        # While an exception is being handled, the run is probably saving what it has.
        is_needless = self._is_repeat and sys.exception() is not None
        self._is_repeat = False
        if self._is_ignored or is_needless:
            return
        if not self.happened:
            self.happened = True
            _thread.start_new_thread(self._repeat, ())
        raise KeyboardInterrupt

    def _repeat(self) -> None:
        """Finalizers, callbacks and some imports drop the exception, so it is sent until the run ends."""
        time.sleep(_REPEAT_SECONDS)
        while not self._is_ignored:
            self._is_repeat = True
            _thread.interrupt_main()
            time.sleep(_REPEAT_SECONDS)

    def _unraisable(self, lost: Any) -> None:
        if lost.exc_type is not KeyboardInterrupt:
            self._hook(lost)
