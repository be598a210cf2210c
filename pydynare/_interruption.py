"""Make Ctrl-C end the command wherever it falls."""

from __future__ import annotations

import _thread
import signal
import sys
import time
from contextlib import suppress
from typing import Any, Self


class Interruption:
    """`happened` stays true even if a library turns the `KeyboardInterrupt` into another exception."""

    def __init__(self) -> None:
        self.happened = False
        self._is_ignored = False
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
        if not self._is_ignored:
            self.happened = True
            raise KeyboardInterrupt

    def _unraisable(self, lost: Any) -> None:
        """Python drops an exception in a finalizer or a callback from C, so Ctrl-C is sent again."""
        if lost.exc_type is KeyboardInterrupt:
            _thread.start_new_thread(_interrupt_soon, ())
        else:
            self._hook(lost)


def _interrupt_soon() -> None:
    time.sleep(0.01)
    _thread.interrupt_main()
