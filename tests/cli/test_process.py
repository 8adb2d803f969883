import gc
import os
import subprocess
import sys
import warnings

import pytest

from paretolr._progress import COMPILING
from paretolr.cli.messages import Messenger
from paretolr.cli.process import loading, owning_the_process
from paretolr.studies.running import cores
from paretolr.studies.running.cores import Loan


@pytest.mark.parametrize(
    ("n_cores", "options", "expected"),
    [
        (4, {}, Loan(4, 2.5e9)),
        (64, {}, Loan(8, 2.5e9)),
        (4, {"n_jobs": 1}, Loan(1)),
        (4, {"n_jobs": 12}, Loan(12)),
        (4, {"time_limit": 5}, Loan(1)),
    ],
)
def test_a_command_lends_up_to_eight_cores_unless_it_is_told_otherwise(monkeypatch, n_cores, options, expected):
    monkeypatch.setattr("paretolr._runtime.thread_count", lambda: n_cores)
    with warnings.catch_warnings(), owning_the_process(dict(options), Messenger({})):
        assert cores._loan.get() == expected


def test_garbage_is_collected_again_after_loading(monkeypatch):
    monkeypatch.setattr(gc, "freeze", lambda: None)
    with loading():
        was_enabled = gc.isenabled()
    assert (was_enabled, gc.isenabled()) == (False, True)


def test_only_the_first_run_says_that_it_is_compiling_and_only_once(tmp_path):
    command = [sys.executable, "-m", "paretolr", "fit", "uis"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    errors = [subprocess.run(command, capture_output=True, text=True, env=environment).stderr for _ in range(2)]
    assert errors == [f"paretolr: note: {COMPILING}\n", ""]


@pytest.mark.parametrize(("ending", "status"), [("3", 3), ("1 / 0", 1), ("sys.exit(2)", 2)])
def test_the_program_ends_with_its_status_its_output_and_the_libraries_own_tidying(ending, status):
    script = (
        "import atexit, sys; from paretolr.cli.process import exit_after\n"
        f"exit_after(lambda: atexit.register(print, 'tidied', end='') and {ending})"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (status, "tidied")
