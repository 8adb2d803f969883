"""One fold of `simplify`: the whole selection on its training rows, and each size's scores on its test rows."""

from dataclasses import dataclass

import numpy as np

from paretolr._records import require
from paretolr.data.observations import Observations
from paretolr.models.prediction import linear_predictors, scores_on
from paretolr.simplifying.candidates import Request
from paretolr.simplifying.size_front import size_front
from paretolr.studies.validating.splits import Splits


@dataclass(frozen=True, eq=False)
class SizesRecord:
    """Scores are the held-out log loss and AUC. The first size is 0: the training rows' event rate for everyone."""

    sizes: tuple[int, ...]
    columns: tuple[tuple[str, ...], ...]  # of each size
    scores: np.ndarray  # sizes × 2
    full_scores: np.ndarray
    train_cases: float
    test_cases: float

    def __post_init__(self) -> None:
        require(self.sizes[:1] == (0,) and (np.diff(self.sizes) > 0).all(), "the sizes do not rise from 0")
        is_even = self.scores.shape == (len(self.sizes), 2) == (len(self.columns), *self.full_scores.shape)
        require(is_even, "the scores are uneven")
        has_every_score = np.isfinite(self.scores).all() and np.isfinite(self.full_scores).all()
        require(has_every_score and self.train_cases > 0 and self.test_cases > 0, "a score is missing")

    def place_of(self, size: int) -> int:
        """That of the largest model of at most this size."""
        return int(np.searchsorted(self.sizes, size, side="right")) - 1


def run_sizes(splits: Splits, fold: int, request: Request) -> SizesRecord:
    training, test = splits.split(fold)
    totals = training.counts.sum(axis=1)
    constant = np.outer(np.log(totals[1:] / totals[0]), np.ones(len(test)))
    sizes = [0]
    columns: list[tuple[str, ...]] = [()]
    scores = [_held_out_scores(test, constant)]
    full_scores = scores[0]

    found = size_front(training, request)
    if found is not None:
        full = found.front.mle
        if request.points:
            test = test.with_design(full.schema.design)
        full_scores = _held_out_scores(test, linear_predictors(test.X, full.blocks))
        for size, row in found.rows.items():
            model = found.front.model(row)
            is_used = model.blocks.any(axis=0)
            sizes.append(size)
            columns.append(tuple(found.front.columns(row)))
            scores.append(_held_out_scores(test, linear_predictors(test.X[:, is_used], model.blocks[:, is_used])))
    return SizesRecord(
        sizes=tuple(sizes),
        columns=tuple(columns),
        scores=np.array(scores),
        full_scores=np.array(full_scores),
        train_cases=float(training.weights.sum()),
        test_cases=float(test.weights.sum()),
    )


def _held_out_scores(test: Observations, eta: np.ndarray) -> tuple[float, float]:
    logl, auc = scores_on(test, eta)
    return -logl / test.weights.sum(), auc
