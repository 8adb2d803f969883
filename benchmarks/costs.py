"""The front of cost: against brute force, beside the front of size, where it is unproven, and on held-out rows.

`python -m benchmarks.costs` runs all its parts, or those named: exact, speed, unproven, held_out, recommended.
"""

import dataclasses
import itertools
import json
import os
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

import paretolr as plr
from benchmarks import panel
from benchmarks.commands import ROOT, cloned_release
from benchmarks.common import outcomes, quiet, show
from benchmarks.mending import fold_rows, formula_with_levels, held_out
from benchmarks.subsets import MOST_FOR_PROOF, SAME, best_logl, blocks_of
from paretolr.simplifying import candidates

SLOPES = {"falling": 0.8 * 0.85 ** np.arange(40), "8 of 40": np.repeat([0.5, 0], [8, 32]), "equal": np.full(40, 0.2)}
TIMED = """
import json, sys, time, warnings
import paretolr as plr
warnings.simplefilter("ignore")
data = plr.Dataset.read(sys.argv[1], "y")
plr.simplify(data, max_size=1, folds=None)
started = time.perf_counter()
found = plr.simplify(data, folds=None, **json.loads(sys.argv[2]))
print(time.perf_counter() - started, found.to_frame()["train_logl"][:5].sum())
"""


def random_prices(table, seed):
    """From 1 to 100, evenly on a log scale. For every six columns, two to four share one price more."""
    columns = list(table.columns.drop("y"))
    rng = np.random.default_rng([seed, zlib.crc32(" ".join(columns).encode())])
    keys = list(columns)
    for _ in range(max(len(columns) // 6, 1)):
        keys.append(tuple(sorted(rng.choice(columns, rng.integers(2, min(len(columns), 4) + 1), False).tolist())))
    return {key: round(100 ** rng.random(), 2) for key in keys}


def cost_of(columns, prices):
    paid = [price for key, price in prices.items() if {*columns} & ({key} if isinstance(key, str) else {*key})]
    return round(sum(paid), 9)


def simulated(slopes, rows, seed=0):
    """Each column has a correlation of 0.5 with the one before."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((rows, len(slopes)))
    for j in range(1, len(slopes)):
        X[:, j] = 0.5 * X[:, j - 1] + np.sqrt(0.75) * X[:, j]
    y = outcomes(X @ (rng.permutation(slopes) * rng.choice([-1, 1], len(slopes))), rng)
    return pd.DataFrame(X).add_prefix("x").assign(y=y)


def front_of(table, prices, **options):
    return plr.simplify(plr.Dataset.from_frame(table, "y"), prices=prices, folds=None, **options)


def difference_from_brute_force(table):
    """The largest, over every cost that any subset has. A column that repeats another is not in a Dataset."""
    quiet()
    table = table[[*plr.fit(plr.Dataset.from_frame(table, "y")).columns, "y"]]
    prices = random_prices(table, 0)
    blocks = blocks_of(table)
    logls = {}
    for size in range(1, len(blocks) + 1):
        for subset in itertools.combinations(blocks, size):
            logl = best_logl(np.hstack([blocks[name] for name in subset]), table["y"].to_numpy())
            cost = cost_of(subset, prices)
            logls[cost] = max(logl, logls.get(cost, -np.inf))
    best = pd.Series(logls).sort_index().cummax()
    cheap = front_of(table, prices)
    assert cheap.to_frame()["proven"].all()
    return max(abs(cheap.select(at_most={"cost": limit}).logl - logl) for limit, logl in best.items())


def exact():
    tables = [panel.table(name).dropna() for name in panel.NAMES]
    tables = [simulated(np.full(15, 0.3), 400), *(table for table in tables if table.shape[1] - 1 <= MOST_FOR_PROOF)]
    difference = max(Parallel(-1)(delayed(difference_from_brute_force)(table) for table in tables))
    show([{"tables": len(tables), "largest difference from brute force": difference}], 6)
    assert difference < SAME, "a best subset was missed"


def seconds_and_answer(package, folder, options):
    command = [sys.executable, "-c", TIMED, folder / "table.csv", json.dumps(options)]
    environment = os.environ | {"PYTHONPATH": str(package)}
    printed = subprocess.run(command, env=environment, cwd=folder, check=True, capture_output=True, text=True).stdout
    return list(map(float, printed.split()))


def speed():
    """40 columns and 5,000 rows, beside the released front of size."""
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = cloned_release(folder)
        for kind, slopes in SLOPES.items():
            table = simulated(slopes, 5000)
            table.to_csv(folder / "table.csv", index=False)
            prices = {"+".join(np.atleast_1d(key)): price for key, price in random_prices(table, 0).items()}
            runs = [(release, {}), (ROOT, {}), (ROOT, {"prices": prices})]
            turns = np.array([[seconds_and_answer(tree, folder, options) for tree, options in runs] for _ in range(3)])
            assert abs(turns[0, 0, 1] - turns[0, 1, 1]) < SAME, "the fronts of size differ"
            released, size, cost = np.median(turns[:, :, 0], axis=0)
            rows.append({"slopes": kind, "released, s": released, "size": size / released, "cost": cost / released})
    show(rows, 2)


def beside_longer_search(name, table, n_fits):
    """The default search, against one whose branch and bound goes on for so many fits."""
    quiet()
    prices = random_prices(table, 0)
    found = front_of(table, prices).to_frame()
    with mock.patch.object(
        candidates, "BOUNDING", dataclasses.replace(candidates.BOUNDING, least_gain=0, n_bounding_fits=n_fits)
    ):
        longer = front_of(table, prices).to_frame()
    beside = found.iloc[found["cost"].searchsorted(longer["cost"], side="right") - 1]
    behind = longer["train_logl"].to_numpy() - beside["train_logl"].to_numpy()
    assert (behind <= beside["shortfall"].to_numpy() + SAME).all(), "a bound does not hold"
    bounds = found["shortfall"][~found["proven"]]
    stated = {"proven": found["proven"].sum(), "median bound": bounds.median(), "largest": bounds.max()}
    seen = {"proven later": longer["proven"].sum(), "missed": (behind > SAME).sum(), "by at most": behind.max()}
    return {"table": name, "models": len(found), **stated, **seen}


def unproven():
    tables = {name: panel.table(name).dropna() for name in panel.NAMES}
    tables = {name: table for name, table in tables.items() if table.shape[1] - 1 > MOST_FOR_PROOF}
    for kind, slopes in SLOPES.items():
        tables[f"{kind}, 24 columns"] = simulated(slopes[:24], 1000, seed=1)
        tables[f"{kind}, 40 columns"] = simulated(slopes, 5000, seed=1)
    show(Parallel(-1)(delayed(beside_longer_search)(name, table, 30_000) for name, table in tables.items()), 2)


def lasso_aucs(train, test, prices, limit):
    """At the least penalty that is affordable: as it is, and refitted. A shared price is split evenly."""
    blocks = blocks_of(pd.concat([train, test]))
    owners = np.repeat(list(blocks), [block.shape[1] for block in blocks.values()])
    shares = {key: price / len(np.atleast_1d(key)) for key, price in prices.items()}
    X = np.hstack(list(blocks.values()))
    known = X[: len(train)]
    X = (X - known.mean(axis=0)) / np.where(known.std(axis=0) > 1e-9, known.std(axis=0), np.inf)
    X, X_test = X[: len(train)], X[len(train) :]
    penalties = np.array([cost_of([name], shares) for name in owners])
    y = train["y"].to_numpy()
    least_c = 1 / np.abs((y - y.mean()) @ X / penalties).max()
    slopes = np.zeros(len(owners))
    for c in least_c * np.geomspace(1.01, 1e4, 80):
        lasso = LogisticRegression(l1_ratio=1, C=c, solver="liblinear", intercept_scaling=100, random_state=0)
        coef = lasso.fit(X / penalties, y).coef_[0] / penalties
        if cost_of(owners[coef != 0], prices) <= limit:
            slopes = coef
    paid = np.isin(owners, owners[slopes != 0])
    if not paid.any():
        return {"lasso": 0.5, "lasso, refitted": 0.5}
    refitted = LogisticRegression(C=1e4, max_iter=1000).fit(X[:, paid], y).decision_function(X_test[:, paid])
    return {"lasso": roc_auc_score(test["y"], X_test @ slopes), "lasso, refitted": roc_auc_score(test["y"], refitted)}


def auc_within(cheap, limit, test):
    """With nothing affordable, all cases get one risk."""
    if cheap.to_frame()["cost"].min() > limit:
        return 0.5
    return held_out(cheap.select(at_most={"cost": limit}), test)[1]


def at_a_quarter(name):
    """Mean held-out AUCs at a quarter of the full cost, over five folds and three sets of prices."""
    quiet()
    table = panel.table(name).dropna()
    rows = []
    for train, test in fold_rows(table, 1):
        data = plr.Dataset.from_frame(train, "y", formula=formula_with_levels(table))
        mended = plr.mend(data)
        by_size = plr.simplify(data, folds=None)
        for seed in range(3):
            prices = random_prices(table, seed)
            limit = sum(prices.values()) / 4
            affordable = [row.size for row in by_size.to_frame().itertuples() if cost_of(row.columns, prices) <= limit]
            aucs = {"cost": auc_within(plr.simplify(data, prices=prices, folds=None), limit, test)}
            aucs["size"] = held_out(by_size.select(max(affordable)), test)[1] if affordable else 0.5
            aucs |= lasso_aucs(train, test, prices, limit)
            aucs["cost, mended"] = auc_within(plr.simplify(mended, prices=prices, folds=None), limit, test)
            rows.append(aucs)
    return pd.DataFrame(rows).mean()


def held_out_aucs():
    aucs = pd.DataFrame(Parallel(-1)(delayed(at_a_quarter)(name) for name in panel.NAMES), panel.NAMES)
    leads = aucs.rsub(aucs["cost"], axis="index")
    summary = {"mean AUC": aucs.mean(), "our lead": leads.mean(), "its SE": leads.sem()}
    show(pd.DataFrame(summary | {"ahead": (leads > 0.001).sum(), "behind": (leads < -0.001).sum()}).reset_index(), 4)


def recommended_beside_full(name):
    """On a fifth of the rows, which `simplify` and its folds have not seen."""
    quiet()
    table = panel.table(name).dropna()
    prices = random_prices(table, 0)
    rows = []
    for train, test in fold_rows(table, 1):
        data = plr.Dataset.from_frame(train, "y", formula=formula_with_levels(table))
        cheap = plr.simplify(data, prices=prices)
        change = held_out(cheap.select(), test)[1] - held_out(plr.fit(data), test)[1]
        rows.append({"share of the cost": cheap.recommended_cost / sum(prices.values()), "change in AUC": change})
    return pd.DataFrame(rows).mean()


def recommended():
    found = pd.DataFrame(Parallel(-1)(delayed(recommended_beside_full)(name) for name in panel.NAMES))
    show(found.agg(["mean", "median", "min", "max"]).reset_index(), 4)


if __name__ == "__main__":
    quiet()
    parts = {
        "exact": exact,
        "speed": speed,
        "unproven": unproven,
        "held_out": held_out_aucs,
        "recommended": recommended,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()
