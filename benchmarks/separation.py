"""How often `fit` names quasi-separation, against a linear programme over all rows."""

import numpy as np
from scipy.optimize import linprog

import paretolr as plr
from benchmarks.common import logistic_data, quiet, show

KINDS = ("dummy", "continuous", "combination")


def is_separated(X, y):
    signed = np.column_stack([np.ones(len(y)), X / np.abs(X).max(axis=0)]) * (2 * y - 1)[:, None]
    return linprog(-signed.sum(axis=0), -signed, np.zeros(len(y)), bounds=(-1, 1)).fun < -1e-7


def table(seed, kind, separated):
    """A table whose last column is to blame. Unless it is `separated`, two rows spoil that."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    rows = rng.choice([60, 300, 3000])
    X, y = logistic_data(seed, rows, rng.normal(0, 0.7, rng.integers(1, 6)))
    chosen = rng.choice(rows, rng.integers(3, rows // 3), replace=False)
    excess = np.zeros(rows)
    excess[chosen] = 1 if kind == "dummy" else rng.lognormal(0, rng.choice([0.3, 2]), len(chosen))
    y[chosen] = seed % 2
    if not separated:
        y[chosen[np.argsort(excess[chosen])[:2]]] = 1 - seed % 2
    if kind == "combination":
        X[:, 0] = np.round(X[:, 0] * 64) / 64  # so that the sum is exact where the excess is zero
        excess += X[:, 0]
    return np.column_stack([X, excess * 2.0 ** rng.integers(-10, 10)]), y


def tally(kind, separated, tables=100):
    named = seed = done = 0
    while done < tables:
        X, y = table(seed, kind, separated)
        seed += 1
        if is_separated(X, y) == separated:
            data = plr.Dataset.from_arrays(X, y)
            try:
                model = plr.fit(data)
            except plr.SeparationError:  # complete, which is another matter
                continue
            done += 1
            said = " ".join(model.summary().notes)
            named += f"'{data.terms[-1]}'" in said and not model.converged if separated else "separation" in said
    return {"cause": kind, "separated": separated, "tables": tables, "named": named}


if __name__ == "__main__":
    quiet()
    show([tally(kind, separated) for separated in (True, False) for kind in KINDS])
