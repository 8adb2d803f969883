"""What a command may do because the whole process is its own, as it is not when Python code calls `main`."""

import atexit
import contextlib
import gc
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from paretolr.cli.messages import Messenger

_MOST_CORES = 8  # by default. A machine with more is probably shared, and a study has only some tens of jobs.
_MOST_MEMORY = 2.5e9  # bytes, by default, for all the workers together
_OBJECTS_BETWEEN_SEARCHES = 20_000  # for garbage. At Python's usual number, those take a twentieth of a study's time.


def exit_after(command: Callable[[], int]) -> NoReturn:
    """With its status. Python would then take a quarter of a second to unload the libraries, which is spared."""
    status = None

    @atexit.register  # before any library's own function, and so it is called after them all
    def leave() -> None:
        if status is not None:
            for stream in (sys.stdout, sys.stderr):
                with contextlib.suppress(OSError, ValueError):
                    stream.flush()
            os._exit(status)

    status = command()
    sys.exit(status)


@contextlib.contextmanager
def loading() -> Iterator[None]:
    """Libraries make many objects and no garbage. Searching them for it would take a quarter of their time to load."""
    # pandas loads Arrow, whose allocator would start a thread. A process that forks should have only one.
    os.environ.setdefault("JE_ARROW_MALLOC_CONF", "background_thread:false")
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # and they are spared the later searches too
        gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
        gc.enable()


@contextlib.contextmanager
def owning_the_process(options: dict[str, Any], messenger: Messenger) -> Iterator[None]:
    """Word every library's warnings as ours, say when code is being compiled, and lend the machine's cores."""
    from joblib import effective_n_jobs

    from paretolr._progress import COMPILING
    from paretolr._runtime import on_compiling, one_thread, thread_count
    from paretolr.studies.running.cores import Loan, lending

    warnings.showwarning = messenger.warning  # so that -W still applies
    if options.get("n_jobs"):
        loan = Loan(effective_n_jobs(options.pop("n_jobs")))
    elif "time_limit" in options:  # how far such a run gets would depend on what runs beside it
        loan = Loan(1)
    else:
        loan = Loan(min(thread_count(), _MOST_CORES), _MOST_MEMORY)
    # Each time BLAS got its threads back between two fits, they would spin on the cores that the workers need.
    with one_thread(), on_compiling(lambda: messenger.note(COMPILING)), lending(loan):
        yield
