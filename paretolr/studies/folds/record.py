"""What is kept of one fold: named models and their scores. Held-out risks are patients' data, so they are not."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from paretolr._records import require
from paretolr.data.design.design import Design
from paretolr.data.observations import Observations
from paretolr.models.prediction import linear_predictors


class HeldOutRows(NamedTuple):
    """Held-out rows, as a model sees them."""

    eta: np.ndarray  # modelled classes × rows
    counts: np.ndarray  # classes × rows


@dataclass(frozen=True, eq=False)
class FoldModel:
    """A model of a fold's training rows. Older releases stored some without `coef`, and others without `test`."""

    coef: np.ndarray | None  # a block of terms for each modelled class
    test: np.ndarray = field(default_factory=lambda: np.empty(0))  # logL, AUC and then any other objective
    train: np.ndarray = field(default_factory=lambda: np.empty(0))  # the same, if its study reports them
    columns: tuple[str, ...] = ()  # those that it chose, if it is a selection
    l2: float = 0.0
    seconds: float = 0.0

    def __post_init__(self) -> None:
        require(self.test.ndim == self.train.ndim == 1, "the scores are uneven")
        require(np.isfinite([*self.test, *self.train]).all(), "a score is missing")

    def log_odds(self, rows: Observations) -> np.ndarray:
        """Modelled classes × rows."""
        assert self.coef is not None
        blocks = self.coef.reshape(-1, len(rows.terms))
        is_used = blocks.any(axis=0)  # a small model has zeros for most terms
        return linear_predictors(rows.X[:, is_used], blocks[:, is_used])


@dataclass(frozen=True, eq=False)
class Family:
    """Models that share their terms, by name."""

    design: Design | None  # None if they have no `coef`
    models: dict[str, FoldModel]

    def __post_init__(self) -> None:
        if self.design is None:
            return
        for model in self.models.values():
            coef = model.coef
            has_whole_blocks = coef is not None and coef.ndim == 1 and len(coef) % len(self.design.terms) == 0
            require(has_whole_blocks and np.isfinite(np.asarray(coef)).all(), "the coefficients do not fit the terms")


@dataclass(frozen=True, eq=False)
class FoldRecord:
    families: tuple[Family, ...]
