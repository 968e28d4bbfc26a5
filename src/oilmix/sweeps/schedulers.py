"""Run independent tasks in turn, on Dask's threads, or on a Dask cluster."""

import importlib.util
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from oilmix.errors import InputError, import_extra, shown, suggestion

SCHEDULERS = ("serial", "threads", "processes")
MOST_WORKERS = 1024

Task = Callable[[], Any]
# Is given each task's number with its result or its exception; it may raise to stop the rest.
Receiver = Callable[[int, Any], None]


def choose_scheduler(scheduler: Any, workers: int | None) -> Any:
    """A name from SCHEDULERS, or a client. With no choice: the open client, threads or serial."""
    is_count = isinstance(workers, int) and not isinstance(workers, bool)
    if workers is not None and not (is_count and 1 <= workers <= MOST_WORKERS):
        raise InputError(f"workers is {shown(workers)}; allowed: 1 to {MOST_WORKERS}")
    distributed = sys.modules.get("distributed")  # no client exists unless it has been imported
    if scheduler is None and workers is None and distributed:
        try:
            return distributed.default_client()
        except ValueError:
            pass
    if scheduler is None:
        parallel = workers > 1 if workers else importlib.util.find_spec("dask") is not None
        return "threads" if parallel else "serial"
    is_client = distributed is not None and isinstance(scheduler, distributed.Client)
    if not is_client and not (isinstance(scheduler, str) and scheduler in SCHEDULERS):
        raise InputError(
            f"scheduler is {shown(scheduler)}; allowed: {', '.join(SCHEDULERS)} or a "
            f"distributed.Client{suggestion(str(scheduler), SCHEDULERS)}"
        )
    if workers is not None and (is_client or (scheduler == "serial" and workers > 1)):
        raise InputError('workers applies only to the schedulers "threads" and "processes"')
    return scheduler


def run_tasks(
    tasks: Sequence[Task], receive: Receiver, scheduler: Any, workers: int | None
) -> None:
    """Run them with what ``choose_scheduler`` gave. ``receive`` is called in this thread."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count = min(workers or cores or 1, len(tasks))
    if scheduler == "serial":
        for number, task in enumerate(tasks):
            receive(number, _outcome(task))
    elif scheduler == "threads":
        _on_threads(tasks, receive, count)
    elif scheduler == "processes":
        distributed = import_extra("distributed", "dask")
        with local_cluster(count) as cluster:  # noqa: SIM117
            with distributed.Client(cluster, set_as_default=False) as client:
                _on_cluster(tasks, receive, client)
    else:
        _on_cluster(tasks, receive, scheduler)


def local_cluster(workers: int) -> Any:
    """Worker processes of one thread each, which listen on the loopback interface only."""
    return import_extra("distributed", "dask").LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Without a dashboard the scheduler still serves its health pages, by default on port 8787.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


def _outcome(task: Task) -> Any:
    try:
        return task()
    except Exception as error:
        return error


def _call(task: Task) -> Any:
    return task()


def _on_threads(tasks: Sequence[Task], receive: Receiver, count: int) -> None:
    threaded = import_extra("dask.threaded", "dask")
    graph = {("member", number): (partial(_outcome, task),) for number, task in enumerate(tasks)}
    after_each = (None, None, None, lambda key, result, *_: receive(key[1], result), None)
    with ThreadPoolExecutor(count) as pool:  # leaving it waits, so no member outlives a failure
        threaded.get(graph, list(graph), pool=pool, callbacks=[after_each])


def _on_cluster(tasks: Sequence[Task], receive: Receiver, client: Any) -> None:
    distributed = import_extra("distributed", "dask")
    futures = client.map(_call, tasks, pure=False)
    numbers = {future.key: number for number, future in enumerate(futures)}
    try:
        for future in distributed.as_completed(futures, loop=client.loop):
            receive(numbers[future.key], _outcome(future.result))  # a lost worker raises here
    finally:
        client.cancel(futures)
