"""Run independent tasks on local processes or a Dask cluster, and yield each as it ends."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, as_completed
from typing import Any, TypeVar

from dq_core.checks import check_count
from dq_core.errors import InputError

Key = TypeVar("Key")
Result = TypeVar("Result")


def run_tasks(
    function: Callable[[Any, Any], Result],
    shared: object,
    tasks: Mapping[Key, object],
    scheduler: str | None = None,
    workers: int | None = None,
) -> Iterator[tuple[Key, Result | BaseException]]:
    """Call `function(shared, task)` for each task. A failure is yielded, not raised."""
    if workers is not None:
        check_count(workers, "The number of workers")
    if tasks and scheduler is not None:
        yield from _on_cluster(function, shared, tasks, scheduler)
    elif tasks:
        yield from _on_processes(function, shared, tasks, workers)


def _on_processes(
    function: Callable[[Any, Any], Result],
    shared: object,
    tasks: Mapping[Key, object],
    workers: int | None,
) -> Iterator[tuple[Key, Result | BaseException]]:
    import loky

    size = min(workers or loky.cpu_count(), len(tasks))
    # The processes fill the cores already, and threads inside them would only compete.
    pool = loky.ProcessPoolExecutor(size, env={"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})
    lost = []
    try:
        futures = {pool.submit(function, shared, task): key for key, task in tasks.items()}
        for future in as_completed(futures):
            if isinstance(future.exception(), BrokenExecutor) and len(tasks) > 1:
                lost.append(futures[future])
            else:
                yield futures[future], future.exception() or future.result()
    finally:
        pool.shutdown(kill_workers=True)
    # A process that dies takes the whole pool down. Alone, only the guilty task fails again.
    for key in lost:
        yield from _on_processes(function, shared, {key: tasks[key]}, 1)


def _on_cluster(
    function: Callable[[Any, Any], Result],
    shared: object,
    tasks: Mapping[Key, object],
    address: str,
) -> Iterator[tuple[Key, Result | BaseException]]:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            'A cluster needs Dask. Install it with pip install ".[dask]" in the DQ Lab folder.'
        ) from error
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, or leave it out."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=30)
        except TimeoutError as error:
            raise InputError(f"The cluster at {address} has no workers. Start one.") from error
        [remote] = client.scatter([shared], broadcast=True, hash=False)
        futures = {
            client.submit(function, remote, task, pure=False): key for key, task in tasks.items()
        }
        for future in dask.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                outcome = error
            yield futures[future], outcome
