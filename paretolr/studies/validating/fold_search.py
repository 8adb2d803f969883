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
    """The fold's model at each position. Held-out risks are patients' data, so only these are stored."""

    design: Design
    coef: np.ndarray  # a row for each model, holding a block of terms for each modelled class

    def __post_init__(self) -> None:
        has_whole_blocks = self.coef.ndim == 2 and self.coef.shape[1] % len(self.design.terms) == 0
        require(has_whole_blocks and np.isfinite(self.coef).all(), "the coefficients do not fit the terms")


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
        has_every_score = np.isfinite([self.train, self.test]).all()
        has_cases = self.train_cases > 0 and self.test_cases > 0
        require(has_every_score and has_cases, "a score is missing")


def scored_objectives(settings: Settings) -> list[Objective]:
    """The columns of a FoldRecord's scores. A penalty is no part of a held-out score."""
    others = [objective for objective in settings.objectives if objective not in (LOGL, PENALIZED_LOGL, AUC)]
    return [LOGL, AUC, *others]


def run_fold(splits: Splits, fold: int, settings: Settings, seed: int, positions: Sequence[float]) -> FoldRecord:
    """Search the fold's training rows, and score the front's model at each position on both sides."""
    training, test = splits.split(fold)
    mle = maximize_or_penalize(training, settings.l2)
    front = search(mle, settings, seed)

    # The first position is 0, the MLE. It is taken apart from the rows, since a front of other objectives may lack it.
    rows = rows_at(front, positions[1:])
    coef = np.vstack([front.mle.coef, front.coef[rows]])

    objectives = scored_objectives(settings)
    train_columns = []
    for objective in objectives:
        train_columns.append([front.mle_scores[objective.name], *front.scores[objective.name][rows]])
    test_rows = []
    for model_coef in coef:
        eta = linear_predictors(test.X, model_coef.reshape(-1, len(test.terms)))
        test_rows.append(scores_on(test, eta, objectives))

    return FoldRecord(
        train=np.column_stack(train_columns),
        test=np.array(test_rows),
        train_cases=float(training.weights.sum()),
        test_cases=float(test.weights.sum()),
        l2=mle.sample.penalty.l2,
        models=FoldModels(training.schema.design, coef),
    )
