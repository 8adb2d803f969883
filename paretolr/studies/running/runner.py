"""One runner for the folds, seeds and methods of every study: in this process, in joblib's, or on Dask."""

import contextlib
import functools
import logging
import os
import pickle
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, Union

from paretolr._errors import InputError
from paretolr._files import PathLike
from paretolr._runtime import as_worker, one_thread, progress_bar
from paretolr.studies.running.checkpoints import Checkpoints
from paretolr.studies.running.identity import Identity

if TYPE_CHECKING:
    import distributed

T = TypeVar("T")
Client: TypeAlias = Union["distributed.Client", str]
Jobs = Mapping[str, tuple[Any, ...]]  # each job's name, and its arguments after the shared data
Finished = Generator[tuple[str, Any], None, None]  # each job's name and result, in the order in which they finish

_CONNECT_SECONDS = 10  # how long a Dask scheduler has to answer
_WATCH_SECONDS = 0.5  # how often a worker looks for its parent


@dataclass(frozen=True)
class Runner:
    """Where jobs run, and where their results are kept. Neither changes a result."""

    n_jobs: int | None = 1
    client: Client | None = None
    out: PathLike | None = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        if self.n_jobs is not None and (not hasattr(self.n_jobs, "__index__") or self.n_jobs == 0):
            raise InputError(f"n_jobs must be a whole number: 1 or more, or -1 for every core; got {self.n_jobs!r}.")
        if not (self.client is None or isinstance(self.client, str) or hasattr(self.client, "submit")):
            raise InputError(f"client must be a Dask Client or a scheduler's address; got {self.client!r}.")

    def map(
        self, study: str, identity: Identity, task: Callable[..., T], kind: type[T], shared: Any, jobs: Jobs
    ) -> list[T]:
        """`task(shared, *arguments)` for each job, in order. With `out`, jobs that finished earlier are not run again.

        `identity` is all that the results depend on, and `kind` is the class of record that the task returns.
        """
        checkpoints = None
        results: dict[str, T] = {}
        if self.out is not None:
            checkpoints = Checkpoints(self.out, study, identity)
            results = checkpoints.resume(jobs, kind)
        pending = {name: arguments for name, arguments in jobs.items() if name not in results}
        # Closing the generator cancels the remaining jobs if this loop is interrupted.
        with (
            progress_bar(study, len(pending), "run", self.progress) as bar,
            contextlib.closing(self._execute(task, shared, pending)) as finished,
        ):
            for name, result in finished:
                results[name] = result
                if checkpoints is not None:
                    checkpoints.save(name, result)
                bar.update()
        return [results[name] for name in jobs]

    def _execute(self, task: Callable[..., Any], shared: Any, jobs: Jobs) -> Finished:
        if jobs and self.client is not None:
            return _on_dask(self.client, task, shared, jobs)
        if len(jobs) > 1 and self.n_jobs not in (None, 1):
            return _on_joblib(self.n_jobs, task, shared, jobs)
        return _in_this_process(task, shared, jobs)


def _call(task: Callable[..., T], shared: Any, name: str, arguments: tuple[Any, ...]) -> tuple[str, T]:
    # With one thread, sums are taken in the same order wherever the job runs.
    with one_thread():
        return name, task(shared, *arguments)


def _call_in_worker(task: Callable[..., T], shared: Any, name: str, arguments: tuple[Any, ...]) -> tuple[str, T]:
    with as_worker():
        return _call(task, shared, name, arguments)


def _in_this_process(task: Callable[..., Any], shared: Any, jobs: Jobs) -> Finished:
    for name, arguments in jobs.items():
        yield _call(task, shared, name, arguments)


def _on_joblib(n_jobs: int | None, task: Callable[..., Any], shared: Any, jobs: Jobs) -> Finished:
    from joblib import Parallel, delayed

    # max_nbytes=None sends the data down each job's pipe, so that no copy is left on disk if this process is killed.
    parallel = Parallel(
        n_jobs,
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,
        initializer=_end_with,
        initargs=(os.getpid(),),
    )
    yield from parallel(delayed(_call_in_worker)(task, shared, name, arguments) for name, arguments in jobs.items())


def _end_with(parent: int) -> None:
    """In a worker: end when the process that started it has ended, however that happened."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    if os.name == "posix":  # elsewhere a parent's number outlives it
        threading.Thread(target=watch, daemon=True).start()


def _on_dask(client: Any, task: Callable[..., Any], shared: Any, jobs: Jobs) -> Finished:
    try:
        import distributed
    except ImportError:
        raise InputError('Dask needs the cluster extra. In the clone, run: pip install ".[cluster]"') from None
    with contextlib.ExitStack() as stack:
        if isinstance(client, str):
            stack.enter_context(_silenced(logging.getLogger("distributed.client")))  # its faults become our one message
            try:
                connection = distributed.Client(client, timeout=_CONNECT_SECONDS, set_as_default=False)
                client = stack.enter_context(connection)
            except (OSError, ValueError) as error:
                raise InputError(f"No Dask scheduler answers at {client!r}: {error}") from None
        if client.status != "running":
            raise InputError(f"The Dask client is {client.status}. Start another.")
        futures = _submit(client, task, shared, jobs)
        stack.callback(_cancel, client, futures)
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
        except (CancelledError, OSError, distributed.KilledWorker) as error:
            reason = str(error).splitlines()[0] if str(error) else "cancelled"
            raise InputError(
                f"The Dask cluster failed ({reason}). With out=, the same call resumes from the finished runs."
            ) from None


def _submit(client: Any, task: Callable[..., Any], shared: Any, jobs: Jobs) -> list[Any]:
    """A Dask future for each job."""
    # The data are sent once, as a task. Unlike scattered data, a task can be redone when the worker that holds it dies.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        data = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
    futures = []
    for name, arguments in jobs.items():
        job = functools.partial(_call_in_worker, task, name=name, arguments=arguments)
        futures.append(client.submit(job, data, pure=False))
    return futures


@contextlib.contextmanager
def _silenced(logger: logging.Logger) -> Iterator[None]:
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


def _cancel(client: Any, futures: list[Any]) -> None:
    if client.status == "running":
        with contextlib.suppress(OSError):
            client.cancel(futures)
