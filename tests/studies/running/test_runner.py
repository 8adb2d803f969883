"""Where a study runs, and whether it was killed on the way, changes nothing in its result."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import dask
import joblib
import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster, Worker

import paretolr as plr
from paretolr._progress import COMPILING
from paretolr.cli import main
from paretolr.studies.running import cluster as cluster_module
from paretolr.studies.running.runner import ONE_JOB, Runner
from tests.helpers import GAPS, MEAN_GAP, ScoresRecord, grouped, read_exactly

STUDY = {"methods": ["trace", "nsga2"], "seeds": 2, "max_evals": 500}
VALIDATE = [sys.executable, "-m", "paretolr", "validate"]


def results(comparison):
    return comparison.to_frame().drop(columns="seconds")


def wait_for_runs(out, count):
    deadline = time.monotonic() + 120
    while len(list(out.glob("runs/*/run-*.json"))) < count:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def modified_times(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("runs/*/run-*.json")}


@pytest.fixture(scope="module")
def serial_results(diabetes):
    return results(plr.compare(diabetes, **STUDY))


# In this process


def products(runner, numbers, calls):
    """Ten times each number, by jobs that note in `calls` that they ran."""

    def task(factor, number):
        calls.append(number)
        return ScoresRecord(np.array([factor * number]))

    records = runner.map("products", {}, task, ScoresRecord, 10, {str(number): (number,) for number in numbers})
    return [record.scores[0] for record in records]


def test_jobs_whose_results_are_not_asked_for_are_not_run():
    calls = []
    results = Runner().in_order("few", {}, lambda _, k: calls.append(k), ScoresRecord, None, {"a": (1,), "b": (2,)})
    next(results)
    results.close()
    assert calls == [1]


def test_results_come_in_the_order_of_the_jobs_whichever_were_resumed(tmp_path):
    products(Runner(out=tmp_path), [2], [])
    assert products(Runner(out=tmp_path), [3, 2, 1], []) == [30, 20, 10]


def test_only_unfinished_jobs_are_run(tmp_path):
    calls = []
    products(Runner(out=tmp_path), [2], [])
    products(Runner(out=tmp_path), [3, 2, 1], calls)
    assert calls == [3, 1]


def test_the_jobs_before_a_failure_are_kept(tmp_path):
    with pytest.raises(TypeError):
        products(Runner(out=tmp_path), [1, None, 3], [])
    assert [path.name for path in modified_times(tmp_path)] == ["run-1.json"]


@pytest.mark.parametrize(("n_jobs", "numbers"), [(1, [1, 2]), (None, [1, 2]), (2, [1])])
def test_no_worker_is_started_for_one_process_or_one_job(n_jobs, numbers):
    calls = []
    products(Runner(n_jobs), numbers, calls)
    assert calls == numbers


def test_a_finished_study_does_not_touch_its_cluster(tmp_path):
    products(Runner(out=tmp_path), [1], [])
    closed_client = SimpleNamespace(submit=None, status="closed")
    assert products(Runner(client=closed_client, out=tmp_path), [1], []) == [10]


def test_a_closed_client_is_refused():
    with pytest.raises(plr.InputError, match="The Dask client is closed"):
        products(Runner(client=SimpleNamespace(submit=None, status="closed")), [1], [])


@pytest.mark.parametrize(("name", "value"), [("n_jobs", 0), ("n_jobs", 1.5), ("n_jobs", "2"), ("client", 8786)])
def test_a_bad_place_to_run_is_refused(name, value):
    with pytest.raises(plr.InputError, match=f"{name} must be"):
        Runner(**{name: value})


# In joblib's processes


def test_two_jobs_validate_as_one_does(diabetes, check):
    assert plr.validate(diabetes, repeats=2, n_jobs=2).folds().equals(check.folds())


def test_two_jobs_compare_as_one_does(diabetes, serial_results):
    assert results(plr.compare(diabetes, n_jobs=2, **STUDY)).equals(serial_results)


@pytest.mark.parametrize("backend", ["multiprocessing", "threading", "sequential", "loky"])
def test_any_of_joblibs_backends_will_do(backend):
    with joblib.parallel_config(backend):
        assert products(Runner(2), [1, 2, 3], []) == [10, 20, 30]


def test_the_users_choice_of_threads_is_obeyed():
    calls = []
    with joblib.parallel_config("threading"):
        products(Runner(2), [1, 2], calls)
    assert sorted(calls) == [1, 2]


@pytest.mark.parametrize(("n_jobs", "is_parallel"), [(ONE_JOB, True), (None, True), (1, False)])
def test_so_is_the_number_of_jobs_unless_the_call_gives_one(n_jobs, is_parallel):
    threads = []
    with joblib.parallel_config("threading", n_jobs=2):
        Runner(n_jobs).run(
            "", lambda _: threading.current_thread(), None, {"a": (), "b": ()}, lambda _, own: threads.append(own)
        )
    assert (threading.current_thread() not in threads) is is_parallel


def run_twice(runner, task, shared=None):
    return runner.map("twice", {}, task, ScoresRecord, shared, {"a": (), "b": ()})


def test_a_killed_worker_gives_one_message_that_names_the_folder(tmp_path):
    with pytest.raises(plr.InputError, match=rf"A worker was killed.*{tmp_path.name}.*resumes"):
        run_twice(Runner(2, out=tmp_path), lambda _: os.kill(os.getpid(), signal.SIGTERM))


def unopenable():
    """Like an objective from a module that a worker lacks."""

    class Unopenable:
        def __reduce__(self):
            return __import__, ("a_module_of_the_user",)

    return Unopenable()


@pytest.mark.parametrize("make", [threading.Lock, unopenable])
def test_what_cannot_reach_a_worker_gives_one_message(make):
    with pytest.raises(plr.InputError, match=r"could not be sent.*With out="):
        run_twice(Runner(2), str, make())


def test_a_study_that_stops_early_gets_no_warning_from_joblib():
    finished = Runner(2)._execute(lambda _, seconds: time.sleep(seconds), None, {"a": (0,), "b": (60,)})
    with warnings.catch_warnings(record=True, action="always") as given:
        next(finished)
        finished.close()
    assert given == []


def test_a_failed_study_does_not_take_the_workers_of_another_thread():
    with ThreadPoolExecutor(1) as thread:
        finished = Runner(2)._execute(lambda _, seconds: time.sleep(seconds), None, {"a": (0,), "b": (1,)})
        next(finished)  # one worker is free now, and the other is not
        other = thread.submit(list, finished)
        with pytest.raises(TypeError):
            run_twice(Runner(2), abs)
        assert other.result() == [("b", None)]


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


IN_PYTHON = "import sys, paretolr as plr; plr.validate(plr.load('diabetes'), n_jobs=2, out=sys.argv[1])"
WITH_WORKERS = {
    "a command's": [*VALIDATE, "diabetes", "--n-jobs", "2", "--out"],
    "joblib's": [sys.executable, "-c", IN_PYTHON],
}


@pytest.fixture(scope="module", params=WITH_WORKERS)
def orphans(request, tmp_path_factory):
    """The workers of a killed study, after up to a minute's wait for them to end; and its temporary folder."""
    if os.name != "posix":
        pytest.skip("Workers watch their parent only on POSIX systems")
    out, scratch = tmp_path_factory.mktemp("out"), tmp_path_factory.mktemp("scratch")
    command = [*WITH_WORKERS[request.param], out]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | {"TMPDIR": str(scratch)}) as process:
        wait_for_runs(out, 4)
        workers = psutil.Process(process.pid).children()
        process.kill()
    assert len(workers) >= 2
    deadline = time.monotonic() + 60
    while any(map(is_alive, workers)) and time.monotonic() < deadline:
        time.sleep(0.1)
    return SimpleNamespace(workers=workers, scratch=scratch)


def test_workers_end_with_a_killed_parent(orphans):
    assert not any(map(is_alive, orphans.workers))


def test_a_killed_parent_leaves_no_data_on_disk(orphans):
    assert [path for path in orphans.scratch.rglob("*") if path.is_file()] == []


# Killed and resumed


@pytest.fixture(scope="module")
def killed(diabetes, tmp_path_factory):
    out = tmp_path_factory.mktemp("killed")
    command = [*VALIDATE, "diabetes", "--repeats", "2", "--out", out]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        wait_for_runs(out, 3)
        process.kill()
    finished = modified_times(out)
    assert len(finished) < 20
    return SimpleNamespace(out=out, finished=finished, resumed=plr.validate(diabetes, repeats=2, out=out))


def test_a_killed_study_resumes_to_the_same_result(killed, check):
    assert killed.resumed.folds().equals(check.folds())


def test_a_killed_studys_finished_runs_are_not_redone(killed):
    assert killed.finished.items() <= modified_times(killed.out).items()


# On Dask


@pytest.fixture(scope="module")
def on_dask(diabetes, tmp_path_factory):
    """A validation that loses a worker on the way, and then a comparison from the command line."""
    out = tmp_path_factory.mktemp("dask")
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50)
    with cluster, Client(cluster) as client, ThreadPoolExecutor(1) as thread:
        workers = list(client.run(os.getpid).values())
        study = thread.submit(plr.validate, diabetes, repeats=2, client=client, out=out)
        wait_for_runs(out, 4)
        os.kill(workers[0], signal.SIGKILL)
        assert not study.done()
        validation = study.result(timeout=200)
        flags = ["--methods", "trace", "nsga2", "--seeds", "2", "--max-evals", "500", "--out", str(out)]
        assert main(["compare", "diabetes", "--scheduler", cluster.scheduler_address, *flags]) == 0
    return SimpleNamespace(validation=validation, runs=read_exactly(out / "runs.csv"))


def test_a_killed_dask_worker_changes_nothing(on_dask, check):
    assert on_dask.validation.folds().equals(check.folds())


def test_a_schedulers_address_gives_the_same_comparison(on_dask, serial_results):
    assert on_dask.runs["hypervolume"].equals(serial_results["hypervolume"])


def test_a_scheduler_that_dies_gives_one_message(tmp_path):
    script = (
        "import distributed, time;"
        "cluster = distributed.LocalCluster(processes=False, protocol='tcp', host='127.0.0.1', dashboard_address=None);"
        "print(cluster.scheduler_address, flush=True); time.sleep(200)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as scheduler:
        address = scheduler.stdout.readline().strip()
        command = [*VALIDATE, "diabetes", "--scheduler", address, "--out", tmp_path]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as study:
            wait_for_runs(tmp_path, 1)
            scheduler.kill()
            _, errors = study.communicate(timeout=120)
    openings = [line.partition(" (")[0] for line in errors.splitlines() if COMPILING not in line]
    assert (study.returncode, openings) == (2, ["paretolr: error: The Dask cluster failed"])


@pytest.fixture(scope="module")
def client_in_process():
    options = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.mark.parametrize("objective", [GAPS[0], MEAN_GAP])
@pytest.mark.parametrize("is_dask", [False, True])
def test_workers_get_the_columns_that_an_objective_reads(client_in_process, objective, is_dask):
    data = plr.Dataset.from_frame(grouped(0), "y", drop=["sex", "site"])

    def fronts(**workers):
        runs = plr.compare(data, [None], 2, objectives=["logl", objective], max_evals=150, **workers).fronts
        return [front.values.tolist() for own in runs.values() for front in own]

    assert fronts(**({"client": client_in_process} if is_dask else {"n_jobs": 2})) == fronts()


def test_a_worker_with_another_version_is_refused(client_in_process, monkeypatch):
    monkeypatch.setattr(cluster_module, "__version__", "9.9")
    with pytest.raises(plr.InputError, match=rf"has paretolr {plr.__version__}. Install paretolr 9.9"):
        run_twice(Runner(client=client_in_process), str)


@pytest.mark.parametrize(("make", "message"), [(threading.Lock, "be pickled"), (unopenable, "a_module_of_the_user")])
def test_what_cannot_reach_a_dask_worker_gives_one_message(client_in_process, make, message):
    with pytest.raises(plr.InputError, match=message):
        run_twice(Runner(client=client_in_process), str, make())


def test_large_data_arrive_whole_and_without_a_warning(client_in_process):
    limit = dask.config.set({"distributed.admin.large-graph-warning-threshold": "20 kB"})
    with limit, warnings.catch_warnings(action="error", category=UserWarning):
        assert run_twice(Runner(client=client_in_process), np.sum, np.arange(10_001)) == [50_005_000] * 2


def test_the_log_of_another_dask_client_is_not_held_back(client_in_process):
    records = []
    handler = logging.Handler()
    handler.emit = records.append
    logger = logging.getLogger("distributed.client")
    logger.addHandler(handler)
    runner = Runner(client=client_in_process.scheduler.address)
    run_twice(runner, lambda _: logging.getLogger("distributed.client").error("Theirs."))
    logger.removeHandler(handler)
    assert [record.msg for record in records] == ["Theirs."] * 2


@pytest.fixture(scope="module")
def bare_cluster():
    """A client of a scheduler and a worker that cannot import paretolr."""
    script = (
        "import sys; sys.modules['paretolr'] = None; import distributed;"
        "cluster = distributed.LocalCluster(processes=False, protocol='tcp', host='127.0.0.1', dashboard_address=None);"
        "print(cluster.scheduler_address, flush=True); sys.stdin.read()"
    )
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        with Client(process.stdout.readline().strip(), set_as_default=False) as client:
            yield client
        process.kill()


def test_a_worker_without_paretolr_gives_one_message(bare_cluster):
    with pytest.raises(plr.InputError, match=r"does not have paretolr. Install.*With out="):
        run_twice(Runner(client=bare_cluster), str)


def test_a_scheduler_needs_no_paretolr(bare_cluster):
    async def start_worker():
        return await Worker(bare_cluster.scheduler.address, host="127.0.0.1", dashboard_address="127.0.0.1:0")

    worker = bare_cluster.sync(start_worker)
    with dask.annotate(workers=[worker.address]):
        results = products(Runner(client=bare_cluster), [1, 2], [])
    bare_cluster.sync(worker.close)
    assert results == [10, 20]
