"""The machine's cores, which a command lends to its studies where that pays.

A library call takes one process unless it is given `n_jobs`. A command has the process to itself, so it may take more,
and on Linux it may fork them: a fork starts at once, with the libraries loaded and the data in place. A fork may also
do one task beside the command, and the two then share the cores.
"""

import contextlib
import contextvars
import math
import multiprocessing
import re
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from paretolr._progress import progress_bar
from paretolr.studies.running.jobs import Finished, Jobs, call

T = TypeVar("T")

_CAN_FORK = sys.platform == "linux"  # Windows cannot, and the system libraries of macOS do not survive it
# The seconds of work for which workers are worth starting. A new process must first load every library.
_WORTH_A_FORK = 0.3
_WORTH_A_PROCESS = 12.0
_USUAL_MEMORY = 1e9  # bytes, where the system does not say
_REDRAW_SECONDS = 1.0  # of a progress bar, while another process is waited for


class Loan(NamedTuple):
    n_cores: int
    memory: float = math.inf  # in bytes, for all the workers together
    until_whole: Any = None  # an Event. Until it is set, another process has half of the loan.


_NO_LOAN = Loan(1)
_loan = contextvars.ContextVar("loan", default=_NO_LOAN)


@contextlib.contextmanager
def lending(loan: Loan) -> Iterator[None]:
    """Within it, jobs that would run in this process may have workers."""
    token = _loan.set(loan)
    try:
        yield
    finally:
        _loan.reset(token)


def on_lent_cores(task: Callable[..., Any], shared: Any, jobs: Jobs) -> Finished:
    """Jobs run here until they have shown that workers would pay. So forks also find the code compiled."""
    pending = dict(jobs)
    worthwhile_seconds = _WORTH_A_FORK if _CAN_FORK else _WORTH_A_PROCESS
    for name in jobs:
        started = time.perf_counter()
        finished = call(task, shared, name, pending.pop(name))
        seconds_left = (time.perf_counter() - started) * len(pending)
        yield finished
        n_workers = min(_affordable_workers(_loan.get()), len(pending))
        if n_workers > 1 and seconds_left > worthwhile_seconds:
            from paretolr.studies.running.local import on_forks, on_joblib  # joblib loads only when it is used

            on_workers = on_forks if _CAN_FORK else on_joblib
            yield from on_workers(n_workers, task, shared, pending)
            return


@contextlib.contextmanager
def beside(task: Callable[[], T], label: str, progress: bool | None) -> Iterator[Callable[[], T]]:
    """A function to call once for the task's result. If there is a core to spare, the task starts now, in a fork."""
    loan = _loan.get()
    if not _CAN_FORK or _affordable_workers(loan) < 2:
        yield task
        return
    from paretolr.studies.running.local import answer_from, in_a_fork

    one_is_idle = multiprocessing.get_context("fork").Event()

    def work() -> T:
        try:
            return task()
        finally:
            one_is_idle.set()

    def result() -> T:
        one_is_idle.set()
        with progress_bar(label, 1, "run", progress) as bar:
            bar.miniters = 0  # so that it shows the time passing
            while not pipe.poll(_REDRAW_SECONDS):
                bar.update(0)
        return answer_from(pipe)

    with lending(Loan(loan.n_cores, loan.memory, one_is_idle)), in_a_fork(work) as pipe:
        yield result


def _affordable_workers(loan: Loan) -> int:
    """Each is taken to need as much memory as this process has needed so far."""
    n_workers = int(min(loan.n_cores, loan.memory / _peak_memory()))
    if loan.until_whole and not loan.until_whole.is_set():
        return n_workers // 2
    return n_workers


def _peak_memory() -> float:
    """In bytes."""
    if sys.platform == "win32":
        return _USUAL_MEMORY
    with contextlib.suppress(OSError):  # on Linux, getrusage would give the peak of the process that started this one
        if match := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text("latin-1")):
            return int(match[1]) * 1024
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
