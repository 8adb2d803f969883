"""A command's studies take the machine's cores where that pays, and give what they would give on one."""

import os
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

import paretolr as plr
from paretolr.studies.running import cores, local
from paretolr.studies.running.cores import Loan, lending, on_lent_cores

needs_forks = pytest.mark.skipif(sys.platform != "linux", reason="Only on Linux are workers forked")


@pytest.fixture
def workers_for(monkeypatch):
    """The number of workers, and of the jobs left to them, by a clock on which each job takes so many seconds."""

    def workers_for(loan, n_jobs, seconds, can_fork=True):
        clock = SimpleNamespace(now=0.0)
        asked = []
        monkeypatch.setattr(cores, "time", SimpleNamespace(perf_counter=lambda: clock.now))
        monkeypatch.setattr(cores, "_CAN_FORK", can_fork)
        monkeypatch.setattr(cores, "_peak_memory", lambda: 100)
        way = "on_forks" if can_fork else "on_joblib"
        monkeypatch.setattr(local, way, lambda n, task, shared, jobs: asked.append((n, len(jobs))) or ())

        def task(shared):
            clock.now += seconds

        with lending(loan):
            list(on_lent_cores(task, None, dict.fromkeys(map(str, range(n_jobs)), ())))
        return asked

    return workers_for


@pytest.mark.parametrize(
    ("loan", "n_jobs", "seconds", "expected"),
    [
        (Loan(4), 11, 0.031, [(4, 10)]),
        (Loan(4), 11, 0.029, []),
        (Loan(1), 11, 9, []),
        (Loan(4), 3, 9, [(2, 2)]),
        (Loan(4), 2, 9, []),
        (Loan(4, memory=399), 11, 9, [(3, 10)]),
        (Loan(4, memory=99), 11, 9, []),
    ],
)
def test_forks_take_over_if_time_cores_and_memory_allow(workers_for, loan, n_jobs, seconds, expected):
    assert workers_for(loan, n_jobs, seconds) == expected


@pytest.mark.parametrize(("seconds", "expected"), [(1.19, []), (1.21, [(4, 10)])])
def test_without_forks_new_processes_must_have_twelve_seconds_of_work(workers_for, seconds, expected):
    assert workers_for(Loan(4), 11, seconds, can_fork=False) == expected


def test_a_library_call_has_no_loan():
    jobs = dict.fromkeys("abcd", ())
    assert set(dict(on_lent_cores(lambda _: time.sleep(0.11) or os.getpid(), None, jobs)).values()) == {os.getpid()}


def test_the_peak_memory_is_in_bytes():
    assert 1 <= cores._peak_memory() / psutil.Process().memory_info().rss * 1.05 < 50


# The test process has threads, so the forks are made in a process of their own.


ON_TWO_CORES = [sys.executable, "-m", "paretolr", "validate", "--n-jobs", "2"]


def printed_by(script):
    prelude = "import os, time, multiprocessing; from paretolr.studies.running.local import on_forks\n"
    done = subprocess.run([sys.executable, "-c", prelude + script], capture_output=True, text=True, timeout=100)
    return (done.stdout + done.stderr).strip().splitlines()[-1]


@needs_forks
@pytest.mark.parametrize(
    ("task", "expected"),
    [
        ("lambda shared, k: shared * k", "{'a': 10, 'b': 20} []"),
        ("lambda shared, k: time.sleep(999) if k == 1 else 1 / 0", "division by zero []"),
        (
            "lambda shared, k: os._exit(1)",
            "A worker was killed, perhaps for want of memory []",
        ),
    ],
    ids=["results", "an error stops the other jobs", "a killed worker"],
)
def test_forks_give_their_outcome_and_are_gone(task, expected):
    script = (
        f"try: outcome = dict(sorted(on_forks(2, {task}, 10, dict(a=(1,), b=(2,)))))\n"
        "except Exception as error: outcome = str(error).partition(':')[0]\n"
        "print(outcome, multiprocessing.active_children())"
    )
    assert printed_by(script) == expected


@needs_forks
def test_a_command_on_two_cores_gives_what_python_gives_on_one(tmp_path):
    command = [*ON_TWO_CORES, "uis", "--rivals", "--repeats", "1", "--folds", "4"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert str(plr.validate(plr.load("uis"), rivals=True, repeats=1, folds=4)) in printed


@needs_forks
def test_ctrl_c_ends_a_command_and_its_forks_with_one_message(tmp_path):
    command = [*ON_TWO_CORES, "diabetes", "--repeats", "50", "--out", tmp_path]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        while len(list(tmp_path.glob("runs/*/run-*.json"))) < 4 and process.poll() is None:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    lines = [line for line in errors.splitlines() if "Compiling" not in line]
    assert (process.returncode, lines) == (130, ["paretolr: error: Interrupted."])


@pytest.mark.skipif(sys.platform != "linux", reason="Only there is a parent's peak inherited")
def test_a_command_does_not_take_its_parents_memory_for_its_own():
    child = "from paretolr.studies.running.cores import _peak_memory; print(_peak_memory())"
    parent = f"import os, sys; held = b'x' * 600_000_000; os.execv(sys.executable, [sys.executable, '-c', {child!r}])"
    assert 1e6 < float(subprocess.check_output([sys.executable, "-c", parent])) < 5e8


@needs_forks
def test_a_command_has_no_other_thread_when_it_forks():
    script = """if True:
        import os
        from paretolr.cli import main
        from paretolr.cli.process import loading
        with loading():
            from paretolr.studies.running import cores
        cores._WORTH_A_FORK = 0
        os.register_at_fork(after_in_parent=lambda: print("threads", len(os.listdir("/proc/self/task"))))
        main()
    """
    command = [sys.executable, "-c", script, "validate", "uis", "--folds", "3", "--repeats", "1", "--n-jobs", "2"]
    lines = subprocess.check_output(command, encoding="utf-8").splitlines()
    assert {line for line in lines if line.startswith("threads")} == {"threads 1"}


def printed_beside(task, body):
    """With four cores lent, and `result` giving that of the task."""
    return printed_by(
        "from paretolr._errors import InputError, collected_notes, warn\n"
        "from paretolr.studies.running import cores\n"
        "def share(): return cores._affordable_workers(cores._loan.get())\n"
        "parent, outcome = os.getpid(), None\n"
        "with cores.lending(cores.Loan(4)), collected_notes() as notes:\n"
        f"  with cores.beside(lambda: {task}, '', False) as result:\n"
        f"    try: outcome = {body}\n"
        "    except Exception as error: outcome = str(error).partition(':')[0]\n"
        "print(outcome, notes, multiprocessing.active_children())"
    )


@needs_forks
@pytest.mark.parametrize(
    ("task", "body", "expected"),
    [
        ("warn('note') or os.getppid() == parent", "result()", "True ['note'] []"),
        ("1 / 0", "result()", "division by zero [] []"),
        ("os._exit(1)", "result()", "A worker was killed, perhaps for want of memory [] []"),
        ("time.sleep(999)", "share()", "2 [] []"),
        ("0", "result() + share()", "4 [] []"),
        ("next(n for n in iter(share, 0) if n > 2)", "result()", "4 [] []"),
    ],
    ids=["result and notes", "error", "killed", "half the cores each", "all once it is done", "all once it is awaited"],
)
def test_a_task_beside_a_command_gives_its_outcome_and_is_gone(task, body, expected):
    assert printed_beside(task, body) == expected


def test_without_a_loan_a_task_beside_runs_here():
    with cores.beside(os.getpid, "", False) as result:
        assert result() == os.getpid()


@needs_forks
def test_a_report_on_two_cores_has_the_page_that_it_has_on_one(tmp_path):
    for n_jobs in "12":
        command = [sys.executable, "-m", "paretolr", "report", "uis", "--n-jobs", n_jobs, "--out", tmp_path / n_jobs]
        subprocess.run(command, capture_output=True, check=True)
    assert (tmp_path / "1/report.html").read_bytes() == (tmp_path / "2/report.html").read_bytes()


@needs_forks
def test_a_task_beside_and_its_own_forks_end_with_a_killed_command():
    script = (
        "import os, time\n"
        "from paretolr.studies.running import cores, local\n"
        "def job(_): os.write(1, b'begun\\n'), time.sleep(999)\n"
        "def task(): list(local.on_forks(2, job, None, dict(a=(), b=())))\n"
        "with cores.lending(cores.Loan(2)), cores.beside(task, '', False) as result: result()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        begun = [process.stdout.readline() for _ in range(2)]
        process.kill()
        rest, _ = process.communicate(timeout=60)  # which ends when no process holds the pipe
    assert (begun, rest) == ([b"begun\n"] * 2, b"")
