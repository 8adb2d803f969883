"""What a job is, and how it is called, wherever it runs."""

from collections.abc import Callable, Generator, Mapping
from typing import Any, TypeVar

from paretolr._runtime import as_worker, one_thread

T = TypeVar("T")
Jobs = Mapping[str, tuple[Any, ...]]  # each job's name, and its arguments after the shared data
Finished = Generator[tuple[str, Any], None, None]  # each job's name and result, in the order in which they finish


class WorkersError(Exception):
    """The jobs could not be run where they were sent. The message says why, and the Runner adds how to resume."""


def call(task: Callable[..., T], shared: Any, name: str, arguments: tuple[Any, ...]) -> tuple[str, T]:
    # With one thread, sums are taken in the same order wherever the job runs.
    with one_thread():
        return name, task(shared, *arguments)


def call_in_worker(task: Callable[..., T], shared: Any, name: str, arguments: tuple[Any, ...]) -> tuple[str, T]:
    with as_worker():
        return call(task, shared, name, arguments)
