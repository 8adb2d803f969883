"""Jobs on this machine's cores: in joblib's processes, or in forks of this one."""

import contextlib
import ctypes
import io
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor, as_completed
from multiprocessing.connection import Connection
from typing import Any

from joblib import Parallel, delayed
from joblib.externals.loky.process_executor import ShutdownExecutorError, TerminatedWorkerError
from joblib.parallel import LokyBackend, SequentialBackend, get_active_backend

from paretolr._errors import InputError, collected_notes, warn
from paretolr._runtime import one_thread
from paretolr.studies.running.jobs import Finished, Jobs, WorkersError, call_in_worker

_WATCH_SECONDS = 0.5  # how often a worker looks for its parent
_PR_SET_PDEATHSIG = 1  # by which Linux signals a process when its parent ends
_KILLED = "A worker was killed, perhaps for want of memory: a lower n_jobs= needs less."

# A process has one pool of workers, and a study that fails kills them all. So studies in threads take turns at it.
_pool_lock = threading.Lock()


def on_joblib(n_jobs: int | None, task: Callable[..., Any], shared: Any, jobs: Jobs) -> Finished:
    backend = _backend()
    # max_nbytes=None sends the data down each job's pipe, so that no copy is left on disk if this process is killed.
    parallel = Parallel(
        n_jobs,
        backend=backend,
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,
        initializer=_end_with,
        initargs=(os.getpid(),),
    )
    calls = (delayed(call_in_worker)(task, shared, name, arguments) for name, arguments in jobs.items())
    with contextlib.ExitStack() as stack:
        if isinstance(backend, LokyBackend):
            stack.enter_context(_pool_lock)
        try:
            finished = parallel(calls)
            stack.callback(_cancel, finished)
            for result in finished:  # noqa: UP028  `yield from` would close it before it is cancelled
                yield result
        except (TerminatedWorkerError, ShutdownExecutorError):
            raise WorkersError(_KILLED) from None
        except (pickle.PicklingError, BrokenExecutor):
            raise WorkersError(
                "A job could not be sent to a worker. Your own objective or algorithm must be one that can be "
                "pickled, with no open file, lock or connection in it; or else use n_jobs=1."
            ) from None


def _backend() -> Any:
    """The one that the user chose with `joblib.parallel_config`, if it can hand over each result as it comes."""
    backend, _ = get_active_backend()
    if backend.supports_return_generator or isinstance(backend, SequentialBackend):
        return backend
    return LokyBackend(nesting_level=backend.nesting_level)


def _cancel(finished: Finished) -> None:
    """Stop any remaining jobs. If the generator were merely closed, joblib would warn of them."""
    with contextlib.suppress(CancelledError):
        finished.throw(CancelledError())


def on_forks(n_workers: int, task: Callable[..., Any], shared: Any, jobs: Jobs) -> Finished:
    """For a process that is a command's own. The forks inherit their jobs, so only names and results are pickled."""
    pool = ProcessPoolExecutor(n_workers, multiprocessing.get_context("fork"), _start_fork, (task, shared, jobs))
    try:
        with one_thread():  # which the forks inherit
            for future in as_completed([pool.submit(_work_in_fork, name) for name in jobs]):
                yield future.result()
    except BrokenExecutor:
        raise WorkersError(_KILLED) from None
    except BaseException:  # an error, Ctrl-C or the generator's closing: no running job is waited for
        for fork in multiprocessing.active_children():
            fork.kill()
        raise
    finally:
        pool.shutdown()


_inherited: tuple[Any, ...]  # set in each fork as it starts


def _start_fork(*inherited: Any) -> None:
    global _inherited
    _inherited = inherited
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process, and the parent answers it
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    parent = multiprocessing.parent_process()
    if parent and parent.pid != os.getppid():  # it has ended already
        os._exit(1)


def _work_in_fork(name: str) -> Any:
    task, shared, jobs = _inherited
    return call_in_worker(task, shared, name, jobs[name])


@contextlib.contextmanager
def in_a_fork(task: Callable[[], Any]) -> Iterator[Connection]:
    """A pipe that brings the task's result or error, and its notes. No thread starts, so both sides may fork again."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    fork = context.Process(target=_answer, args=(task, theirs))
    with ours:
        with theirs:
            fork.start()
        try:
            yield ours
        finally:
            fork.kill()
            fork.join()


def _answer(task: Callable[[], Any], pipe: Connection) -> None:
    _start_fork()
    # Its progress bars would be drawn over the parent's.
    with contextlib.redirect_stderr(io.StringIO()), collected_notes() as notes:
        try:
            outcome = task()
        except Exception as error:
            outcome = error
    pipe.send((outcome, notes))


def answer_from(pipe: Connection) -> Any:
    """As if the task of `in_a_fork` had been called here."""
    try:
        outcome, notes = pipe.recv()
    except (EOFError, OSError):
        raise InputError(_KILLED) from None
    warn(*notes)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _end_with(parent: int) -> None:
    """In a worker of joblib's: end when the process that started it has ended, however that happened."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    if os.name == "posix":  # elsewhere a parent's number outlives it
        threading.Thread(target=watch, daemon=True).start()
