"""One runner for the folds, seeds and methods of every study: in this process, in joblib's, or on Dask."""

import contextlib
import sys
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, Union

from paretolr._errors import InputError
from paretolr._files import PathLike
from paretolr._progress import progress_bar
from paretolr.studies.running.checkpoints import KeptRuns
from paretolr.studies.running.cluster import on_dask
from paretolr.studies.running.cores import beside, on_lent_cores
from paretolr.studies.running.identity import Identity
from paretolr.studies.running.jobs import Finished, Jobs, WorkersError

if TYPE_CHECKING:
    import distributed

T = TypeVar("T")
Client: TypeAlias = Union["distributed.Client", str]


class _Default(int):
    """A number that the user did not choose, and so may have chosen elsewhere."""


ONE_JOB = _Default(1)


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
        return list(self.in_order(study, identity, task, kind, shared, jobs))

    def in_order(
        self, study: str, identity: Identity, task: Callable[..., T], kind: type[T], shared: Any, jobs: Jobs
    ) -> Generator[T, None, None]:
        """As `map`, one result at a time. Closing it cancels the jobs that remain."""
        results = KeptRuns(self.out, study, identity, jobs, kind)
        pending = {name: arguments for name, arguments in jobs.items() if name not in results.by_name}
        with contextlib.closing(self._finished(study, task, shared, pending)) as finished:
            for name in jobs:
                while name not in results.by_name:
                    results.keep(*next(finished))
                yield results.by_name[name]
            next(finished, None)  # so that it ends, and its workers are not cancelled

    def run(self, label: str, task: Callable[..., T], shared: Any, jobs: Jobs, keep: Callable[[str, T], None]) -> None:
        """Hand each job's name and result to `keep`, as it finishes."""
        with contextlib.closing(self._finished(label, task, shared, jobs)) as finished:
            for name, result in finished:
                keep(name, result)

    def beside(self, label: str, task: Callable[[], T]) -> contextlib.AbstractContextManager[Callable[[], T]]:
        """A block in which to do other work, and to call for the task's result."""
        if self.client is not None:  # whose threads would not survive a fork
            return contextlib.nullcontext(task)
        return beside(task, label, self.progress)

    def _finished(self, label: str, task: Callable[..., Any], shared: Any, jobs: Jobs) -> Finished:
        # Closing the generator cancels the remaining jobs.
        with (
            progress_bar(label, len(jobs), "run", self.progress) as bar,
            contextlib.closing(self._execute(task, shared, jobs)) as finished,
        ):
            try:
                for name_and_result in finished:
                    yield name_and_result
                    bar.update()
            except WorkersError as error:
                raise InputError(f"{error} {self._how_to_resume()}") from None

    def _how_to_resume(self) -> str:
        if self.out is None:
            return "With out=, finished runs are kept, and the same call resumes from them."
        return f"Finished runs are kept in {str(self.out)!r}, and the same call resumes from them."

    def _execute(self, task: Callable[..., Any], shared: Any, jobs: Jobs) -> Finished:
        if jobs and self.client is not None:
            return on_dask(self.client, task, shared, jobs)
        n_jobs = self.n_jobs
        if (n_jobs is None or isinstance(n_jobs, _Default)) and "joblib" in sys.modules:
            _, n_jobs = sys.modules["joblib"].parallel.get_active_backend()  # as its parallel_config says
        if len(jobs) > 1 and n_jobs not in (None, 1):
            from paretolr.studies.running.local import on_joblib  # joblib loads only when it is used

            return on_joblib(n_jobs, task, shared, jobs)
        return on_lent_cores(task, shared, jobs)
