"""The experiments of Robles et al. 2008, section 6, on the bundled sets."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import check_choice, check_count
from paretolr.data.bundled import DATASETS, PAPER_SETS, load
from paretolr.data.dataset import observations_of
from paretolr.data.observations import Observations
from paretolr.models.fitting.maximum import maximize_or_penalize
from paretolr.objectives.sample import Sample
from paretolr.search.eda_solver import EdaRun, eda_solve
from paretolr.search.fit import default_stops, eda_and_objective
from paretolr.search.space import SPACES, SpaceName
from paretolr.studies.comparing.compare import compare
from paretolr.studies.comparing.comparison import Comparison
from paretolr.studies.folds.cross_validation import CrossValidation
from paretolr.studies.folds.record import Family, FoldModel
from paretolr.studies.folds.run import Study, run_folds
from paretolr.studies.folds.splits import Splits
from paretolr.studies.rank_statistics import mann_whitney
from paretolr.studies.running.runner import Runner

SOLVERS = ("newton", "umda-logl", "umda-auc")
_FOLDS = 10
_SIGNIFICANCE = 0.05  # the paper's, for the marks of Table 2
_TABLE3_RUNS = 5
_REDOABLE_SETS = DATASETS[:7]  # the paper's six, and page_blocks


@dataclass(frozen=True)
class Results:
    """The tables by name, and what the figures are drawn from."""

    tables: dict[str, pd.DataFrame]
    comparisons: dict[str, dict[str, Comparison]]  # by space, then by data set
    seed: int


def redo(runner: Runner, sets: Sequence[str] = PAPER_SETS, repeats: int = 5, seeds: int = 5, seed: int = 0) -> Results:
    """Tables 1 to 3, and the comparisons of fronts behind Figure 6."""
    names = [check_choice("data set", name, _REDOABLE_SETS) for name in sets]
    seed = check_count("seed", seed, 0)
    front_seeds = range(seed, seed + check_count("seeds", seeds))
    tables = {"table1": table1(names), "table2": table2(names, repeats, seed, runner), "table3": table3(seed)}
    comparisons: dict[str, dict[str, Comparison]] = {}
    for space in SPACES:
        comparisons[space] = {name: _compare_fronts(name, space, front_seeds, runner) for name in names}
    tables["figure6"] = figure6_table(comparisons)
    return Results(tables, comparisons, seed)


def _compare_fronts(name: str, space: SpaceName, seeds: range, runner: Runner) -> Comparison:
    out = None
    if runner.out is not None:
        folder = name if space == "whitened" else f"{name}-{space}"
        out = Path(runner.out, "runs", folder)
    return compare(load(name), seeds=seeds, space=space, n_jobs=runner.n_jobs, client=runner.client, out=out)


def figure6_table(comparisons: dict[str, dict[str, Comparison]]) -> pd.DataFrame:
    """Each method's median share of the hypervolume, and the test of RM-MEDA against the sweep of UMDA."""
    rows = []
    for space, by_name in comparisons.items():
        for name, comparison in by_name.items():
            volumes = comparison.to_frame().groupby("method")["hypervolume"]
            _, p = mann_whitney(volumes.get_group("rm-meda"), volumes.get_group("umda-sweep"))
            rows.append({"data": name, "space": space, **comparison.medians()["share"], "p": p})
    return pd.DataFrame(rows)


def table1(names: Sequence[str]) -> pd.DataFrame:
    """The size of each data set."""
    rows = {}
    for name in names:
        observations = observations_of(load(name))
        rows[name] = {
            "data": name,
            "variables": len(observations.schema.design.used_columns),
            "terms": len(observations.terms),
            "rows": len(observations),
            "events": int(observations.y.sum()),
        }
    return pd.DataFrame(list(rows.values()), columns=["data", "variables", "terms", "rows", "events"])


def table2(names: Sequence[str], repeats: int, seed: int, runner: Runner) -> pd.DataFrame:
    """Each solver under repeated 10-fold cross-validation."""
    rows = []
    for name in names:
        # The same folds in every release, so that the manual's table can be made again.
        splits = Splits.dealt(observations_of(load(name)), _FOLDS, repeats, seed, by_terms=True)
        seeds = range(seed * len(splits), (seed + 1) * len(splits))  # no two seeds share one
        (families,) = run_folds(runner, splits, [Study(f"table2-{name}", {"seed": seed}, learn_solvers, seeds)])
        cv = CrossValidation(splits, families)
        models = [cv.model(fold, solver) for fold in splits.first_of for solver in SOLVERS]
        scores = np.array([[*model.test, model.seconds] for model in models])
        for row in solver_rows(scores.reshape(repeats, _FOLDS, len(SOLVERS), 3)):
            rows.append({"data": name} | row)
    return pd.DataFrame(rows)


def solver_rows(scores: np.ndarray) -> list[dict[str, Any]]:
    """The rows of Table 2, from repeats × folds × solvers × (logL, AUC, seconds)."""
    logl, auc, seconds = np.moveaxis(scores, -1, 0)
    # As in the paper, logL is summed over a repeat's folds and AUC is averaged. Each is then repeats × solvers.
    by_repeat = {"logl": logl.sum(axis=1), "auc": auc.mean(axis=1)}
    rows = []
    for column, solver in enumerate(SOLVERS):
        row: dict[str, Any] = {"solver": solver}
        for measure, by_solver in by_repeat.items():
            values = by_solver[:, column]
            newton_values = by_solver[:, 0]
            superiority, p = mann_whitney(values, newton_values)
            row[measure] = values.mean()
            row[f"{measure}_sd"] = pd.Series(values).std()  # NaN, without a warning, for a single repeat
            row[f"{measure}_p"] = np.nan if solver == "newton" else p
            row[f"{measure}_mark"] = _mark(superiority, p, is_optimised=solver.endswith(measure))
        row["seconds_per_fold"] = seconds[:, :, column].mean()
        rows.append(row)
    return rows


def _mark(superiority: float, p: float, is_optimised: bool) -> str:
    """Up or down if a solver differs from Newton's method, and filled for the measure that the solver optimises."""
    if p >= _SIGNIFICANCE:
        return ""
    if superiority < 0.5:
        return "▼" if is_optimised else "▽"
    return "▲" if is_optimised else "△"


def table3(seed: int) -> pd.DataFrame:
    """Five runs of UMDA on AUC over all of diabetes: much the same AUC, at very different logL."""
    observations = observations_of(load("diabetes"))
    rows = []
    for run in range(_TABLE3_RUNS):
        history = solver_run(observations, "umda-auc", seed + run).history
        rows.append({"run": run + 1, "logl": history["logl"][-1], "auc": history["auc"][-1]})
    return pd.DataFrame(rows)


def solver_run(observations: Observations, solver: str, seed: int) -> EdaRun:
    return eda_solve(Sample.of(observations), *eda_and_objective(solver), seed, 0.0, *default_stops(solver))


def learn_solvers(training: Observations, seed: int) -> list[Family]:
    """One fold of Table 2."""
    sample = Sample.of(training)
    models = {}
    for solver in SOLVERS:
        started = time.perf_counter()
        if solver == "newton":
            theta = maximize_or_penalize(training, 0).theta
        else:
            theta = solver_run(training, solver, seed).theta
        models[solver] = FoldModel(sample.to_user(theta), seconds=time.perf_counter() - started)
    return [Family(training.schema.design, models)]
