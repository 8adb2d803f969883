"""One fold of a validation: the search on its training rows, and what is kept of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paretolr._records import require
from paretolr.data.design.design import Design
from paretolr.fronts.selection import rows_at
from paretolr.models.fitting.maximum import maximize_or_penalize
from paretolr.models.prediction import linear_predictors, scores_on
from paretolr.objectives.catalogue import AUC, LOGL, PENALIZED_LOGL, Objective
from paretolr.search.explore import search
from paretolr.search.settings import Settings
from paretolr.studies.validating.splits import Splits


@dataclass(frozen=True, eq=False)
class FoldModels:
    """The fold's model at each position. They, and not the held-out risks, are stored: a risk is a patient's."""

    design: Design
    coef: np.ndarray

    def __post_init__(self) -> None:
        fits = self.coef.ndim == 2 and self.coef.shape[1] % len(self.design.terms) == 0
        require(fits and np.isfinite(self.coef).all(), "the coefficients do not fit the terms")


@dataclass(frozen=True, eq=False)
class FoldRecord:
    """One fold's scores: a row for each position, with logL, AUC and then any other objective."""

    train: np.ndarray
    test: np.ndarray
    train_cases: float
    test_cases: float
    l2: float
    models: FoldModels | None  # format version 1 has none

    def __post_init__(self) -> None:
        require(self.train.shape == self.test.shape and self.test.ndim == 2, "the scores are uneven")
        is_whole = np.isfinite([self.train, self.test]).all() and min(self.train_cases, self.test_cases) > 0
        require(is_whole, "a score is missing")


def scored_objectives(settings: Settings) -> list[Objective]:
    """The columns of a FoldRecord's scores."""
    return [
        LOGL,
        AUC,
        *(objective for objective in settings.objectives if objective not in (LOGL, PENALIZED_LOGL, AUC)),
    ]


def run_fold(splits: Splits, fold: int, settings: Settings, seed: int, positions: Sequence[float]) -> FoldRecord:
    """The first position is 0, the MLE, which a front of other objectives need not hold."""
    training, test = splits.split(fold)
    found = maximize_or_penalize(training, settings.l2)
    front = search(found, settings, seed)
    rows = rows_at(front, positions[1:])
    coef = np.vstack([front.mle.coef, front.coef[rows]])
    objectives = scored_objectives(settings)
    held_out = [
        scores_on(test, linear_predictors(test.X, one.reshape(-1, len(test.terms))), objectives) for one in coef
    ]
    return FoldRecord(
        train=np.column_stack([[front.mle_scores[o.name], *front.scores[o.name][rows]] for o in objectives]),
        test=np.array(held_out),
        train_cases=float(training.weights.sum()),
        test_cases=float(test.weights.sum()),
        l2=found.sample.penalty.l2,
        models=FoldModels(training.schema.design, coef),
    )
