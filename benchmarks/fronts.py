"""Each method's share of the best-known hypervolume, with its time and peak memory.

The baseline is what a capable user would write: pymoo's NSGA-II, 100 individuals for 200 generations,
on vectorised NumPy objectives, in whitened coordinates within ±4.
"""

import argparse
import json
import tracemalloc

import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import paretolr as plr
from benchmarks.common import DATA, numpy_objectives, quiet, show, timed
from paretolr.plot.saving import new_figure, save_figure
from paretolr.plot.style import GREY, finish, styles

METHODS = ["trace", "umda-sweep", "rm-meda", "nsga2"]


class Baseline(Problem):
    def __init__(self, data):
        super().__init__(n_var=len(data.terms), n_obj=2, xl=-4, xu=4)
        mle, self.X, self.y = plr.fit(data), data.X, data.y
        information = np.diag(0.1 * data.X.var(axis=0)) - mle.hessian.to_numpy()
        self.origin, self.axes = mle.coef.to_numpy(), np.linalg.inv(np.linalg.cholesky(information))
        self.visited = [numpy_objectives(self.origin[None], self.X, self.y)]

    def _evaluate(self, z, out):
        self.visited.append(numpy_objectives(self.origin + z @ self.axes, self.X, self.y))
        out["F"] = -self.visited[-1]


def baseline(data, seed, generations=200):
    """Every point visited, the MLE among them, as for our own methods."""
    problem = Baseline(data)
    minimize(problem, NSGA2(pop_size=100), ("n_gen", generations), seed=seed)
    return np.concatenate(problem.visited)


def measure(data, method, seed, effort=1.0):
    if method == "baseline":
        return timed(baseline, data, seed, int(200 * effort))
    seconds, front = timed(plr.explore, data, method, seed, effort=effort, progress=False)
    ends = front.coef.to_numpy()[[0, -1]]
    np.testing.assert_allclose(front.values[[0, -1]], numpy_objectives(ends, data.X, data.y), rtol=0, atol=1e-6)
    return seconds, front.values


def peak_megabytes(data, method):
    """Tracing slows pymoo tenfold, and its memory is level after a few generations, so those runs are short."""
    tracemalloc.start()
    measure(data, method, 0, effort=1.0 if method == "trace" else 0.05)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def draw(curves, path):
    names = curves["data"].unique()
    figure, panels = new_figure(2, 4, (14, 6.4))
    looks = styles(METHODS) | {"baseline": {"color": GREY, "marker": "X"}}
    for ax, name in zip(panels, names, strict=False):
        for method, points in curves[curves["data"] == name].groupby("method", sort=False):
            ax.plot(points["seconds"], points["share"], label=method, **looks[method])
        ax.set(xscale="log", title=name, ylim=(-0.04, 1.14))
        finish(ax, "Seconds", "Share of best-known hypervolume", None)
    for ax in panels[len(names) :]:
        ax.axis("off")
    panels[-1].legend(*panels[0].get_legend_handles_labels(), loc="center", frameon=False, fontsize="large")
    save_figure(figure, path)


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--figure", help="where to draw hypervolume against time")
    arguments, rows, curves = parser.parse_args(argv), [], []
    quiet()
    for name, best in json.loads((DATA / "best_known.json").read_text("utf-8"))["sets"].items():
        data = plr.load(name)
        for method in ["baseline", *METHODS]:
            measure(data, method, 0, effort=0.02)  # compilation and imports
            for effort in [0.02, 0.1, 0.3, 1.0] if arguments.figure else [1.0]:
                seconds, points = zip(*(measure(data, method, s, effort) for s in range(arguments.seeds)), strict=True)
                shares = [plr.hypervolume(p, best["reference_point"]) / best["hypervolume"] for p in points]
                curves.append(
                    {"data": name, "method": method, "share": np.median(shares), "seconds": np.median(seconds)}
                )
            rows.append(curves[-1] | {"worst share": min(shares), "peak MB": peak_megabytes(data, method)})
    table = pd.DataFrame(rows)
    show(table.assign(**{"time / baseline": table["seconds"] / table.groupby("data")["seconds"].transform("first")}))
    if arguments.figure:
        draw(pd.DataFrame(curves), arguments.figure)


if __name__ == "__main__":
    main()
