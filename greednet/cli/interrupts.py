"""Ctrl-C and SIGTERM: tidy up, then leave at once and without a word."""

import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Time to remove a half-written file and to release a cluster, if the unwinding gets stuck.
_GRACE_SECONDS = 2.0


@contextmanager
def prompt_exit_on_signals() -> Iterator[Callable[[], None]]:
    """Unwind the block on a signal, then end the process with the shell's status for it.

    An ordinary exit would wait for a thread that is compiling a kernel, which cannot be
    stopped. Yields a function that ends the process now if a signal has come.
    """
    received: list[int] = []

    def exit_if_signalled() -> None:
        if received:
            os._exit(128 + received[0])

    def on_signal(number: int, _frame: object) -> None:
        exit_if_signalled()
        received.append(number)
        sys.stderr = io.StringIO()
        threading.Timer(_GRACE_SECONDS, exit_if_signalled).start()
        raise KeyboardInterrupt

    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                previous[number] = signal.signal(number, on_signal)
    try:
        yield exit_if_signalled
    finally:
        exit_if_signalled()
        for number, handler in previous.items():
            signal.signal(number, handler)
