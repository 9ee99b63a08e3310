"""Errors and warnings as one line each on standard error."""

import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import click

from bisslb.errors import InputError, MissingDependencyError

_INTERRUPTED = 130
_CLEAN_UP_SECONDS = 3


class OneLineErrors(click.Group):
    """Exits with 1 for bad input, 2 for a bad command line and 130 after Ctrl-C."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no error
        try:
            with warnings.catch_warnings():
                warn_once = cache(partial(say, "warning"))
                warnings.showwarning = lambda message, *_: warn_once(str(message))
                status = super().main(*args, **{**kwargs, "standalone_mode": False})
        except click.ClickException as error:
            say("error", error.format_message())
            status = error.exit_code
        except click.Abort:
            status = _INTERRUPTED
        sys.exit(status)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _prompt_interrupts():
                return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if ctx.params["traceback"]:
                raise
            if _was_interrupted(error):
                ctx.exit(_INTERRUPTED)
            raise click.ClickException(_explain(error)) from error


def say(level: str, message: str) -> None:
    clear_line = "\r\x1b[K" if sys.stderr.isatty() else ""  # a progress bar may be on it
    click.echo(f"{clear_line}{level}: {printable(' '.join(message.splitlines()))}", err=True)


def printable(text: str) -> str:
    """``text`` with control characters spelt out, so that a name cannot break a line or steer the terminal."""
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


@contextmanager
def _prompt_interrupts() -> Iterator[None]:
    """Make Ctrl-C end the process even if the compiler swallows the exception or worker threads are busy."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def interrupt(*_: Any) -> None:
        deadline = threading.Timer(_CLEAN_UP_SECONDS, os._exit, [_INTERRUPTED])
        deadline.daemon = True
        deadline.start()
        say("error", "interrupted")
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _was_interrupted(error: BaseException | None) -> bool:
    # Compiled code reports a Ctrl-C as another error caused by it.
    return error is not None and (isinstance(error, KeyboardInterrupt) or _was_interrupted(error.__cause__))


def _explain(error: BaseException) -> str:
    if isinstance(error, InputError | MissingDependencyError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return f"out of memory: {error}".rstrip(": ")
    return f"unexpected {type(error).__name__}: {error} (for details, put --traceback before the command)"
