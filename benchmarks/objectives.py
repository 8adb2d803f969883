"""trace on the other objectives and on three classes; and which general method should take what trace cannot."""

import numpy as np
from joblib import Parallel, delayed

import paretolr as plr
from benchmarks.best_known import dataset, entries, share
from benchmarks.common import show, timed

SEEDS = range(3)
UNTRACEABLE = [["logl", "hosmer_lemeshow"], ["auc", "net_benefit:0.3"], ["logl", "auc", "sensitivity"]]


def against_nsga2(entry):
    data, row = dataset(entry["data"]), {"data": entry["data"], "objectives": " ".join(entry["objectives"])}
    for method in ("trace", "nsga2", "nsga2:20"):
        plr.explore(data, method, objectives=entry["objectives"], max_evals=500)  # compilation and imports
        runs = [
            timed(plr.explore, data, method, seed, objectives=entry["objectives"], progress=False) for seed in SEEDS
        ]
        row |= {
            method: np.median([share(front, entry) for _, front in runs]),
            f"{method}, s": np.median([s for s, _ in runs]),
        }
    return row | {"time ratio": row["trace, s"] / row["nsga2, s"]}


def fallback(name, objectives):
    result = plr.compare(dataset(name), ["rm-meda", "nsga2"], SEEDS, objectives=objectives, progress=False)
    return {"data": name, "objectives": " ".join(objectives), **result.medians()["share"]}


if __name__ == "__main__":
    others = [entry for entry in entries() if entry["objectives"] != ["logl", "auc"] or entry["data"] == "beps"]
    show(Parallel(-1)(delayed(against_nsga2)(entry) for entry in others))
    show(
        Parallel(-1)(delayed(fallback)(name, pair) for name in ("diabetes", "prostate", "uis") for pair in UNTRACEABLE)
    )
