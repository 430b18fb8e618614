"""Where jobs run: in this process, in child processes, or on a Dask cluster."""

from mmt.planning.pools.base import InlinePool, Pool, WorkerLost, announce
from mmt.planning.pools.local import LocalPool

__all__ = ["InlinePool", "Pool", "WorkerLost", "announce", "open_pool"]


def open_pool(workers: int, scheduler: str | None = None) -> Pool:
    """A pool to use in a `with` block. Leaving the block stops whatever still runs."""
    if scheduler is None:
        return LocalPool(workers)
    from mmt.planning.pools.cluster import ClusterPool

    return ClusterPool(scheduler)
