"""Where a study runs, and whether it was killed on the way, changes nothing in its result."""

import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import paretolr as plr
from paretolr.cli import main
from paretolr.studies.paper import SolversRecord
from paretolr.studies.running.checkpoints import Checkpoints
from tests.helpers import ROOT

STUDY = {"methods": ["trace", "nsga2"], "seeds": 2, "max_evals": 500}


def results(comparison):
    return comparison.to_frame().drop(columns="seconds")


def wait_for_runs(out, count):
    deadline = time.monotonic() + 120
    while len(list(out.glob("runs/*/run-*.json"))) < count:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_two_jobs(diabetes, check):
    assert plr.validate(diabetes, n_jobs=2).folds().equals(check.folds())
    assert results(plr.compare(diabetes, n_jobs=2, **STUDY)).equals(results(plr.compare(diabetes, **STUDY)))


def test_dask_with_a_killed_worker(diabetes, check, tmp_path):
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50)
    with cluster, Client(cluster) as client, ThreadPoolExecutor(1) as thread:
        workers = list(client.run(os.getpid).values())
        study = thread.submit(plr.validate, diabetes, client=client, out=tmp_path)
        wait_for_runs(tmp_path, 4)
        os.kill(workers[0], signal.SIGKILL)
        assert not study.done()
        assert study.result(timeout=200).folds().equals(check.folds())
        flags = ["--methods", "trace", "nsga2", "--seeds", "2", "--max-evals", "500", "--out", str(tmp_path)]
        assert main(["compare", "diabetes", "--scheduler", cluster.scheduler_address, *flags]) == 0
    runs = pd.read_csv(tmp_path / "runs.csv", float_precision="round_trip")
    assert runs["hypervolume"].equals(results(plr.compare(diabetes, **STUDY))["hypervolume"])


def test_a_killed_study_resumes(diabetes, check, tmp_path):
    command = [sys.executable, "-m", "paretolr", "validate", "diabetes", "--out", str(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        wait_for_runs(tmp_path, 3)
        process.kill()
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("runs/*/run-*.json")}
    assert len(kept) < 50
    assert plr.validate(diabetes, out=tmp_path).folds().equals(check.folds())
    assert kept == {path: path.stat().st_mtime_ns for path in kept}


def test_other_data_or_settings_are_refused(diabetes, tmp_path):
    def own(power):
        return ["logl", plr.Objective("own", lambda y, p, w: w @ abs(y - p) ** power, maximize=False)]

    study = {
        "data": diabetes,
        "methods": [plr.RMMEDA(10)],
        "seeds": 1,
        "max_evals": 30,
        "objectives": own(1),
        "out": tmp_path,
    }
    plr.compare(**study)
    assert len(plr.compare(**study | {"seeds": 2, "methods": [plr.RMMEDA(10)], "objectives": own(1)}).to_frame()) == 2
    for change in ({"data": plr.load("uis")}, {"max_evals": 40}, {"methods": [plr.RMMEDA(12)]}, {"objectives": own(2)}):
        with pytest.raises(plr.InputError, match="another study"):
            plr.compare(**study | change)


def test_version_1_folders_still_resume(tmp_path):
    out = shutil.copytree(ROOT / "tests/formats/v1/study", tmp_path / "study")
    before = {path: path.read_bytes() for path in out.rglob("*.json")}
    data = plr.load("uis", formula="age + beck")
    check = plr.validate(data, folds=2, repeats=1, effort=0.01, out=out)
    assert len(check.folds()) == 12 and check.to_frame()["ici"].isna().all() and "missing" in str(check)
    assert check.recommend(plr.explore(data, effort=0.01)).is_mle
    assert len(plr.compare(data, ["nsga2"], 1, max_evals=200, out=out).to_frame()) == 1
    assert main(["paper", "--sets", "uis", "--repeats", "1", "--seeds", "1", "--out", str(out)]) == 0
    assert before == {path: path.read_bytes() for path in before}
    table = pd.read_csv(out / "table2.csv").set_index("solver")
    assert table["logl"]["umda-auc"] < table["logl"]["umda-logl"] == pytest.approx(table["logl"]["newton"], abs=1)
    assert pd.read_csv(out / "table1.csv").iloc[0].tolist() == ["uis", 7, 9, 575, 147]
    assert len(list(out.glob("figure?.png"))) == 4


def test_editing_what_an_objective_calls_makes_another_study(diabetes, tmp_path):
    def study(helper, spare=""):
        names = {}
        exec(f"def helper(d): return {helper}\ndef own(y, p, w): {spare}return w @ helper(y - p)", names)
        objectives = ["logl", plr.Objective("own", names["own"], maximize=False)]
        return plr.compare(diabetes, ["nsga2"], 1, max_evals=100, objectives=objectives, out=tmp_path)

    assert study("abs(d)").to_frame().equals(study("abs(d)", spare="unused = 1; ").to_frame())
    with pytest.raises(plr.InputError, match="another study"):
        study("d * d")


def test_editing_an_algorithm_makes_another_study(diabetes, tmp_path):
    def study(size):
        names = {"plr": plr}
        exec(f"class Own(plr.RMMEDA):\n def _infill(self): return super()._infill()[:{size}]", names)
        return plr.compare(diabetes, [names["Own"](10)], 1, max_evals=50, out=tmp_path)

    assert study(5).to_frame().equals(study(5).to_frame())
    with pytest.raises(plr.InputError, match="another study"):
        study(6)


def test_two_studies_in_one_folder_never_read_each_others_runs(tmp_path):
    record = SolversRecord(np.ones((3, 3)))
    first, second = (Checkpoints(tmp_path, "study", {"seed": seed}) for seed in (1, 2))
    with pytest.raises(plr.InputError, match="differs in 'seed'"):
        first.keep("0", record)
    Checkpoints(tmp_path / "elsewhere", "study", {"seed": 1}).keep("0", record)
    shutil.copy(tmp_path / "elsewhere/runs/study/run-0.json", tmp_path / "runs/study")
    with pytest.raises(plr.InputError, match="a run of another study"):
        second.finished(["0"], SolversRecord)


@pytest.mark.skipif(os.name != "posix", reason="Workers watch their parent only on POSIX systems")
def test_workers_end_with_a_killed_parent(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    command = [sys.executable, "-m", "paretolr", "validate", "page_blocks", "--n-jobs", "2", "--out", str(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | {"TMPDIR": str(scratch)}) as process:
        wait_for_runs(tmp_path, 1)
        workers = psutil.Process(process.pid).children()
        process.kill()
    deadline = time.monotonic() + 60
    while any(map(is_alive, workers)):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert len(workers) >= 2 and [path for path in scratch.rglob("*") if path.is_file()] == []


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_scheduler_that_dies_gives_one_message(diabetes, tmp_path):
    script = (
        "import distributed, time;"
        "cluster = distributed.LocalCluster(processes=False, protocol='tcp', host='127.0.0.1', dashboard_address=None);"
        "print(cluster.scheduler_address, flush=True); time.sleep(200)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as scheduler:
        address = scheduler.stdout.readline().strip()
        command = [
            sys.executable,
            "-m",
            "paretolr",
            "validate",
            "page_blocks",
            "--scheduler",
            address,
            "--out",
            tmp_path,
        ]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as study:
            wait_for_runs(tmp_path, 1)
            scheduler.kill()
            said = study.communicate(timeout=120)[1]
    assert (
        study.returncode == 2 and said.startswith("paretolr: error: The Dask cluster failed") and said.count("\n") == 1
    )
