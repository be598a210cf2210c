"""The `pydynare` command."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from pydynare._deep_stack import deep_stack
from pydynare._errors import PydynareError
from pydynare._interruption import Interruption
from pydynare._report.console import Console
from pydynare._version import __version__

_FAILED = 1
_OUR_BUG = 70
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows console or pipe may not hold Persian labels.
            stream.reconfigure(errors="replace")
    console = Console(sys.stdout, sys.stderr)
    with Interruption() as interruption, ExitStack() as stack:
        try:
            try:
                stack.enter_context(deep_stack())
                status = _run(sys.argv[1:] if argv is None else argv, console, stack)
                if sys.stdout:
                    sys.stdout.flush()
                return status
            finally:
                interruption.ignore()
        except (Exception, KeyboardInterrupt) as error:
            # Ctrl-C inside an extension module comes out of it as any other exception.
            if interruption.happened or isinstance(error, KeyboardInterrupt):
                return _fail(console, "Interrupted.", _INTERRUPTED)
            if message := _plain_message(error):
                return _fail(console, message, _FAILED)
            if os.environ.get("PYDYNARE_DEBUG"):
                raise
            return _fail(console, _bug_report(error), _OUR_BUG)


def _plain_message(error: Exception) -> str:
    """What went wrong, unless it is our own bug."""
    if isinstance(error, PydynareError):
        return str(error)
    if isinstance(error, MemoryError):
        return "error: this computer has run out of memory"
    if isinstance(error, BrokenPipeError):
        return "error: the run was stopped, because the program that read its output has ended"
    if isinstance(error, OSError):
        return f"error: {error.filename or 'cannot write the output'}: {error.strerror or error}"
    return ""


def _run(argv: Sequence[str], console: Console, stack: ExitStack) -> int:
    if len(argv) > 1 and argv[0] == "compare":
        from pydynare._compare_cli import run_compare

        return run_compare(argv[1:], console)
    from pydynare import _arguments

    parsed = _arguments.argument_parser().parse_intermixed_args(argv)
    # Imported late, so that --help and --version answer at once.
    from pydynare import _driver
    from pydynare._language.decoding import read_text

    path = _arguments.model_path(parsed.model)
    settings = _arguments.with_options_line(_arguments.settings_from(parsed), path, read_text(path))
    console.shows_warnings = not settings.nowarn
    stack.enter_context(_driver.logging_to(console, None if settings.nolog else path.with_suffix(".log")))
    if settings.onlymacro:
        _driver.expand_file(path, settings, console)
    else:
        _driver.run_file(path, settings, console).report.finish()
    return 0


def _fail(console: Console, message: str, status: int) -> int:
    with suppress(OSError):
        console.alert(message)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            # Or Python would try again as it exits, and print that failure.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return status


def _bug_report(error: Exception) -> str:
    import traceback

    frame = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"internal error: this is a bug in pydynare {__version__}, not a mistake in your file.\n"
        f"{type(error).__name__}: {error} (in {os.path.basename(frame.filename)}, line {frame.lineno})\n"
        "hint: please report it with the model file; PYDYNARE_DEBUG=1 shows the details"
    )
