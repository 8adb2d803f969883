"""The experiments of Robles et al. 2008, section 6, on the bundled sets."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr.data.bundled import load
from paretolr.data.cases import Cases
from paretolr.data.dataset import cases_of
from paretolr.models.maximum import maximize_or_penalize
from paretolr.objectives.sample import Sample
from paretolr.search.fit import UMDA_STOPS
from paretolr.search.umda_solver import UmdaRun, umda_solve
from paretolr.studies.folds import Folds, held_out_scores
from paretolr.studies.runner import Runner
from paretolr.studies.statistics import mann_whitney

SOLVERS = ("newton", "umda-logl", "umda-auc")


@dataclass(frozen=True, eq=False)
class SolversRecord:
    """One fold of Table 2: held-out logL, AUC and seconds, with a row for each solver."""

    scores: np.ndarray


def table1(names: Sequence[str]) -> pd.DataFrame:
    """The size of each data set."""
    sets = {name: cases_of(load(name)) for name in names}
    rows = [(name, len(d.schema.design.needed), len(d.terms), len(d), int(d.y.sum())) for name, d in sets.items()]
    return pd.DataFrame(rows, columns=["data", "variables", "terms", "rows", "events"])


def table2(names: Sequence[str], repeats: int, seed: int, runner: Runner) -> pd.DataFrame:
    """Each solver under repeated 10-fold cross-validation: logL summed and AUC averaged over a repeat's folds.

    A mark says that the Mann–Whitney test over repeats finds the solver better (△) or worse (▽) than Newton's
    method at p < 0.05. It is filled for the measure that the solver optimises.
    """
    rows = []
    for name in names:
        cases = cases_of(load(name))
        splits = Folds.of(cases, 10, repeats, seed)
        jobs = {str(fold): (fold, seed * len(splits) + fold) for fold in range(len(splits))}
        identity = {"data": cases.fingerprint, "folds": splits.digest, "seed": seed}
        records = runner.map(f"table2-{name}", identity, _run_solvers, SolversRecord, splits, jobs)
        scores = np.array([record.scores for record in records]).reshape(repeats, 10, len(SOLVERS), 3)
        by_repeat = {"logl": scores[..., 0].sum(axis=1), "auc": scores[..., 1].mean(axis=1)}
        for k, solver in enumerate(SOLVERS):
            row = {"data": name, "solver": solver}
            for measure, values in by_repeat.items():
                chance, p = mann_whitney(values[:, k], values[:, 0])
                mark = ("▲▼" if solver.endswith(measure) else "△▽")[chance < 0.5] if p < 0.05 else ""
                columns = {
                    "": values[:, k].mean(),
                    "_sd": pd.Series(values[:, k]).std(),
                    "_p": p if k else np.nan,
                    "_mark": mark,
                }
                row |= {measure + suffix: value for suffix, value in columns.items()}
            rows.append(row | {"seconds_per_fold": scores[:, :, k, 2].mean()})
    return pd.DataFrame(rows)


def table3(cases: Cases, seed: int) -> pd.DataFrame:
    """Five runs of UMDA on AUC over all rows: much the same AUC, at very different logL."""
    histories = [solver_run(cases, "umda-auc", seed + run).history for run in range(5)]
    return pd.DataFrame([{"run": k + 1, "logl": h["logl"][-1], "auc": h["auc"][-1]} for k, h in enumerate(histories)])


def solver_run(cases: Cases, solver: str, seed: int) -> UmdaRun:
    return umda_solve(Sample.of(cases), solver, seed, 0.0, *UMDA_STOPS[solver])


def _run_solvers(splits: Folds, fold: int, seed: int) -> SolversRecord:
    training, test = splits.split(fold)
    sample, rows = Sample.of(training), []
    for solver in SOLVERS:
        started = time.perf_counter()
        theta = (maximize_or_penalize(training, 0) if solver == "newton" else solver_run(training, solver, seed)).theta
        seconds = time.perf_counter() - started
        rows.append([*held_out_scores(test, sample.to_user(theta[None]))[0], seconds])
    return SolversRecord(np.array(rows))
