"""The best-known fronts: each one's reference point and hypervolume. Running this raises them, or rebuilds them.

A front is raised if long runs of trace and RM-MEDA together beat it. Its reference point stays, unless it is
rebuilt: that is the MLE's ranking, and its fit less the larger of χ²₀.₉₅(terms) / 2 and 1.1 times the front's span.
"""

import argparse
import json

import numpy as np
from joblib import Parallel, delayed
from scipy.stats import chi2

import paretolr as plr
from benchmarks import panel
from benchmarks.common import DATA, quiet, show

PATH = DATA / "best_known.json"


def entries():
    return json.loads(PATH.read_text("utf-8"))


def dataset(name):
    quiet()
    return plr.load(name) if name in plr.DATASETS else plr.Dataset.from_frame(panel.table(name), "y")


def share(front, entry):
    return plr.hypervolume(front, entry["reference_point"]) / entry["hypervolume"]


def reference_of(front):
    best, worst = front.values[[0, -1]]
    least = chi2.ppf(0.95, front.coef.shape[1]) / 2 * (front.objectives[0] == "logl")
    fit = best[0] + np.sign(worst[0] - best[0]) * max(1.1 * abs(worst[0] - best[0]), least)
    return [float(fit), float(best[1])]


def searched(entry, effort, rebuild):
    data, objectives = dataset(entry["data"]), entry["objectives"]
    runs = [
        plr.explore(data, "trace", seed, objectives=objectives, effort=effort, progress=False) for seed in (100, 101)
    ]
    pooled = plr.merge(*runs, plr.explore(data, "rm-meda", 100, objectives=objectives, progress=False))
    if rebuild or "reference_point" not in entry:
        entry = entry | {"reference_point": reference_of(pooled), "hypervolume": 0}
    return entry | {"hypervolume": max(entry["hypervolume"], plr.hypervolume(pooled, entry["reference_point"]))}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="by default all; a new table's front is of logL against AUC")
    parser.add_argument("--effort", type=float, default=8)
    parser.add_argument("--rebuild", action="store_true")
    arguments = parser.parse_args()
    known = entries()
    known += [
        {"data": name, "objectives": ["logl", "auc"]}
        for name in arguments.names
        if name not in {e["data"] for e in known}
    ]
    chosen = [k for k, entry in enumerate(known) if entry["data"] in arguments.names or not arguments.names]
    found = Parallel(-1)(delayed(searched)(known[k], arguments.effort, arguments.rebuild) for k in chosen)
    show([new | {"before": known[k].get("hypervolume")} for k, new in zip(chosen, found, strict=True)], 8)
    for k, new in zip(chosen, found, strict=True):
        known[k] = new
    PATH.write_text("[\n" + ",\n".join(map(json.dumps, known)) + "\n]\n", "utf-8")
