"""Where jobs run: in this process, in child processes, or on a Dask cluster."""

from mmt.runtime.pools.base import InlinePool, WorkerLost, WorkerPool, announce
from mmt.runtime.pools.local import LocalPool

__all__ = ["InlinePool", "WorkerLost", "WorkerPool", "announce", "open_pool"]


def open_pool(workers: int, scheduler: str | None = None) -> WorkerPool:
    """A pool to use in a `with` block. Leaving the block stops whatever still runs."""
    if scheduler is None:
        return LocalPool(workers)
    from mmt.runtime.pools.cluster import ClusterPool

    return ClusterPool(scheduler)
