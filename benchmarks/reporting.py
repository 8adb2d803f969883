"""The model that `report` chooses, against the MLE, on rows that the report never saw; and what a report costs."""

from collections import Counter

import numpy as np
from joblib import Parallel, delayed

import paretolr as plr
from benchmarks import panel
from benchmarks.common import best_times, logistic_data, quiet, show, timed
from benchmarks.mending import against_mle, held_out, splits


def scores(name):
    """Both models are scored on the complete test rows, which are all that the MLE can score."""
    quiet()
    folds, choices, page = [], Counter(), ""
    for data, test in splits(panel.table(name), repeats=1):
        result = plr.report(data, progress=False)
        page = page or result.to_html()
        folds.append([held_out(model, test.dropna()) for model in (plr.fit(data), result.model)])
        choices[result.to_frame().query("chosen")["model"].item()] += 1
    return dict(zip(("MLE", "report"), np.mean(folds, axis=0), strict=True)), choices, len(page)


def cost():
    X, y = logistic_data(0, 5000, np.linspace(-0.6, 0.6, 15))
    X[:, :3] = np.exp(X[:, :3])
    data = plr.Dataset.from_arrays(X, y)
    (explore,) = best_times(lambda: plr.explore(data, progress=False), repeats=3)
    seconds, page = timed(lambda: plr.report(data, progress=False).to_html())
    return {"report, s": seconds, "report / explore": seconds / explore, "MB": len(page) / 1e6}


if __name__ == "__main__":
    quiet()
    show([cost()], 2)
    results, choices, sizes = zip(*Parallel(-1)(delayed(scores)(name) for name in panel.NAMES), strict=True)
    show([against_mle(dict(zip(panel.NAMES, results, strict=True)), "report") | {"largest MB": max(sizes) / 1e6}], 4)
    show([sum(choices, Counter())])
