"""A default trace against long runs, for each kind of objective, on ten panel tables that set none of its numbers.

The long runs are two of trace at six times the effort, and one of RM-MEDA at three times, pooled.
"""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import paretolr as plr
from benchmarks.best_known import dataset, reference_of
from benchmarks.common import numpy_objectives, show

TABLES = ["affairs", "colon", "credit_card", "crime", "crx", "gbsg", "heart", "mroz", "pbc", "vehicle1"]
PAIRS = ["logl auc", "brier auc", "logl partial_auc", "logl sensitivity", "logl net_benefit"]


def shares(name, pair):
    data = dataset(name)
    objectives = pair.replace("net_benefit", f"net_benefit:{data.y.mean():.2f}").split()  # at the event rate

    def search(method, seed, effort=1):
        return plr.explore(data, method, seed, objectives=objectives, effort=effort, progress=False)

    rmmeda = search("rm-meda", 100, 3)
    pooled = plr.merge(search("trace", 100, 6), search("trace", 101, 6), rmmeda)
    runs = [search("trace", seed) for seed in range(10 if pair == "logl auc" else 5)]
    far_end = runs[0].select(-1)
    expected = numpy_objectives(far_end.coef.to_numpy()[None], data.X, data.y)[0]
    np.testing.assert_allclose([far_end.logl, far_end.auc], expected, rtol=0, atol=1e-6)

    reference = reference_of(pooled)
    *volumes, theirs, best = (plr.hypervolume(front, reference) for front in [*runs, rmmeda, pooled])
    found = {"median": np.median(volumes) / best, "worst": min(volumes) / best, "long RM-MEDA": theirs / best}
    return {"table": name, "pair": pair, **found, "seconds": np.median([run.seconds for run in runs])}


if __name__ == "__main__":
    pairs = sys.argv[1:] or PAIRS
    table = pd.DataFrame(Parallel(-1)(delayed(shares)(name, pair) for name in TABLES for pair in pairs))
    show(table.pivot_table("median", "table", "pair", sort=False).reset_index())
    summary = {"median": ["median", "min"], "worst": "min", "long RM-MEDA": ["median", "max"], "seconds": "median"}
    show(table.groupby("pair", sort=False).agg(summary).reset_index())
