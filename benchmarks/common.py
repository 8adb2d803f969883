"""Timing, and the peers that paretolr is measured against."""

import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit
from scipy.stats import rankdata

import paretolr as plr

DATA = Path(__file__).with_name("data")


def quiet():
    warnings.simplefilter("ignore", plr.ParetoWarning)


def timed(function, *arguments, **options):
    started = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - started, result


def best_times(*functions, repeats=7):
    """Each function's shortest time. They take turns, so that a slow spell hits all alike."""
    return np.min([[timed(function)[0] for function in functions] for _ in range(repeats)], axis=0)


def show(rows, digits=3):
    print(pd.DataFrame(rows).round(digits).to_string(index=False), end="\n\n", flush=True)


def numpy_objectives(coef, X, y):
    """logL and AUC as a capable user would vectorise them."""
    eta, events = coef @ X.T, y.sum()
    logl = -np.logaddexp(0, eta * (1 - 2 * y)).sum(axis=1)
    return np.column_stack(
        [logl, (rankdata(eta, axis=1) @ y - events * (events + 1) / 2) / (events * (len(y) - events))]
    )


def full_adult():
    """All 48,842 rows of Adult (B. Becker and R. Kohavi; UCI repository)."""
    return plr.Dataset.read(DATA / "adult.csv.gz", "income")


def logistic_data(seed, rows, slopes):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((rows, len(slopes)))
    return X, outcomes(X @ slopes - 0.5, rng)


def outcomes(log_odds, rng):
    return (rng.random(len(log_odds)) < expit(log_odds)).astype(int)
