"""The model in use, thresholds and subgroups, on simulated tables: how often intervals cover, and the advice errs.

`python -m benchmarks.practice` runs both its parts, or those named: coverage, advice.
"""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import special

import paretolr as plr
from benchmarks.common import quiet, show

MODEL = "-1.5 + a + 0.8*b + 0.4*c"
MEASURES = ["flagged", "sensitivity", "specificity", "ppv", "npv", "net_benefit", "net_benefit_gain"]
GAINS = ["gain", "log_loss_gain"]
IN_SUBGROUP = ["auc", "slope", "observed_to_expected", "net_benefit"]


def patients(seed, rows, visits=1, shift=0.0, has_flags=False):
    """A subject's visits share most of each value, and most of the luck. `shift` raises the log odds of ward 0.

    Predictors that are flags give many tied risks.
    """
    rng = np.random.default_rng(seed)
    subject = np.arange(rows) // visits
    own = rng.normal(size=(rows, 3))
    a, b, c = (own if visits == 1 else 0.9 * rng.normal(size=(rows, 3))[subject] + np.sqrt(0.19) * own).T
    if has_flags:
        a, b, c = np.sign([a, b, c])
    ward = rng.integers(5, size=rows)[subject]
    luck = np.where(rng.random(rows) < 0.8, rng.random(rows)[subject], rng.random(rows))
    eta = -1.5 + a + 0.8 * b + 0.4 * c
    y = luck < special.expit(eta + shift * (ward == 0))
    baselines = {
        "true": special.expit(eta),
        "lacks a": special.expit(-1.25 + 0.85 * (0.8 * b + 0.4 * c)),
        "shifted": special.expit(eta + 0.7),
    }
    return pd.DataFrame({"a": a, "b": b, "c": c, "ward": ward, "subject": subject, "y": y.astype(int), **baselines})


def estimates(table, threshold, groups=None):
    model = plr.Model.from_equation(MODEL)
    scored = plr.evaluate(model, table, baseline="lacks a", by=table["ward"] < 2, threshold=threshold, groups=groups)
    whole = pd.concat([scored.thresholds(threshold).iloc[0], scored.to_frame().iloc[0]])
    return pd.concat([whole, scored.by_group().iloc[1].add_prefix("subgroup's ")])


def covered(seed, rows, visits, threshold, truth):
    quiet()
    found = estimates(patients(seed, rows, visits), threshold, "subject" if visits > 1 else None)
    names = [*MEASURES, *GAINS, *(f"subgroup's {name}" for name in IN_SUBGROUP)]
    known = [name for name in names if np.isfinite(found[name])]
    return {name: found[f"{name}_lower"] <= truth[name] <= found[f"{name}_upper"] for name in known}


def coverage(n_tables=1000):
    columns = {}
    for threshold in (0.05, 0.2, 0.5):
        truth = estimates(patients(10**6, 1_000_000), threshold)
        for rows, visits in [(300, 1), (1000, 1), (1000, 5)]:
            hits = Parallel(-1)(delayed(covered)(seed, rows, visits, threshold, truth) for seed in range(n_tables))
            columns[f"{threshold}, {rows}/{visits}"] = pd.DataFrame(hits, dtype=float).mean()
    show(pd.DataFrame(columns).reset_index(), 3)


def advised(seed, baseline, shift, has_flags):
    quiet()
    table = patients(seed, 1000, shift=shift, has_flags=has_flags)
    data = plr.Dataset.from_frame(table, "y", formula="a + b + c")
    result = plr.report(data, baseline=baseline, by="ward", threshold=0.2)
    on_test = plr.evaluate(plr.Model.from_equation(MODEL), table, by="ward", threshold=0.2).by_group()
    return {
        "use": result.advice == "use",
        "keep": "nothing is clearly better" in result.verdict,
        "recalibrate": "but recalibrate it" in result.verdict,
        "subgroup": "subgroup" in set(result.concerns()["kind"]),
        "subgroup, by evaluate": (on_test["finding"] == "served badly").any(),
        "gap": result.gap_front is not None,
    }


def advice(n_tables=100):
    rows = []
    settings = [("true", 0, False), ("lacks a", 0, False), ("shifted", 0, False), ("true", 1, False), ("true", 0, True)]
    for number, setting in enumerate(settings):
        seeds = range(number * n_tables, (number + 1) * n_tables)
        found = pd.DataFrame(Parallel(-1)(delayed(advised)(seed, *setting) for seed in seeds))
        rows.append({**dict(zip(["baseline", "one ward's shift", "flags"], setting, strict=True)), **found.mean()})
    show(rows, 2)


if __name__ == "__main__":
    quiet()
    parts = {"coverage": coverage, "advice": advice}
    for part in sys.argv[1:] or parts:
        parts[part]()
