import math
import threading

import numba
import pytest
from numba.core.caching import IndexDataCacheFile
from threadpoolctl import ThreadpoolController

from paretolr import _runtime
from paretolr._runtime import as_worker, compiled, one_thread, run_in_threads, thread_count

VARIABLES = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")


@pytest.fixture
def eight_cores(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 8)
    for variable in VARIABLES:
        monkeypatch.delenv(variable, raising=False)


@pytest.fixture
def blas_threads():
    """A function that gives the numbers of threads of the BLAS libraries, which start at 3."""
    with one_thread():  # this loads SciPy's BLAS
        blas = ThreadpoolController().select(user_api="blas")
    if not blas.info():
        pytest.skip("This BLAS does not let its threads be set")
    with blas.limit(limits=3):
        yield lambda: {library["num_threads"] for library in blas.info()}


def test_compiled_code_divides_by_zero_like_numpy_even_with_a_damaged_cache(monkeypatch):
    def damaged(*arguments):
        raise EOFError

    monkeypatch.setattr(IndexDataCacheFile, "load", damaged)
    monkeypatch.setattr(IndexDataCacheFile, "save", damaged)
    assert compiled(lambda x: 1 / x)(0.0) == math.inf


def doubled(x):
    return 2 * x


DAMAGES = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "a hole": lambda content: content[:300] + bytes(1000) + content[1300:],
    "still a pickle": lambda content: content.replace(b"doubled", b"tripled"),
    "text": lambda content: b"cannot\nimport\n",
}


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again_only_once(monkeypatch, tmp_path, suffix, damage):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    compiled(doubled)(1)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGES[damage](path.read_bytes()))
    runs = [compiled(doubled), compiled(doubled)]
    assert [(run(2), len(run.stats.cache_misses)) for run in runs] == [(4, 1), (4, 0)]


def test_code_for_other_types_is_not_taken_from_the_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    compiled(doubled)(1)
    compiled(doubled)(1.5)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert compiled(doubled)(1.25) == 2.5


def test_blas_has_one_thread_within_the_block(blas_threads):
    with one_thread():
        assert blas_threads() == {1}


def test_blas_gets_its_threads_back_when_the_last_user_leaves(blas_threads):
    first, second = one_thread(), one_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    between = blas_threads()
    second.__exit__(None, None, None)
    assert (between, blas_threads()) == ({1}, {3})


@pytest.mark.parametrize(
    ("settings", "threads"),
    [(("", ""), 8), (("4", ""), 4), (("", "3"), 3), (("2", "5"), 2), (("16", ""), 8), (("0", ""), 1), (("4,2", ""), 8)],
)
def test_the_usual_variables_can_only_lower_the_threads(eight_cores, monkeypatch, settings, threads):
    for variable, setting in zip(VARIABLES, settings, strict=True):
        monkeypatch.setenv(variable, setting)
    assert thread_count() == threads


def test_a_worker_has_one_thread_until_its_job_ends(eight_cores):
    with as_worker():
        within = thread_count()
    assert (within, thread_count()) == (1, 8)


@pytest.mark.parametrize(
    ("cores", "n_parts", "rows", "is_threaded"),
    [(2, 2, 20_000, True), (2, 2, 19_999, False), (2, 1, 20_000, False), (1, 2, 20_000, False)],
)
def test_threads_need_many_rows_and_two_cores_and_two_parts(monkeypatch, cores, n_parts, rows, is_threaded):
    monkeypatch.setattr(_runtime, "thread_count", lambda: cores)
    caller = threading.current_thread()
    done = []
    run_in_threads(lambda part: done.append((part, threading.current_thread() is not caller)), range(n_parts), rows)
    assert sorted(done) == [(part, is_threaded) for part in range(n_parts)]


def test_an_error_in_a_thread_reaches_the_caller(eight_cores):
    with pytest.raises(ZeroDivisionError):
        run_in_threads(lambda part: 1 / part, [1, 0], rows=10**6)
