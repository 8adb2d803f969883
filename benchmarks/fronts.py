"""trace against the strongest rivals at equal wall time and at equal evaluations, on paretolr's scorer and archive.

Each rival gets the seconds that a default trace took on that table, and then goes on to three times as long. It runs
with each of three population sizes, and the best of them counts. trace is not held to the rivals' box.

Shares are of the best-known hypervolumes, which `python -m benchmarks.best_known` raises or rebuilds.
"""

import argparse
import contextlib
import itertools

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.termination import NoTermination

import paretolr as plr
from benchmarks.best_known import dataset, entries, share
from benchmarks.common import numpy_objectives, show
from paretolr._runtime import one_thread
from paretolr.data.dataset import observations_of
from paretolr.models.fitting.maximum import maximum_of
from paretolr.models.fitting.rescaling import rescaled
from paretolr.objectives.catalogue import AUC, LOGL
from paretolr.plot.looks import own_looks
from paretolr.plot.saving import new_figure, save_figures
from paretolr.plot.style import finish
from paretolr.search.problem import SpaceProblem
from paretolr.search.run import Run, Stop
from paretolr.search.space import Space

RIVALS = ["rm-meda", "rm-meda, refitted", "nsga2", "sms-emoa"]
POPULATIONS = [20, 50, 100]
EQUAL_EVALS = 10_000
LONGER = 3
TIMES = np.geomspace(0.1, LONGER, 18)  # as multiples of trace's


def refitted_rmmeda(data, population, seed, seconds):
    """RM-MEDA, with each model given trace's refit of intercept and scale before it is scored."""
    found = maximum_of(observations_of(data), 0)
    space = Space.around(found.sample, found.theta)
    run = Run(found.sample, found.theta, (LOGL, AUC), seed, time_limit=seconds, history=True)
    problem = SpaceProblem(space, 2, lambda thetas: run.evaluate(rescaled(found.sample, thetas)))
    with contextlib.suppress(Stop), one_thread():
        plr.RMMEDA(population).setup(problem, termination=NoTermination(), seed=seed).run()
    return [(stage.seconds, stage.values) for stage in run.history] + [(run.seconds, run.fitness)]


def stages(data, method, population, seed, seconds):
    """The front at each stage of a run, with the time by which it was found."""
    if method == "rm-meda, refitted":
        return refitted_rmmeda(data, population, seed, seconds)
    if method == "sms-emoa":
        method = SMSEMOA(population)
    elif population:
        method = f"{method}:{population}"
    limits = {"max_evals": 10**9, "time_limit": seconds} if seconds else {}
    front = plr.explore(data, method, seed, history=True, progress=False, **limits)
    ends = front.coef.to_numpy()[[0, -1]]
    np.testing.assert_allclose(front.values[[0, -1]], numpy_objectives(ends, data.X, data.y), rtol=0, atol=1e-6)
    return [(stage["seconds"].iloc[0], stage[["logl", "auc"]]) for _, stage in front.history.groupby("evals")]


def race(entry, seeds):
    """Each method's median share at each of TIMES. A stage that straddles a time counts, in the rival's favour."""
    data = dataset(entry["data"])
    stages(data, "trace", None, 0, 0.05)
    runs = {"trace": [[stages(data, "trace", None, seed, None) for seed in range(seeds)]]}
    seconds = np.median([run[-1][0] for run in runs["trace"][0]])
    for method in RIVALS:
        stages(data, method, 20, 0, 0.05)  # compilation and imports
        runs[method] = [
            [stages(data, method, population, seed, LONGER * seconds) for seed in range(seeds)]
            for population in POPULATIONS
        ]

    def at(run, limit):
        return share(next((values for elapsed, values in run if elapsed >= limit), run[-1][1]), entry)

    rows = []
    for method, multiple in itertools.product(runs, sorted({*TIMES, 1, LONGER})):
        limit = np.inf if method == "trace" and multiple >= 1 else multiple * seconds
        median = max(np.median([at(run, limit) for run in of_one_size]) for of_one_size in runs[method])
        rows.append({"data": entry["data"], "seconds": seconds, "method": method, "time": multiple, "share": median})
    return rows


def at_equal_evaluations(entry, seeds):
    """And the AUC that the whole best-known hypervolume stands for: its mean height."""
    data = dataset(entry["data"])

    def median_share(method):
        fronts = [plr.explore(data, method, seed, max_evals=EQUAL_EVALS, progress=False) for seed in range(seeds)]
        return np.median([share(front, entry) for front in fronts])

    row = {"data": entry["data"], "trace": median_share("trace")}
    for method in ("rm-meda", "nsga2"):
        row[method], row[f"{method}, size"] = max((median_share(f"{method}:{size}"), size) for size in POPULATIONS)
    width = plr.fit(data).logl - entry["reference_point"][0]
    return row | {"AUC": f"{entry['hypervolume'] / width:.2g}"}


def draw(table, path):
    names = table["data"].unique()
    figure, panels = new_figure(4, 4, (13, 11))
    looks = own_looks(["trace", *RIVALS])
    for ax, name in zip(panels, names, strict=False):
        for method, points in table[table["data"] == name].groupby("method", sort=False):
            points = points[points["time"] <= 1] if method == "trace" else points
            ax.plot(
                points["time"] * points["seconds"],
                points["share"],
                label=method,
                markevery=3,
                **looks[method],
            )
        ax.set(xscale="log", title=name, ylim=(-0.04, 1.1))
        finish(ax, "Seconds", "Share of best known", None)
        ax.xaxis.set_minor_formatter("")
    for ax in panels[len(names) :]:
        ax.axis("off")
    panels[-1].legend(*panels[0].get_legend_handles_labels(), loc="center", frameon=False, fontsize="large")
    save_figures(lambda: {path: figure})


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--figure", help="where to draw hypervolume against time")
    arguments = parser.parse_args(argv)
    usual = [entry for entry in entries() if entry["objectives"] == ["logl", "auc"] and entry["data"] != "beps"]
    table = pd.DataFrame(
        [row for rows in Parallel(-1)(delayed(race)(entry, arguments.seeds) for entry in usual) for row in rows]
    )
    for multiple in (1, LONGER):
        print(f"Share of the best-known hypervolume, with {multiple} times trace's seconds for each rival")
        show(
            table[table["time"] == multiple]
            .pivot_table("share", ["data", "seconds"], "method", sort=False)
            .reset_index()
        )
    print(f"The same, with {EQUAL_EVALS:,} evaluations for each")
    show(Parallel(-1)(delayed(at_equal_evaluations)(entry, arguments.seeds) for entry in usual))
    if arguments.figure:
        draw(table, arguments.figure)


if __name__ == "__main__":
    main()
