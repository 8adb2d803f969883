"""Whole commands, beside those of an earlier release, which is taken from this clone's history."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import logistic_data, show

RELEASE = "9f9eb22"
ROOT = Path(__file__).parents[1]
TURNS = 3


def write_wide_table(path):
    """2,000 rows by 60 columns, of which 20 matter. Ten are log-normal, and act by their logarithms."""
    X, y = logistic_data(0, 2000, np.append(np.resize([0.5, -0.3, 0.2], 20), np.zeros(40)))
    X[:, 15:25] = np.exp(X[:, 15:25])
    pd.DataFrame(X.round(4)).add_prefix("x").assign(y=y).to_csv(path, index=False)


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
    subprocess.run(command, env=environment, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - started


def mle_of(out):
    """Its logL and AUC: on the training rows for a front, and in the first fold for a report."""
    if (out / "front.csv").exists():
        return pd.read_csv(out / "front.csv")[["logl", "auc"]].iloc[0].to_numpy()
    return np.array(pd.read_json(out / "runs/validate/run-0.json", typ="series")["test"][0])


def beside_release(name, arguments, release, folder, is_first=False):
    """The two take turns, since a machine's speed drifts."""
    seconds = np.array([[run(tree, arguments, folder, is_first) for tree in (release, ROOT)] for _ in range(TURNS)])
    np.testing.assert_allclose(mle_of(folder / f"out-{ROOT.name}"), mle_of(folder / f"out-{release.name}"), rtol=1e-6)
    ratios = seconds[:, 1] / seconds[:, 0]
    theirs, ours = np.median(seconds, axis=0)
    spread = {"median ratio": np.median(ratios), "least": ratios.min(), "most": ratios.max()}
    return {"command": name, f"{RELEASE}, s": theirs, "now, s": ours, **spread}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = folder / RELEASE
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, release], check=True)
        subprocess.run(["git", "-C", release, "checkout", "--quiet", RELEASE], check=True)
        write_wide_table(folder / "wide.csv")
        for tree in (release, ROOT):  # this fills the caches
            run(tree, ["report", "diabetes"], folder, is_first=False)
            run(tree, ["front", "diabetes"], folder, is_first=False)
        rows = [
            beside_release("first front diabetes", ["front", "diabetes"], release, folder, is_first=True),
            beside_release("report diabetes", ["report", "diabetes"], release, folder),
            beside_release("report, 2,000 x 60", ["report", "wide.csv", "--target", "y"], release, folder),
        ]
    show(rows, 2)
