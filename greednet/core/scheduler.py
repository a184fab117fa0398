"""Jobs on a Dask cluster, with checks of its versions, its connection and its workers."""

from __future__ import annotations

import asyncio
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from distributed import (
    Client,
    Future,
    Scheduler,
    SchedulerPlugin,
    Worker,
    WorkerPlugin,
    get_worker,
    wait,
)

from greednet._version import __version__
from greednet.core.errors import WorkerMemoryError
from greednet.core.progress import POLL_SECONDS

if TYPE_CHECKING:
    from greednet.core.backends import Job, Shared

# A call can fail this long before the client sees that its connection has gone.
_NOTICE_SECONDS = 0.5
# Paused workers that free nothing for this long never resume. Less would hurry a slow disk.
_STUCK_SECONDS = 60.0


class _Lost(Exception):
    """From `waiting` to `one_error_if_lost`."""


def check_versions(client: Client) -> None:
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


def is_connected(client: Client) -> bool:
    """If not, a call to the scheduler would wait for the client's whole timeout."""
    return client.status == "running"


def waiting(client: Client, futures: Sequence[Future]) -> Iterator[int]:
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


def _blocking_workers(dask_scheduler: Scheduler) -> dict[str, int]:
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
def one_error_if_lost(client: Client) -> Iterator[None]:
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


def _scheduler_was_lost(client: Client, error: Exception) -> bool:
    # The client may have reached a restarted scheduler since.
    if isinstance(error, _Lost) or getattr(error, "reason", "") == "scheduler-connection-lost":
        return True
    if is_connected(client) and isinstance(error, OSError | CancelledError):
        time.sleep(_NOTICE_SECONDS)
    return not is_connected(client)


class _SharedPlugin(WorkerPlugin):
    """Keeps the graph on each worker.

    Scattered data can be dropped as a surplus replica or lost with its worker. A plugin is
    sent once to every worker, including any that starts later.
    """

    def __init__(self, shared: Shared) -> None:
        self.shared = shared

    def teardown(self, worker: Worker) -> None:
        # A worker that is closing must not report the half-finished result of a stopped kernel.
        if worker.status.name in ("running", "paused"):
            self.shared.stop[0] = 1


class _CleanupPlugin(SchedulerPlugin):
    """Takes the graph off the cluster if the client goes without doing so, as when it is killed."""

    def __init__(self, name: str, client_id: str) -> None:
        self.name, self.client_id = name, client_id

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self.client_id:
            scheduler.remove_plugin(self.name)
            if self.name in scheduler.worker_plugins:
                removal = scheduler.unregister_worker_plugin(None, self.name)
                self.removal = asyncio.ensure_future(removal)


def _run_on_worker(plugin_name: str, job: _Opaque) -> object:
    plugin: Any = get_worker().plugins[plugin_name]
    return plugin.shared.run(*job.parts)


class _Opaque:
    """Hides a job's tuples from Dask, which would take them for calls of its own."""

    def __init__(self, parts: Job) -> None:
        self.parts = parts


class _DaskBackend:
    def __init__(self, client: Client, plugin_name: str) -> None:
        self.client, self.plugin_name = client, plugin_name

    def run(self, jobs: Sequence[Job], report: Callable[[int], None]) -> list[Any]:
        futures = [
            self.client.submit(_run_on_worker, self.plugin_name, _Opaque(job), pure=False)
            for job in jobs
        ]
        try:
            for done in waiting(self.client, futures):
                report(done)
            return self.client.gather(futures)
        finally:
            for future in futures:
                future.release()


@contextmanager
def dask_backend(client: Client, shared: Shared) -> Iterator[_DaskBackend]:
    """Leaves the cluster as it was found, however the work ends."""
    name = f"greednet-{uuid.uuid4().hex}"
    with one_error_if_lost(client):
        check_versions(client)
        try:
            client.register_plugin(_CleanupPlugin(name, client.id), name=name)
            client.register_plugin(_SharedPlugin(shared), name=name)
            yield _DaskBackend(client, name)
        finally:
            for unregister in (client.unregister_worker_plugin, client.unregister_scheduler_plugin):
                # These fail for a plugin that never arrived, or a worker lost at this moment.
                with suppress(Exception):
                    if is_connected(client):
                        unregister(name)
