"""What work on Dask needs: one greednet everywhere, a live scheduler, and workers that run."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from distributed import wait

from greednet._version import __version__
from greednet.core.errors import WorkerMemoryError
from greednet.core.progress import POLL_SECONDS

# A call can fail this long before the client sees that its connection has gone.
_NOTICE_SECONDS = 0.5
# Paused workers that free nothing for this long never resume. Less would hurry a slow disk.
_STUCK_SECONDS = 60.0


class _Lost(Exception):
    """From `waiting` to `one_error_if_lost`."""


def check_versions(client: Any) -> None:
    """Raise ImportError unless the workers and the scheduler have this version of greednet.

    The scheduler needs it as well, because it unpacks the tasks.
    """

    # Nested, so that it travels as code and runs where greednet cannot be imported.
    def installed() -> str:
        try:
            import greednet
        except ImportError:
            return "no greednet"
        return f"greednet {getattr(greednet, '__version__', 'of an unknown version')}"

    found = {"the scheduler": client.run_on_scheduler(installed)}
    for address, version in client.run(installed, on_error="ignore").items():
        found[f"the worker at {address}"] = version
    if wrong := [place for place in found if found[place] != f"greednet {__version__}"]:
        others = f" (one of {len(wrong)} that differ)" if len(wrong) > 1 else ""
        raise ImportError(
            f"the Dask cluster needs greednet {__version__}, and {wrong[-1]}{others} has "
            f"{found[wrong[-1]]}; run 'pip install greednet=={__version__}' for the scheduler "
            "and every worker, and restart them"
        )


def is_connected(client: Any) -> bool:
    """If not, a call to the scheduler would wait for the client's whole timeout."""
    return client.status == "running"


def waiting(client: Any, futures: Sequence[Any]) -> Iterator[int]:
    """How many `futures` are done, now and then until all are. Raises if they never will be.

    For use within `one_error_if_lost`.
    """
    asked_at = time.monotonic()
    blockers: dict[str, int] = {}
    while (done := sum(future.done() for future in futures)) < len(futures):
        if not is_connected(client):
            raise _Lost
        if time.monotonic() - asked_at >= _STUCK_SECONDS:
            before, blockers = blockers, client.run_on_scheduler(_blocking_workers)
            asked_at = time.monotonic()
            if before and before == blockers:
                raise WorkerMemoryError(
                    f"Dask has paused the worker at {min(before)}, which is near its memory limit "
                    "and frees nothing more; restart the workers with a higher memory_limit"
                )
        yield done
        with client.as_current(), suppress(TimeoutError):
            wait(futures, POLL_SECONDS)


def _blocking_workers(dask_scheduler: Any) -> dict[str, int]:
    """If all work waits on paused workers, the bytes that each of those could still spill."""
    workers, running = dask_scheduler.workers.values(), dask_scheduler.running
    if any(worker.processing if worker in running else worker.executing for worker in workers):
        return {}
    return {
        worker.address: worker.memory.managed
        for worker in workers
        if worker.status.name == "paused" and (worker.processing or not running)
    }


@contextmanager
def one_error_if_lost(client: Any) -> Iterator[None]:
    """Turn whatever Dask raises on losing its scheduler into one ConnectionError."""
    if not is_connected(client):
        raise ConnectionError(
            f"the Dask client is {client.status}, not connected to a scheduler; make a new Client"
        )
    address = client.scheduler.address
    try:
        yield
    except Exception as error:
        if not _scheduler_was_lost(client, error):
            raise
        raise ConnectionError(
            f"lost the connection to the Dask scheduler at {address}; restart it and run again, "
            "or run without a cluster"
        ) from None


def _scheduler_was_lost(client: Any, error: Exception) -> bool:
    # The client may have reached a restarted scheduler since.
    if isinstance(error, _Lost) or getattr(error, "reason", "") == "scheduler-connection-lost":
        return True
    if is_connected(client) and isinstance(error, OSError | CancelledError):
        time.sleep(_NOTICE_SECONDS)
    return not is_connected(client)
