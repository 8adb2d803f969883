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
from paretolr.models.prediction import linear_predictors, scores_on
from paretolr.objectives.sample import Sample
from paretolr.search.fit import UMDA_STOPS
from paretolr.search.space import SPACES, SpaceName
from paretolr.search.umda_solver import UmdaRun, umda_solve
from paretolr.studies.comparing.compare import compare
from paretolr.studies.comparing.comparison import Comparison
from paretolr.studies.running.runner import Runner
from paretolr.studies.statistics import mann_whitney
from paretolr.studies.validating.splits import Splits

SOLVERS = ("newton", "umda-logl", "umda-auc")
_FOLDS = 10


@dataclass(frozen=True, eq=False)
class SolversRecord:
    """One fold of Table 2: held-out logL, AUC and seconds, with a row for each solver."""

    scores: np.ndarray


@dataclass(frozen=True)
class Results:
    """The tables by name, and what the figures are drawn from."""

    tables: dict[str, pd.DataFrame]
    comparisons: dict[str, dict[str, Comparison]]  # by space, then by data set
    seed: int


def redo(runner: Runner, sets: Sequence[str] = PAPER_SETS, repeats: int = 5, seeds: int = 5, seed: int = 0) -> Results:
    names = [check_choice("data set", name, DATASETS[:7]) for name in sets]
    first = check_count("seed", seed, 0)
    runs = range(first, first + check_count("seeds", seeds))
    tables = {"table1": table1(names), "table2": table2(names, repeats, seed, runner), "table3": table3(seed)}
    comparisons = {space: {name: _fronts(name, space, runs, runner) for name in names} for space in SPACES}
    rows = [
        {"data": name, "space": space, **result.medians()["share"], "p": _sweep_against_rmmeda(result)}
        for space, results in comparisons.items()
        for name, result in results.items()
    ]
    tables["figure6"] = pd.DataFrame(rows)
    return Results(tables, comparisons, seed)


def _fronts(name: str, space: SpaceName, seeds: range, runner: Runner) -> Comparison:
    folder = name if space == "whitened" else f"{name}-{space}"
    out = None if runner.out is None else Path(runner.out, "runs", folder)
    return compare(load(name), seeds=seeds, space=space, n_jobs=runner.n_jobs, client=runner.client, out=out)


def _sweep_against_rmmeda(result: Comparison) -> float:
    volumes = result.to_frame().groupby("method")["hypervolume"]
    return mann_whitney(volumes.get_group("rm-meda"), volumes.get_group("umda-sweep"))[1]


def table1(names: Sequence[str]) -> pd.DataFrame:
    """The size of each data set."""
    sets = {name: observations_of(load(name)) for name in names}
    rows = [(name, len(d.schema.design.used_columns), len(d.terms), len(d), int(d.y.sum())) for name, d in sets.items()]
    return pd.DataFrame(rows, columns=["data", "variables", "terms", "rows", "events"])


def table2(names: Sequence[str], repeats: int, seed: int, runner: Runner) -> pd.DataFrame:
    """Each solver under repeated 10-fold cross-validation."""
    rows = []
    for name in names:
        observations = observations_of(load(name))
        splits = Splits.of(observations, _FOLDS, repeats, seed)
        jobs = {str(fold): (fold, seed * len(splits) + fold) for fold in range(len(splits))}
        identity = {"data": observations.fingerprint, "folds": splits.digest, "seed": seed}
        records = runner.map(f"table2-{name}", identity, run_solvers, SolversRecord, splits, jobs)
        scores = np.array([record.scores for record in records]).reshape(repeats, _FOLDS, len(SOLVERS), 3)
        rows += [{"data": name} | row for row in solver_rows(scores)]
    return pd.DataFrame(rows)


def solver_rows(scores: np.ndarray) -> list[dict[str, Any]]:
    """From repeats × folds × solvers × (logL, AUC, seconds): logL summed and AUC averaged over a repeat's folds.

    A mark says that the Mann–Whitney test over repeats finds the solver better (△) or worse (▽) than Newton's
    method at p < 0.05. It is filled for the measure that the solver optimises.
    """
    by_repeat = {"logl": scores[..., 0].sum(axis=1), "auc": scores[..., 1].mean(axis=1)}
    rows = []
    for k, solver in enumerate(SOLVERS):
        row: dict[str, Any] = {"solver": solver}
        for measure, values in by_repeat.items():
            chance, p = mann_whitney(values[:, k], values[:, 0])
            row[measure] = values[:, k].mean()
            row[f"{measure}_sd"] = pd.Series(values[:, k]).std()
            row[f"{measure}_p"] = p if k else np.nan
            row[f"{measure}_mark"] = ("▲▼" if solver.endswith(measure) else "△▽")[chance < 0.5] if p < 0.05 else ""
        rows.append(row | {"seconds_per_fold": scores[:, :, k, 2].mean()})
    return rows


def table3(seed: int) -> pd.DataFrame:
    """Five runs of UMDA on AUC over all of diabetes: much the same AUC, at very different logL."""
    observations = observations_of(load("diabetes"))
    histories = [solver_run(observations, "umda-auc", seed + run).history for run in range(5)]
    return pd.DataFrame([{"run": k + 1, "logl": h["logl"][-1], "auc": h["auc"][-1]} for k, h in enumerate(histories)])


def solver_run(observations: Observations, solver: str, seed: int) -> UmdaRun:
    return umda_solve(Sample.of(observations), solver, seed, 0.0, *UMDA_STOPS[solver])


def run_solvers(splits: Splits, fold: int, seed: int) -> SolversRecord:
    training, test = splits.split(fold)
    sample = Sample.of(training)
    rows = []
    for solver in SOLVERS:
        started = time.perf_counter()
        theta = (maximize_or_penalize(training, 0) if solver == "newton" else solver_run(training, solver, seed)).theta
        seconds = time.perf_counter() - started
        rows.append([*scores_on(test, linear_predictors(test.X, sample.to_user(theta[None]))), seconds])
    return SolversRecord(np.array(rows))
