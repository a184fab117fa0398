"""Tasks on a Dask cluster."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, WorkerPlugin, get_worker, wait

from .workers import POLL_SECONDS, Task, Workspace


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
            while (done := sum(future.done() for future in futures)) < len(futures):
                report(done)
                with self.client.as_current(), suppress(TimeoutError):
                    wait(futures, POLL_SECONDS)
            return self.client.gather(futures)
        finally:
            for future in futures:
                future.release()


@contextmanager
def dask_backend(client: Client, workspace: Workspace) -> Iterator[_DaskBackend]:
    name = f"greednet-{uuid.uuid4().hex}"
    client.register_plugin(_WorkspacePlugin(workspace), name=name)
    try:
        yield _DaskBackend(client, name)
    finally:
        # A worker lost at this moment has nothing left to clean up.
        with suppress(OSError):
            client.unregister_worker_plugin(name)
