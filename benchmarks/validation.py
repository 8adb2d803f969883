"""How often a default `validate` says that the gain survives: when there is none, and when there is a small one."""

import argparse

import numpy as np
from joblib import Parallel, delayed

import paretolr as plr
from benchmarks.common import best_times, logistic_data, numpy_objectives, outcomes, quiet, show

SLOPES = np.array([1.5, -1.0, 0.6, 0.3, 0.0])
ROWS = 1000
WILD_SHARE = 0.04
WILD_SIZES = (4.4, 5.7, 8.7)  # standard deviations of the wild values, for true gains near 0.005, 0.01 and 0.03


def false_gain(seed, groups=None, objectives=None):
    """The logistic model is true. Groups differ in their case mix and their baseline risk."""
    quiet()
    X, y = logistic_data(seed, ROWS, SLOPES)
    labels = None
    if groups:
        rng = np.random.default_rng([seed, 1])
        labels = np.arange(ROWS) % groups
        X += rng.normal(0, 0.3, (groups, len(SLOPES)))[labels]
        y = outcomes(X @ SLOPES + rng.normal(-0.5, 0.3, groups)[labels], rng)
    data = plr.Dataset.from_arrays(X, y)
    return plr.validate(data, seed=seed, groups=labels, objectives=objectives, progress=False).improves


def with_wild_values(seed, rows, size):
    X, y = logistic_data(seed, rows, SLOPES)
    wild = int(rows * WILD_SHARE)
    X[:wild, 0] = np.random.default_rng([seed, 2]).normal(0, size, wild)
    return plr.Dataset.from_arrays(X, y)


def true_gain_and_verdict(seed, size):
    quiet()
    data, population = with_wild_values(seed, ROWS, size), with_wild_values(10**6 + seed, 100_000, size)
    ends = plr.explore(data, max_evals=3000).coef.to_numpy()[[0, -1]]
    mle, end = numpy_objectives(ends, population.X, population.y)[:, 1]
    return end - mle, plr.validate(data, seed=seed, progress=False).improves


def over_tables(function, tables, *arguments):
    return np.mean(Parallel(-1)(delayed(function)(seed, *arguments) for seed in range(tables)), axis=0)


def cost(data):
    one, whole = best_times(lambda: plr.explore(data), lambda: plr.validate(data, progress=False), repeats=3)
    return {"validate, seconds": whole, "validate / explore": whole / one}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=100)
    parser.add_argument("--parts", nargs="+", default=["cost", "groups", "net-benefit", "power"])
    arguments = parser.parse_args()
    tables = arguments.tables
    if "cost" in arguments.parts:
        show([cost(plr.load("diabetes"))], 2)
    if "groups" in arguments.parts:
        show([{"groups": k, "false gains": over_tables(false_gain, tables, k)} for k in (None, 2, 5, 20)])
    if "net-benefit" in arguments.parts:
        show(
            [
                {
                    "front": "net benefit",
                    "false gains": over_tables(false_gain, tables, None, ["logl", "net_benefit:0.3"]),
                }
            ]
        )
    if "power" in arguments.parts:
        results = [over_tables(true_gain_and_verdict, tables, size) for size in WILD_SIZES]
        show([{"true gain": gain, "power": power} for gain, power in results], 4)


if __name__ == "__main__":
    main()
