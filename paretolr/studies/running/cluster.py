"""Jobs on a Dask cluster. They travel as bytes that only a worker opens, so the scheduler needs no paretolr."""

import contextlib
import functools
import logging
import pickle
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from paretolr._errors import InputError
from paretolr._version import __version__
from paretolr.studies.running.jobs import Finished, Jobs, WorkersError, call_in_worker

_CONNECT_SECONDS = 10  # how long a Dask scheduler has to answer


def on_dask(client: Any, task: Callable[..., Any], shared: Any, jobs: Jobs) -> Finished:
    try:
        import distributed
    except ImportError:
        raise InputError('Dask needs the cluster extra. In the clone, run: pip install ".[cluster]"') from None
    with contextlib.ExitStack() as stack:
        if isinstance(client, str):
            client = stack.enter_context(_connected(client))
        if client.status != "running":
            raise InputError(f"The Dask client is {client.status}. Start another.")
        try:
            futures = _submit(client, task, shared, jobs)
            stack.callback(_cancel, client, futures)
            for future in distributed.as_completed(futures, loop=client.loop):
                outcome = future.result()
                if isinstance(outcome, str):
                    raise WorkersError(outcome)
                yield outcome
        except (CancelledError, OSError, distributed.KilledWorker) as error:
            raise WorkersError(f"The Dask cluster failed ({_first_line(error)}).") from None


@contextlib.contextmanager
def _connected(address: str) -> Iterator[Any]:
    """A client of our own. Its faults become our one message, so its log is held back, and no other client's."""
    import distributed

    own_threads = {threading.get_ident()}

    async def add_clients_thread() -> None:
        own_threads.add(threading.get_ident())

    def is_from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread not in own_threads

    # A broken connection may also be logged by another part of Dask, whose records reach these handlers.
    outlets: list[logging.Filterer] = [
        logging.getLogger("distributed.client"),
        *logging.getLogger("distributed").handlers,
    ]
    for outlet in outlets:
        outlet.addFilter(is_from_elsewhere)
    try:
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {address!r}: {error}") from None
        with client:
            client.sync(add_clients_thread)
            yield client
    finally:
        for outlet in outlets:
            outlet.removeFilter(is_from_elsewhere)


def _submit(client: Any, task: Callable[..., Any], shared: Any, jobs: Jobs) -> list[Any]:
    """A Dask future for each job."""
    pickled_jobs = []
    for name, arguments in jobs.items():
        pickled_jobs.append(_pickled(functools.partial(call_in_worker, task, name=name, arguments=arguments)))
    # The data are sent once, as tasks. Unlike scattered data, a task can be redone when the worker that holds it dies.
    pieces = [client.submit(bytes, piece, pure=False) for piece in _pieces(_pickled(shared))]
    run_job = _job_runner(__version__)
    return [client.submit(run_job, job, *pieces, pure=False) for job in pickled_jobs]


def _pickled(value: Any) -> bytes:
    import cloudpickle  # it comes with Dask

    try:
        return cloudpickle.dumps(value)
    except Exception as error:  # an object's own code decides what is raised
        raise WorkersError(
            f"A job could not be sent to the cluster ({_first_line(error)}). "
            "Your own objective or algorithm must be one that can be pickled."
        ) from None


def _pieces(content: bytes) -> Iterator[bytes]:
    """Each is well below the size of task at which Dask warns."""
    import dask.config
    from dask.utils import parse_bytes

    size = parse_bytes(dask.config.get("distributed.admin.large-graph-warning-threshold")) // 2
    for start in range(0, len(content), size):
        yield content[start : start + size]


def _job_runner(version: str) -> Callable[..., Any]:
    """A nested function is pickled with its code, so it can run where paretolr is absent. It must use none of ours."""

    def run_job(pickled_job: bytes, *pieces: bytes) -> Any:
        """The job's name and result, or a text that says why this worker cannot run it."""
        remedy = f"Install paretolr {version} on every worker."
        try:
            from paretolr import __version__ as workers_version
        except ImportError:
            return f"A Dask worker does not have paretolr. {remedy}"
        if workers_version != version:
            return f"A Dask worker has paretolr {workers_version}. {remedy}"
        try:
            job = pickle.loads(pickled_job)
            shared = pickle.loads(b"".join(pieces))
        except MemoryError:
            raise
        except Exception as error:
            return (
                f"A Dask worker could not open its job ({error!r}). "
                "Every worker needs the same libraries as this process, and any module of your own."
            )
        return job(shared)

    return run_job


def _first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__


def _cancel(client: Any, futures: list[Any]) -> None:
    if client.status == "running":
        with contextlib.suppress(OSError):
            client.cancel(futures)
