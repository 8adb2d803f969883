"""Compilation and threads."""

import contextlib
import contextvars
import functools
import os
import pickle
import threading
import zlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps
from threadpoolctl import ThreadpoolController

from paretolr._progress import say_compiling

T = TypeVar("T")

_compiling_listener = contextvars.ContextVar[Callable[[], None]]("compiling_listener", default=say_compiling)


@contextlib.contextmanager
def on_compiling(listener: Callable[[], None]) -> Iterator[None]:
    """Within the block, the listener is called whenever a function is about to be compiled and not just loaded."""
    token = _compiling_listener.set(listener)
    try:
        yield
    finally:
        _compiling_listener.reset(token)


class _CheckedFiles:
    """numba's files for one function, with a checksum. Damaged machine code would crash the process as it loads."""

    def __init__(self, files: IndexDataCacheFile) -> None:
        self._files = files

    def load(self, key: Any) -> Any:
        """None if there is no sound entry. numba then compiles the function, and saves it over the damage."""
        with contextlib.suppress(Exception):  # a damaged pickle can raise anything
            checksum, pickled = self._files.load(key)
            if checksum == zlib.crc32(pickled):
                stored_key, code = pickle.loads(pickled)
                if stored_key == key:  # a new index may point at a file that an older one left
                    return code
        return None

    def save(self, key: Any, code: Any) -> None:
        pickled = dumps((key, code))
        entry = (zlib.crc32(pickled), pickled)
        try:
            self._files.save(key, entry)
        except OSError:
            raise
        except Exception:  # numba reads the index before it adds to it, so a damaged one would stay for ever
            self.flush()
            self._files.save(key, entry)

    def flush(self) -> None:
        self._files.flush()


class _OptionalCache(FunctionCache):
    """A full disk costs only the time to compile, and a damaged cache costs that only once."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def load_overload(self, *arguments: Any) -> Any:
        code = super().load_overload(*arguments)
        if code is None and not _is_worker.get():
            _compiling_listener.get()()
        return code

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(*arguments)


# Sums may be reordered, which lets them vectorise; infinities keep their meaning. No C code calls our functions, so
# the wrapper for that is not compiled.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile with numba, and keep the machine code for later runs."""
    dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # neither the package's folder nor the user's cache can be written
        dispatcher._cache = _OptionalCache(function)  # what cache=True does, with numba's own class
    return dispatcher


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile into its callers, which must be compiled too. On few rows a call would cost a tenth as much as a loop."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return numba.njit(**options)(function)


@functools.cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  SciPy has its own BLAS, which must be loaded to be found

    return ThreadpoolController()


_lock = threading.Lock()
_limits: list[Any] = []


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """Hold BLAS to one thread, so that results do not depend on how many cores or jobs there are."""
    # The limit is process-wide, so the first to enter sets it and the last to leave lifts it. In a fork, even setting
    # it to what it is would start BLAS's threads again, which then spin for a tenth of a second.
    with _lock:
        limit = _limits[0] if _limits else _thread_pools().limit(limits=1, user_api="blas")
        _limits.append(limit)
    try:
        yield
    finally:
        with _lock:
            _limits.pop()
            if not _limits:
                limit.restore_original_limits()


_is_worker = contextvars.ContextVar("is_worker", default=False)
_THREADED_ROWS = 20_000  # with fewer, handing work to a thread costs more than it saves


@contextlib.contextmanager
def as_worker() -> Iterator[None]:
    """Within a job of a parallel study, whose other jobs have the other cores."""
    token = _is_worker.set(True)
    try:
        yield
    finally:
        _is_worker.reset(token)


def thread_count() -> int:
    """The machine's cores, or fewer if the usual variables say so, as joblib and Dask set them in their workers."""
    from joblib import cpu_count

    if _is_worker.get():
        return 1
    threads = cpu_count()
    for variable in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        setting = os.environ.get(variable, "")
        if setting.isdecimal():
            threads = min(threads, int(setting))
    return max(threads, 1)


def run_in_threads(work: Callable[[T], None], parts: Iterable[T], rows: int) -> None:
    """Do the work on each part, in threads if the parts have many rows. The parts, not the threads, fix the result."""
    parts = list(parts)
    threads = 1
    if rows >= _THREADED_ROWS:
        threads = min(thread_count(), len(parts))
    if threads < 2:
        for part in parts:
            work(part)
        return
    with one_thread(), ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, parts))  # taking the results raises any error of a thread
