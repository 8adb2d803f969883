"""Whole commands, beside those of an earlier release, which is taken from this clone's history."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import logistic_data, show

RELEASE = "fead755"
ROOT = Path(__file__).parents[1]
TURNS = 3
# Each with the file in which both must agree.
COMMANDS = {
    "first front diabetes": "front.csv",
    "front diabetes": "front.csv",
    "compare diabetes --seeds 3 --methods trace nsga2": "runs.csv",
    "fit wide.csv --target y --mend": "model.json",
    "explain diabetes": "findings.csv",
    "simplify diabetes --points": "sizes.csv",
    "validate diabetes --rivals": "validation.csv",
    "report diabetes": "model.json",
    "report wide.csv --target y": "model.json",
    "report widest.csv --target y": "model.json",
}
FEWER_TURNS = {"report widest.csv --target y": 1}  # the release takes minutes


def write_wide_table(path):
    """2,000 rows by 60 columns, of which 20 matter. Ten are log-normal, and act by their logarithms."""
    X, y = logistic_data(0, 2000, np.append(np.resize([0.5, -0.3, 0.2], 20), np.zeros(40)))
    X[:, 15:25] = np.exp(X[:, 15:25])
    pd.DataFrame(X.round(4)).add_prefix("x").assign(y=y).to_csv(path, index=False)


def write_widest_table(path):
    """200 rows by 400 columns, of which five matter."""
    X, y = logistic_data(0, 200, np.append([1.0, -1.0, 0.8, -0.8, 0.6], np.zeros(395)))
    pd.DataFrame(X.round(4)).add_prefix("x").assign(y=y).to_csv(path, index=False)


def cloned_release(folder):
    release = folder / RELEASE
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, release], check=True)
    subprocess.run(["git", "-C", release, "checkout", "--quiet", RELEASE], check=True)
    return release


def run(package, arguments, folder, is_first):
    """The seconds that one command takes. Python's own bytecode is kept, as in an installed package."""
    cache = folder / ("empty" if is_first else f"cache-{package.name}")
    out = folder / f"out-{package.name}"
    for stale in (folder / "empty", out):
        shutil.rmtree(stale, ignore_errors=True)
    settings = {"PYTHONPATH": package, "NUMBA_CACHE_DIR": cache, "PYTHONPYCACHEPREFIX": folder / "bytecode"}
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | {name: str(path) for name, path in settings.items()}
    command = [sys.executable, "-m", "paretolr", *arguments, "--out", out]
    started = time.perf_counter()
    done = subprocess.run(command, env=environment, cwd=folder, check=True, capture_output=True)
    seconds = time.perf_counter() - started
    (out / "printed.txt").write_bytes(done.stdout)
    return seconds


def advice_in(out):
    """A report's advice and the candidate that it chose."""
    printed = (out / "printed.txt").read_text("utf-8")
    return [re.search(rf"^ +{fact} +(.+)", printed, re.MULTILINE)[1] for fact in ("Advice", "Chosen")]


def answer_in(out, table, has_folds):
    """The first row's numbers in one of the command's tables, or a model's logL."""
    if table == "model.json":
        return np.array(pd.read_json(out / table, typ="series")["training"]["logl"])
    first_row = pd.read_csv(out / table).select_dtypes("number").iloc[0]
    return (
        first_row.filter(regex="logl$").to_numpy()
        if has_folds
        else first_row.drop("seconds", errors="ignore").to_numpy()
    )


def beside_release(name, table, release, folder):
    """The two take turns, since a machine's speed drifts."""
    is_first = name.startswith("first ")
    arguments = name.removeprefix("first ").split()
    turns = range(FEWER_TURNS.get(name, TURNS))
    seconds = np.array([[run(tree, arguments, folder, is_first) for tree in (release, ROOT)] for _ in turns])
    has_folds = arguments[0] in ("simplify", "validate", "report")  # which the two deal differently
    answers = [answer_in(folder / f"out-{tree.name}", table, has_folds) for tree in (ROOT, release)]
    np.testing.assert_allclose(*answers, rtol=0.03 if has_folds else 1e-6)
    if arguments[0] == "report":
        np.testing.assert_equal(*(advice_in(folder / f"out-{tree.name}") for tree in (ROOT, release)))
    ratios = seconds[:, 1] / seconds[:, 0]
    theirs, ours = np.median(seconds, axis=0)
    spread = {"median ratio": np.median(ratios), "least": ratios.min(), "most": ratios.max()}
    print(name, seconds.round(1).tolist(), file=sys.stderr)
    return {"command": name, f"{RELEASE}, s": theirs, "now, s": ours, **spread}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = cloned_release(folder)
        write_wide_table(folder / "wide.csv")
        write_widest_table(folder / "widest.csv")
        for tree in (release, ROOT):  # this fills the caches
            run(tree, ["report", "diabetes"], folder, is_first=False)
            run(tree, ["front", "diabetes"], folder, is_first=False)
        rows = [beside_release(name, COMMANDS[name], release, folder) for name in sys.argv[1:] or COMMANDS]
    show(rows, 2)
