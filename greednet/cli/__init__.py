"""The `greednet` command. Heavy libraries are imported only once the flags have been checked."""

import os
import sys
from collections.abc import Sequence

from greednet.cli.interrupts import prompt_exit_on_signals
from greednet.cli.messages import UsageError, describe_error, plain_notes, say, speak_as

__all__ = ["main"]

_FAILED, _MISUSED, _PIPE_CLOSED = 1, 2, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default this process's, and return its exit status.

    >>> main(["--version"])  # doctest: +ELLIPSIS
    greednet ...
    0
    """
    with prompt_exit_on_signals() as exit_if_signalled:
        try:
            _run(arguments)
        except BrokenPipeError:
            _drop_unwritable_output()
            return _PIPE_CLOSED
        except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
            exit_if_signalled()  # Libraries turn an interruption into errors of their own.
            say(f"error: {describe_error(error)}")
            _drop_unwritable_output()
            return _MISUSED if isinstance(error, UsageError) else _FAILED
    return 0


def _run(arguments: Sequence[str] | None) -> None:
    from greednet.cli import commands
    from greednet.cli.parser import command_flags, make_parser

    try:
        options = make_parser().parse_args(arguments)
    except SystemExit:  # --help and --version have printed their answer.
        pass
    else:
        from greednet.core.threads import limit_threads

        speak_as(options.command, command_flags())
        with plain_notes(options.quiet), limit_threads(getattr(options, "jobs", -1)):
            getattr(commands, options.command)(options)
    if sys.stdout is not None:
        sys.stdout.flush()


def _drop_unwritable_output() -> None:
    """Python flushes stdout once more as it exits, and would report the same failure again."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
