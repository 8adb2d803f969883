"""How often `explain` names a spoilt column first, how often it cries wolf, and what it and `mend` cost."""

import argparse

import numpy as np
from joblib import Parallel, delayed

import paretolr as plr
from benchmarks.common import best_times, logistic_data, outcomes, quiet, show

FAULTS = ("code", "log-normal", "unit")
PREDICTORS = ("normal", "skewed", "discrete")


def clean_table(seed, rows, predictors="normal"):
    """Five correlated columns in everyday units, each with a slope of 0.5 to 1 for a standard deviation."""
    rng = np.random.default_rng([seed, rows])
    Z = rng.standard_normal((rows, 5)) * np.sqrt(0.7) + rng.standard_normal((rows, 1)) * np.sqrt(0.3)
    if predictors == "skewed":
        Z = np.exp(Z * rng.uniform(0.4, 1.2, 5))
    elif predictors == "discrete":
        Z = np.maximum(np.round(Z * rng.choice([1, 3, 10], 5)), rng.choice([0, -99], 5))
    Z = (Z - Z.mean(axis=0)) / Z.std(axis=0)
    y = outcomes(Z @ (rng.uniform(0.5, 1, 5) * rng.choice([-1, 1], 5)) - rng.uniform(0, 1.5), rng)
    return Z, Z * rng.uniform(2, 15, 5) + rng.uniform(50, 120, 5), y, rng


def is_named_first(seed, rows, fault):
    quiet()
    Z, X, y, rng = clean_table(seed, rows)
    spoilt = rng.integers(5)
    if fault == "code":
        X[: int(0.03 * rows), spoilt] = rng.choice([999, -99, 9999])
    elif fault == "unit":
        X[: int(0.05 * rows), spoilt] *= rng.choice([2.54, 10, 88.4, 0.01])
    else:
        X[:, spoilt] = np.exp(Z[:, spoilt])
    found = plr.explain(plr.Dataset.from_arrays(X, y), seed, draws=19, progress=False).to_frame()
    return list(found["column"][:1]) == [f"x{spoilt + 1}"]


def false_alarms(seed, predictors):
    quiet()
    _, X, y, _ = clean_table(seed, (300, 1000)[seed % 2], predictors)
    why = plr.explain(plr.Dataset.from_arrays(X, y), seed, draws=19, progress=False)
    return why.beyond_chance, len(why.to_frame()) > 0


def auc_on_noise(seed):
    quiet()
    X, y = logistic_data(seed, 300, np.zeros(15))
    data = plr.mend(plr.Dataset.from_arrays(np.exp(X), y))
    return plr.validate(data, repeats=1, max_evals=1, progress=False).to_frame()["auc"][0]


def cost(rows):
    X, y = logistic_data(0, rows, np.linspace(-0.6, 0.6, 15))
    X[:, :3] = np.exp(X[:, :3])
    data = plr.Dataset.from_arrays(X, y)
    explore, mend, explain = best_times(
        lambda: plr.explore(data, progress=False),
        lambda: plr.fit(plr.mend(data)),
        lambda: plr.explain(data, progress=False),
        repeats=2,
    )
    return {
        "rows": rows,
        "explore, s": explore,
        "mend and fit / explore": mend / explore,
        "explain / explore": explain / explore,
    }


def mean(function, tables, *arguments):
    return np.mean(Parallel(-1)(delayed(function)(seed, *arguments) for seed in range(tables)), axis=0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=60)
    tables = parser.parse_args().tables
    quiet()
    show([cost(5000), cost(50_000)], 2)
    show([{"fault": fault, "named first": mean(is_named_first, tables, 1000, fault)} for fault in FAULTS])
    alarms = {kind: mean(false_alarms, 2 * tables, kind) for kind in PREDICTORS}
    show([{"predictors": kind, "beyond chance": a, "a column blamed": b} for kind, (a, b) in alarms.items()])
    show([{"held-out AUC of mended noise": mean(auc_on_noise, 20)}])
