"""RM-MEDA's IGD on the test problems of Zhang, Zhou and Jin, against published values and NSGA-II; and its time."""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

import paretolr as plr
from benchmarks.common import numpy_objectives, show, timed


class Curve(Problem):
    """F1, F2 and F5: each variable is linked to the first through a power."""

    pop_size, evals = 100, 10_000

    def __init__(self, link, shape, bound):
        super().__init__(n_var=30, n_obj=2, xl=0, xu=1)
        self.link, self.shape, self.bound = link, shape, bound
        f1 = np.linspace(0, 1, 500)
        self.target = np.column_stack([f1, 1 - f1**shape])

    def _evaluate(self, x, out):
        g = 1 + 9 * ((x[:, 1:] ** self.link - x[:, :1]) ** 2).mean(axis=1)
        out["F"] = np.column_stack([x[:, 0], g * (1 - (x[:, 0] / g) ** self.shape)])


class Sphere(Problem):
    """F4: three-objective DTLZ2 with linked variables."""

    pop_size, evals, bound = 200, 40_000, 0.051

    def __init__(self):
        super().__init__(n_var=30, n_obj=3, xl=0, xu=1)
        directions = get_reference_directions("das-dennis", 3, n_partitions=43)  # 990 points
        self.target = directions / np.linalg.norm(directions, axis=1, keepdims=True)

    def _evaluate(self, x, out):
        a, b = np.pi / 2 * x[:, :2].T
        radius = 1 + ((x[:, 2:] - x[:, :1]) ** 2).sum(axis=1, keepdims=True)
        out["F"] = radius * np.column_stack([np.cos(a) * np.cos(b), np.cos(a) * np.sin(b), np.sin(a)])


# Each bound is the mean that Li et al. (2013) report, plus two standard deviations.
PROBLEMS = {"F1": Curve(1, 0.5, 0.0064), "F2": Curve(1, 2, 0.0101), "F4": Sphere(), "F5": Curve(2, 0.5, 0.0237)}


def igd(problem, algorithm, seed):
    result = minimize(problem, algorithm(pop_size=problem.pop_size), ("n_eval", problem.evals), seed=seed)
    return IGD(problem.target)(result.F)


def main(seeds=10):
    rows = []
    for name, problem in PROBLEMS.items():
        ours, theirs = (Parallel(-1)(delayed(igd)(problem, a, s) for s in range(seeds)) for a in (plr.RMMEDA, NSGA2))
        rows.append(
            {
                "problem": name,
                "rm-meda": np.mean(ours),
                "sd": np.std(ours, ddof=1),
                "bound": problem.bound,
                "nsga2": np.mean(theirs),
            }
        )
    show(rows, 4)


def time_beside_nsga2(seeds=15):
    """On diabetes at 20,000 evaluations. The two take turns, and both fronts must have the scores that they claim."""
    data = plr.load("diabetes")
    seconds = {"rm-meda": [], "nsga2": []}
    for seed in range(seeds + 1):
        for method, times in seconds.items():
            elapsed, front = timed(plr.explore, data, method, seed, progress=False)
            assert front.n_evals == 20_000
            np.testing.assert_allclose(front.values, numpy_objectives(front.coef.to_numpy(), data.X, data.y))
            times.append(elapsed)
    table = pd.DataFrame(seconds)[1:]  # the first turn pays for the imports
    table["ratio"] = table["rm-meda"] / table["nsga2"]
    show(table.agg(["median", "min", "max"]).reset_index(names="seconds"), 2)


if __name__ == "__main__":
    main()
    time_beside_nsga2()
