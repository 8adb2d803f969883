import os
import subprocess
import sys
import warnings
from unittest import mock

import pytest

import paretolr as plr
from tests.helpers import ROOT


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("front missing.csv --target y", "no such file"),
        ("front diabets", "neither a file nor a bundled"),
        ("front table.csv", "Name the outcome with --target or"),
        ("front table.csv --target diabetis", "nearest names are 'diabetes'"),
        ("front table.csv --target diabetes --missing pos", "only one class"),
        ("front diabetes --method best", "Choose from 'trace'"),
        ("front diabetes --sead 1", "--sead"),
        ("front diabetes --see 1", "--see"),
        ("front diabetes --effort 1e9 --out table.csv/out", "Cannot write to the folder"),
        ("front diabetes --effort 1e9 --out front.csv", "looks like a file"),
        ("front diabetes --effort 1e9 --select kne", "Did you mean 'knee'"),
        ("front diabetes --effort 1e9 --thin 0", "--thin must be a whole number"),
        ("front diabetes --effort 1e9 --recalibrate", "--recalibrate needs a model"),
        ("compare diabetes --methods trace best", "Unknown method 'best'"),
        ("fit diabetes --solver best", "Unknown solver"),
        ("fit diabetes --start 1 2", "9 coefficients"),
        ("fit diabetes --no-curves", "goes with --mend"),
        ("predict table.csv table.csv", "not JSON"),
    ],
)
def test_bad_input_gives_status_2_and_one_message(attempt, line, message):
    outcome = attempt(line)
    errors = [text for text in outcome.err.splitlines() if "warning" not in text]
    assert (outcome.status, [message in text for text in errors]) == (2, [True])


@pytest.mark.parametrize(
    ("failure", "status", "said"),
    [
        (MemoryError, 2, "paretolr: error: There is not enough memory for this table. Use fewer rows or terms.\n"),
        (KeyboardInterrupt, 130, "paretolr: error: Interrupted.\n"),
        (BrokenPipeError, 141, ""),
    ],
)
def test_a_failure_has_the_shells_status_and_no_traceback(attempt, monkeypatch, failure, status, said):
    monkeypatch.setattr(plr, "fit", mock.Mock(side_effect=failure))
    outcome = attempt("fit framingham")
    assert (outcome.status, outcome.err) == (status, said)


def test_a_warning_is_one_line_on_standard_error(run):
    assert run("fit icu").err.startswith("paretolr: warning: ")


def test_the_programs_own_process_words_a_warning_alike():
    done = subprocess.run([sys.executable, "-m", "paretolr", "fit", "icu"], capture_output=True, text=True, cwd=ROOT)
    assert done.stderr.splitlines()[-1].startswith("paretolr: warning: ")


def test_a_command_called_from_python_leaves_other_warnings_to_its_caller(run, monkeypatch):
    handlers = []
    monkeypatch.setattr(plr, "fit", lambda data: handlers.append(warnings.showwarning) or mock.Mock())
    run("fit framingham")
    assert handlers == [warnings.showwarning]


@pytest.fixture(scope="module")
def help_with_imports():
    command = [sys.executable, "-X", "importtime", "-m", "paretolr", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert "argparse" in done.stderr, "the imports are listed"
    return done


def test_help_lists_the_commands(help_with_imports):
    assert "compare" in help_with_imports.stdout


@pytest.mark.parametrize("library", ["numpy", "pandas", "numba", "scipy", "matplotlib"])
def test_help_imports_no_numerical_library(help_with_imports, library):
    assert library not in help_with_imports.stderr


def test_a_second_run_loads_its_compiled_code_and_compiles_nothing():
    command = [sys.executable, "-m", "paretolr", "front", "diabetes", "--effort", "0.02", "--thin", "5"]
    environment = os.environ | {"NUMBA_DEBUG_CACHE": "1"}
    subprocess.run(command, capture_output=True, env=environment, cwd=ROOT)
    log = subprocess.run(command, capture_output=True, text=True, env=environment, cwd=ROOT).stdout
    assert ("data loaded" in log, "data saved" in log) == (True, False)
