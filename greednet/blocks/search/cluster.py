"""Tasks on a Dask cluster."""

import asyncio
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, SchedulerPlugin, WorkerPlugin, get_worker

from greednet.blocks.search.tasks import Task, Workspace
from greednet.core.scheduler import check_versions, is_connected, one_error_if_lost, waiting


class _WorkspacePlugin(WorkerPlugin):
    """Keeps the graph on each worker.

    Scattered data can be dropped as a surplus replica or lost with its worker. A plugin is
    sent once to every worker, including any that starts later.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def teardown(self, worker: Any) -> None:
        # A worker that is closing must not report the half-finished result of a stopped kernel.
        if worker.status.name in ("running", "paused"):
            self.workspace.problem.stop[0] = 1


class _Caretaker(SchedulerPlugin):
    """Takes the graph off the cluster if the client goes without doing so, as when it is killed."""

    def __init__(self, name: str, client_id: str) -> None:
        self.name, self.client_id = name, client_id

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self.client_id:
            scheduler.remove_plugin(self.name)
            if self.name in scheduler.worker_plugins:
                removal = scheduler.unregister_worker_plugin(None, self.name)
                self.removal = asyncio.ensure_future(removal)


def _run_on_worker(plugin_name: str, job: "_Job") -> tuple[Any, int]:
    plugin: Any = get_worker().plugins[plugin_name]
    return plugin.workspace.run(*job.parts)


class _Job:
    """Hides a task's tuples from Dask, which would take them for calls of its own."""

    def __init__(self, parts: Task) -> None:
        self.parts = parts


class _DaskBackend:
    def __init__(self, client: Client, plugin_name: str) -> None:
        self.client, self.plugin_name = client, plugin_name

    def run(self, jobs: Sequence[Task], report: Callable[[int], None]) -> list[tuple[Any, int]]:
        futures = [
            self.client.submit(_run_on_worker, self.plugin_name, _Job(job), pure=False)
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
def dask_backend(client: Client, workspace: Workspace) -> Iterator[_DaskBackend]:
    """Leaves the cluster as it was found, however the fit ends."""
    name = f"greednet-{uuid.uuid4().hex}"
    with one_error_if_lost(client):
        check_versions(client)
        try:
            client.register_plugin(_Caretaker(name, client.id), name=name)
            client.register_plugin(_WorkspacePlugin(workspace), name=name)
            yield _DaskBackend(client, name)
        finally:
            for unregister in (client.unregister_worker_plugin, client.unregister_scheduler_plugin):
                # These fail for a plugin that never arrived, or a worker lost at this moment.
                with suppress(Exception):
                    if is_connected(client):
                        unregister(name)
